import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from quorum_review.limits import MAX_CONFIG_BYTES
from quorum_review.rulebook.settings.yaml_file import read_documents


def read(text):
    problems = []
    return read_documents("a.yml", text.encode() if isinstance(text, str) else text, problems), problems


def test_scalars_stay_text_and_empty_values_are_left_out():
    (document,), _ = read("a: no\nb: 1.10\nc:\nd: [on, ~, '']\n")
    assert document.value == {"a": "no", "b": "1.10", "d": ["on", ""]}


def test_values_keep_their_lines_across_documents():
    (_, document), _ = read("a: 1\n---\n---\nrules:\n  -\n  - id: x\n    check: y\n")
    assert [document.line("rules", 0), document.line("rules", 0, "check"), document.line("rules", 0, "absent")] == [
        6,
        7,
        6,
    ]


def test_aliases_and_merges_work():
    (document,), problems = read("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}\n")
    assert (document.value["b"], problems) == ({"x": "1", "y": "3"}, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_with_crlf(encoding):
    (document,), _ = read("a: |\r\n  Café – crème\r\nb: 2\r\n".encode(encoding))
    assert (document.value["a"], document.line("b")) == ("Café – crème\n", 3)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
TOWER = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\nb: 2\na: 3\n", 3, "first set on line 1"),
        ("a:\n\tb: 1\n", 2, "tab"),
        ("a:\xa0x\nb: 1\n", 1, "no-break space"),
        ("a:x\nb: 1\n", 1, "space after the colon"),
        ("```yaml\na: 1\n```\n", 1, "code fence"),
        ("a: 1\nb: *.py\n", 2, "put quotes"),
        ("a: {b: [dependabot[bot]]}\n", 1, 'write "dependabot[bot]"'),
        ("a: [\n  x,\n  src/[id]/**,\n]\n", 3, 'write "src/[id]/**"'),
        ("a:\n  - [WIP] x\n", 2, "put quotes"),
        ("a: [*py]\n", 1, "put quotes"),
        ("a:\n  - !keep.py\n", 2, "put quotes"),
        ("a: Say it like: this\n", 1, "put quotes"),
        ("é: é\ncheck: No #pragma once\n", 2, "use quotes"),
        ('a: "\\d+"\n', 1, "single quotes"),
        ('a: "open\nb: 1\nc: 2\n', 1, "quoted scalar"),
        ("a: 1\nb: \x07\n", 2, "U+0007"),
        ("a: &a [*a]\n", 1, "no anchor"),
        ("a: {[x]: 1}\n", 1, "plain text"),
        pytest.param("[" * 60 + "]" * 60, 1, "nesting", id="deep"),
        pytest.param(TOWER, 50, "nesting", id="deep by aliases"),
        pytest.param(BOMB, 6, "aliases expanded", id="bomb"),
        pytest.param("#" * (MAX_CONFIG_BYTES + 1), 1, "1 MiB", id="large"),
    ],
)
def test_a_mistake_names_its_line_and_cause(text, line, cause):
    _, (problem,) = read(text)
    assert problem.line == line
    assert cause in problem.message


WORDS = st.text("ab :#*'\n-", min_size=1, max_size=6)
VALUES = st.recursive(WORDS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3))


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(VALUES)
def test_what_pyyaml_writes_reads_back(value):
    (document,), problems = read(yaml.safe_dump(value))
    assert (document.value, problems) == (value, [])
