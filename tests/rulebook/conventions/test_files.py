import pytest

from support.rulebooks import own_rules, rulebook

RULE = "- Never log a token.\n"
PATHS = ("a.py", "web/a.ts", "web/src/a.js", "api/web/a.py")
COPILOT = ".github/instructions/team/a.instructions.md"


def text(front_matter):
    return f"---\n{front_matter}\n---\n{RULE}" if front_matter else RULE


@pytest.mark.parametrize(
    ("name", "front_matter", "covered"),
    [
        *((name, "", PATHS) for name in ("AGENTS.md", "CLAUDE.md", ".claude/CLAUDE.md", "REVIEW.md", ".cursorrules")),
        *((name, "", PATHS) for name in (".cursor/BUGBOT.md", ".github/copilot-instructions.md", ".claude/rules/a.md")),
        *((name, "", PATHS[1:3]) for name in ("web/AGENTS.md", "web/.cursor/BUGBOT.md", "web/.claude/CLAUDE.md")),
        (COPILOT, 'applyTo: "**/*.ts, **/*.js"', PATHS[1:3]),
        (COPILOT, "applyTo:\n  - '**/*.ts' # typed\n  - api/**\nexcludeAgent: coding-agent", PATHS[1::2]),
        (".cursor/rules/a.mdc", "description: a: b\nglobs: *.{js,ts},api/**\nalwaysApply: false", PATHS[1:]),
        (".cursor/rules/a.mdc", 'globs: ["*.ts", "*.js"]', PATHS[1:3]),
        (".cursor/rules/a.mdc", "globs: *.ts\nalwaysApply: True", PATHS),
        (".cursor/rules/a.mdc", '"alwaysApply": true\nlast-updated: May\nglobs: *.ts', PATHS),
        ("web/.cursor/rules/a.mdc", "globs: src/*.js,*.py", PATHS[2:3]),
        ("web/.cursor/rules/a.mdc", "globs:\nalwaysApply: true", PATHS[1:3]),
        (".claude/rules/x/a.md", "paths:\n- web/**", PATHS[1:3]),
        (".claude/rules/CLAUDE.md", "paths: '*.ts'", PATHS[1:2]),
    ],
)
def test_each_file_is_scoped_as_its_tool_scopes_it(name, front_matter, covered):
    (rule,) = own_rules({name: text(front_matter)})
    assert tuple(filter(rule.applies_to, PATHS)) == covered
    assert (rule.source.path, rule.source.line) == (name, text(front_matter).count("\n"))


@pytest.mark.parametrize(
    ("name", "front_matter", "noted"),
    [
        (COPILOT, 'applyTo: "**"\nexcludeAgent: ["code-review"]', False),
        (COPILOT, "description: on request", True),
        (".cursor/rules/a.mdc", "globs:\nalwaysApply: false", True),
        (".cursor/rules/a.mdc", "globs: *.{ts", True),
        ("node_modules/x/AGENTS.md", "", False),
        ("tests/fixtures/app/CLAUDE.md", "", False),
        ("docs/agents.md", "", False),
        ("SUBAGENTS.md", "", False),
    ],
)
def test_files_that_are_not_imported(name, front_matter, noted):
    book = rulebook({name: text(front_matter)})
    assert all(rule.source.builtin for rule in book.rules)
    assert [name in note for note in book.notes] == [True] * noted
