import pytest

from support.rulebooks import checks, own_rules, refusal

PATH = ".github/review-rules/team.md"
TEXT = """\
---
paths: api/**
severity: High
---
Handlers are thin.

## Error Handling

- **Wrap** errors with [context](docs/errors.md),
  always.
- [ ] Retries are bounded:
  - by count
  - by time

```py
# not a heading
```

| a | b |
|---|---|
| not | a rule |

<!-- not a rule -->

- [Contents](#contents)

### Don't

1. Swallow `**kwargs` errors.
"""


def test_headings_are_groups_and_items_and_paragraphs_are_rules():
    rules = own_rules({PATH: TEXT})
    assert [(rule.group, rule.source.line, rule.check) for rule in rules] == [
        ("team", 5, "Handlers are thin."),
        ("error-handling", 9, "Wrap errors with context, always."),
        ("error-handling", 11, "Retries are bounded: by count; by time"),
        ("error-handling", 29, "Don't: Swallow `**kwargs` errors."),
    ]
    assert {(rule.severity, rule.scopes) for rule in rules} == {("high", (("api/**",),))}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_on_windows(encoding):
    assert own_rules({PATH: TEXT.replace("\n", "\r\n").encode(encoding)}) == own_rules({PATH: TEXT})


def test_ids_survive_edits_elsewhere():
    edited = TEXT.replace("api/**", "web/**").replace("- **Wrap", "- Wrap errors with context, twice.\n- **Wrap")
    before, after = ({rule.id for rule in own_rules({PATH: text})} for text in (TEXT, edited))
    assert before < after
    assert len(after) == len(before) + 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "In migrations:\n- Add no default.\n- Lock nothing.",
            ["In migrations: Add no default.", "In migrations: Lock nothing."],
        ),
        ("Never call any of:\n\n- `eval`\n- `exec`", ["Never call any of: `eval`; `exec`"]),
        ("> [!NOTE]\n> Cover **/*.py and src/** alike.", ["Cover **/*.py and src/** alike."]),
        ("- Café.\n-\xa0Cafe\u0301.", ["Café."]),
        ("\n".join(f"Line {n} says a thing" for n in range(40)), [f"Line {n} says a thing" for n in range(40)]),
        ("• Log once.\n•\tRetry twice.", ["Log once.", "Retry twice."]),
        ("Log once.\n\n❌ Bad:\n```\nx\n```\n**Good example**\n```\ny\n```", ["Log once."]),
        ("---\n\n- Log once.\n\n---\n\n- Retry twice.", ["Log once.", "Retry twice."]),
        ("", []),
    ],
)
def test_each_rule_makes_sense_alone(text, expected):
    assert checks({PATH: text}) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\n---\nseverity: low\npath: a\n---\n- x", ":4: unknown key `path`; did you mean `paths`?"),
        ("---\npaths: a\n- x", ":1: the front matter is never closed"),
        ("../../docs/rules.md", "symbolic link"),
        pytest.param("\n" * 10_001, "10,000 lines", id="long"),
    ],
)
def test_mistakes(text, expected):
    assert expected in refusal({PATH: text})
