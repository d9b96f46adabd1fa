import pytest

from support.rulebooks import checks


@pytest.mark.parametrize(
    "text",
    [
        "- Amounts are integer cents.",
        "## Payments\n\nEach refund is written to the ledger.",
        "- Avoid `any`.",
        "- Named exports only",
        "- Verwende Decimal für Beträge",
        "- Use goimports; wrap errors with `%w`.",
        "## Adding a route\n\n- Wrap every handler in `authorised`.",
        "- Read settings through the config module.",
        "- Run migrations inside a transaction.",
        "- make sure cursors are closed",
        "- Never start a `go func()` without a way to stop it.",
        "- Errors are wrapped. Run `make lint` to check.",
        "## Architecture\n\n- Handlers must not import the database layer.",
        "## Shell commands\n\n- Never interpolate input into one.",
        "## Code style\n\n- Files: kebab-case names",
        "Every public function must have a docstring:\n\n```py\npass\n```",
        "# Install scripts\n\n- use `$APP_HOME` instead of a fixed path.",
        "## Git\n\n- Never commit secrets.",
        "## Setup\n\n- Never bind to every address.",
        "```sh\nmake\n```\n\n" * 4 + "## Logging\n\nWhen a job fails ALWAYS call `Alarm`.",
        "- Never use `print`; run `make lint` to find it.",
        "- Show the user a translated message, never the exception.",
        "- Use early returns for readability.",
        "## Features\n\n- Use `flags.enabled` to gate new work.",
        "## Adding a provider\n\n- Never call the network from a constructor.",
        "Follow these conventions:\n\n- Use constructor injection everywhere.",
        "- Never assume that an input is valid.",
        "- Beträge werden in Cent gespeichert.",
        "- 金额必须使用整数。",
        "- Use `--accent` for the colour of links.",
        "- Never build shell commands from input.",
        "- Never pass secrets on the command line.",
        "- Always check the permission first.",
        "- Optional fields must have a default.",
        "- MUST use parameterized queries.",
    ],
)
def test_a_rule_is_kept(text):
    assert len(checks({"AGENTS.md": text})) == 1


@pytest.mark.parametrize(
    "text",
    [
        "- Run `npm test` before you push.",
        "- Always run the linter first.",
        "- Use the import sorting of your IDE.",
        "- Use gofumpt for formatting.",
        "## Conventions\n\n- Set `ORIGINS` environment variable for production.",
        "## Adding a route\n\n1. Use `hosts` to find the host.\n2. Return a JSON response.",
        "## Review format\n\n### Labels\n\n- Always use `minor` for a matter of taste.",
        "- Every finding must have a title.",
        "- Use clear, descriptive variable names.",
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
        "- Templates are cached.",
        "- Never assume what is wanted.",
        "- Use the `console` tool to debug a query.",
        "- Use `orders.ts` as an example.",
        "## Benefits\n\n- No background processes",
        "## Stapel\n\n- Die Daten werden in Postgres gespeichert.",
        "# Acme\n\nBilling for shops. Replaces the paper ledger with a database.",
        "- Never ignore a failing test run.",
        "- All tests must pass before you finish.",
        "- Always use `uv` instead of `pip`.",
        "- Never push to the main branch.",
        "- Do not commit without asking.",
        "As an agent, you must stop and tell the user.",
        "- Never add a feature unless explicitly asked.",
        "- Always explain what you changed.",
        "- Follow best practices and keep the code clean.",
        "- Always read `docs/design.md` first.",
        "These conventions must be used everywhere.",
        "## Commits\n\n- Use the present tense.",
        "## Tone\n\n- Never flatter anyone.",
        "## Features\n\n- Export invoices in three formats",
        "## Adding a provider\n\n1. Add a field to `Settings`",
        "## Code style\n\n- React 19 + Vite + Tailwind",
        "- 提交前必须运行测试。",
        "## Tools\n\n- Use `page-logs` to read errors and exceptions.",
        "- Pass `--quiet` to all generators.",
        "- Always use single quotes to keep it whole: `php console --eval 'a();'`",
        "- The `name` argument should not hold a folder. Use `rails g job Pay` instead of `rails g job a/Pay`.",
        "## Searching the docs\n\n### Syntax\n\n- Use `a b` to match both words.",
        "- Update the entity in `src/` first.",
        "- ALWAYS prioritize safety and privacy",
        "## Widgets\n\n- MUST have one root element.",
        "- Configurable per shop. Use the `limits` block.",
        "- Add an optional `density` block.",
        "## Rules\n\n- Seeded keys are for testing only",
    ],
)
def test_what_is_no_rule_is_left_out(text):
    assert checks({"AGENTS.md": text}) == []


def test_a_statement_counts_only_among_rules():
    text = (
        "## Queues\n\nA worker polls each second.\n\nJobs are kept in Redis.\n\n## Conventions\n\nJobs are idempotent."
    )
    assert checks({"AGENTS.md": text}) == ["Jobs are idempotent."]


def test_a_file_for_reviewers_may_say_what_to_check():
    text = "- Check that each cursor is closed."
    assert (len(checks({"REVIEW.md": text})), len(checks({"AGENTS.md": text}))) == (1, 0)


@pytest.mark.parametrize(
    "lead",
    ["All changes need to:", "Every change has to:", "Contributions are expected to:", "All pull requests need to:"],
)
@pytest.mark.parametrize("heading", ["", "## Contributing\n\n", "## Requirements\n\n"])
def test_requirements_under_a_lead_in_are_rules(heading, lead):
    items = ["be covered by a unit test that fails without the change.", "keep the public API backwards compatible."]
    text = f"{heading}{lead}\n\n" + "".join(f"- {item}\n" for item in items)
    assert checks({"AGENTS.md": text}) == [f"{lead} {item}" for item in items]


@pytest.mark.parametrize("lead", ["This helps when you need to:", "It suits steps that need to:"])
def test_a_list_of_occasions_is_no_requirement(lead):
    assert checks({"AGENTS.md": f"{lead}\n\n- see the logs of a worker\n- compare two builds\n"}) == []


def test_a_chore_among_short_requirements_does_not_hide_the_others():
    text = "## Pull requests\n\nAll changes need to:\n\n- pass `make lint`\n- be backwards compatible\n"
    assert checks({"AGENTS.md": text}) == ["All changes need to: pass `make lint`; be backwards compatible"]
    assert checks({"AGENTS.md": "All changes need to:\n\n- pass `make lint`\n- pass `make test`\n"}) == []
