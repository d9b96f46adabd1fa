import pytest

from support.rulebooks import checks


@pytest.mark.parametrize(
    "text",
    [
        "- Amounts are integer cents.",
        "## Payments\n\nEach refund is written to the ledger.",
        "- Avoid `any`.",
        "- Read settings through the config module.",
        "- Run migrations inside a transaction.",
        "- make sure cursors are closed",
        "- Never start a `go func()` without a way to stop it.",
        "- Errors are wrapped. Run `make lint` to check.",
        "## Architecture\n\n- Handlers must not import the database layer.",
        "## Shell commands\n\n- Never interpolate input into one.",
        "## Code style\n\n- Files: kebab-case names",
        "Every public function must have a docstring:\n\n```py\npass\n```",
        "- Beträge werden in Cent gespeichert.",
        "- 金额必须使用整数。",
    ],
)
def test_a_rule_is_kept(text):
    assert len(checks({"AGENTS.md": text})) == 1


@pytest.mark.parametrize(
    "text",
    [
        "- Run `npm test` before you push.",
        "- Always run the linter first.",
        "- `make build` compiles the server.",
        "- Install: pip install -r requirements.txt",
        "See `AGENTS.md` for the shared instructions.",
        "This file provides guidance to coding agents.",
        "You are an expert in Go and always write clean code.",
        "Acme is a billing service for small shops.",
        "- `src/api/` - the handlers of the HTTP interface",
        "## Project overview\n\nOrders flow from the gateway into a queue.",
        "## Setup\n\n- Node 22 must be on the path.",
        "## Table of contents\n\n1. Rules for the API",
        "- [How we write tests](#tests)",
        "- Commit messages must be imperative.",
        "Use it like this:\n\n```py\npass\n```",
        "- Why: it must be quick to read.",
        "Miscellaneous",
    ],
)
def test_what_is_no_rule_is_left_out(text):
    assert checks({"AGENTS.md": text}) == []


def test_in_a_manual_a_statement_counts_only_among_rules():
    text = "```\ncode\n```\n" * 4 + "## Queues\n\nA worker polls each second.\n\n## Conventions\n\nJobs are idempotent."
    assert checks({"AGENTS.md": text}) == ["Jobs are idempotent."]
