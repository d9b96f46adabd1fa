from collections import defaultdict

import pytest

from quorum_review.findings import RuleSource
from quorum_review.rulebook.patterns import regexes
from quorum_review.rulebook.patterns.matching import pattern_problem, scan, secret_values
from quorum_review.rulebook.rule import Pattern, Rule
from quorum_review.text import split_lines


def make(name="own/rule", scopes=(), **pattern):
    return Rule(name, "Do not.", RuleSource("rules.yml", 1), scopes=scopes, pattern=Pattern(**pattern))


def tree(rule, languages=("python",), name="own/rule", **config):
    return make(name, ast={"rule": rule, **config}, languages=languages)


def numbered(text, start=1):
    return dict(enumerate(split_lines(text), start))


def spans(rule, lines, added=None, path="a.py"):
    lines = numbered(lines) if isinstance(lines, str) else lines
    return [(hit.line, hit.end_line) for hit in scan([rule], path, lines, added or lines.keys()).hits]


both_kinds = pytest.mark.parametrize(
    "rule", [tree({"pattern": "drop($$$)"}), make(regex=r"drop\([^)]*\)$")], ids=["ast", "regex"]
)


@both_kinds
def test_only_matches_that_touch_added_lines_count(rule):
    assert spans(rule, "drop(1)\ndrop(2)\ndrop(\n  3,\n  4,\n)\n", {2, 5}) == [(2, 2), (5, 5)]


@both_kinds
def test_a_huge_match_is_reported_on_its_first_lines(rule):
    assert spans(rule, "drop(\n" + "  1,\n" * 200 + ")\n") == [(1, 6)]


@both_kinds
def test_hunks_alone_keep_their_numbers(rule):
    lines = numbered('    text = """\n', 10) | numbered("        keep()\n    drop(1)\n", 500)
    assert spans(rule, lines) == [(501, 501)]


@both_kinds
def test_nothing_matches_across_unknown_lines(rule):
    assert spans(rule, {1: "drop(", 90: "  1)"}, {90}) == []


@both_kinds
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_odd_characters_do_not_shift_lines(rule, end):
    text = end.join(["\ufeffdrop(0)", "# \x0c \u2028 \x85 \r é 🙂", "\x0c", "drop('日本')", ""])
    assert spans(rule, text) == [(1, 1), (4, 4)]


def test_two_matches_on_a_line_are_one_hit():
    assert spans(tree({"pattern": "drop($_)"}), "drop(drop(1))") == [(1, 1)]


def test_an_empty_match_is_no_hit():
    assert spans(make(regex="x*"), "a\nx\nb") == [(2, 2)]


def test_a_match_that_takes_its_line_end_stays_on_its_line():
    assert spans(make(regex=r"x\n"), "x\ny") == [(1, 1)]


def test_rules_for_other_paths_languages_or_models_are_passed_over():
    rules = [
        make(regex="drop", scopes=(("web/**",),)),
        tree({"pattern": "drop()"}, ("ruby",)),
        Rule("own/model", "Do not drop.", RuleSource("rules.yml", 1)),
    ]
    assert scan(rules, "a.py", {1: "drop()"}, {1}).hits == ()


@pytest.mark.parametrize(("path", "expected"), [("a.js", [(1, 1)]), ("a.py", []), ("a.unknown", [])])
def test_a_pattern_with_no_language_runs_wherever_it_is_valid(path, expected):
    assert spans(tree({"kind": "call_expression"}, ()), "drop()", path=path) == expected


def test_hits_of_several_rules_come_in_line_order():
    rules = [
        tree({"pattern": "keep($A)"}, name="own/plain"),
        tree({"pattern": "drop($A)"}, name="own/also-plain"),
        tree({"pattern": "drop($A)"}, name="own/constrained", constraints={"A": {"kind": "string"}}),
        tree({"matches": "five"}, name="own/util", utils={"five": {"pattern": "5"}}),
    ]
    lines = numbered("5\ndrop('a')\nkeep(1)")
    names = [hit.rule.id for hit in scan(rules, "a.py", lines, lines.keys()).hits]
    assert names == ["own/util", "own/also-plain", "own/constrained", "own/plain"]


@pytest.mark.parametrize(
    "regex",
    ["^drop", "^(keep|drop)", "^keep|drop", "^(keep)?drop", "^drops?", "^dropx*", "^(keep){0,1}drop", "(?i)^DROP",
     r"^keep\(|drop", r"^keep[(]|drop[)]?", r"^keep(a(b))|drop", r"^\x64rop", r"^drop\(\)$", "^(keep|)drop"],
)  # fmt: skip
def test_skipping_by_words_never_loses_a_match(regex):
    assert spans(tree({"kind": "call", "regex": regex}), "drop()") == [(1, 1)]


def test_a_word_under_not_or_in_one_choice_is_not_needed():
    rule = {"any": [{"pattern": "keep()"}, {"pattern": "$NAME()"}], "not": {"pattern": "other()"}}
    assert spans(tree(rule), "drop()") == [(1, 1)]


@pytest.fixture
def short_grace(monkeypatch):
    monkeypatch.setattr(regexes, "_GRACE_SECONDS", 0.05)
    monkeypatch.setattr(regexes, "_grace_used", defaultdict(float))


@pytest.mark.usefixtures("short_grace")
def test_a_runaway_regex_is_reported_for_each_file_and_stops_nothing_else():
    rules = [make("own/slow", regex="(a|aa)+$"), make("own/quick", regex="b")]
    for index in range(20):
        result = scan(rules, f"{index}.txt", {1: "aa", 2: "a" * 80 + "b"}, {1, 2})
        assert [(hit.rule.id, hit.line) for hit in result.hits] == [("own/slow", 1), ("own/quick", 2)]
        (problem,) = result.problems
        assert "own/slow" in problem and f"{index}.txt" in problem


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ({"regex": r"ACME-\d+"}, {"ACME-123456"}),
        ({"regex": r"key = '(?P<secret>.*)'$"}, {"ACME-123456"}),
        ({"regex": r"(?s)'.*"}, {"'ACME-123456'", "rest"}),
        ({"ast": {"rule": {"kind": "string_content"}}}, {"ACME-123456"}),
    ],
)
def test_secret_values_are_single_lines(pattern, expected):
    rules = [make(secret=True, **pattern), make(regex="key")]
    assert secret_values(rules, "a.py", "key = 'ACME-123456'\r\n  rest\r\n") == expected


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (Pattern(regex="(open"), "missing )"),
        (Pattern(regex="(?r)a"), "backwards"),
        (Pattern(ast={"rule": {"pattern": "a"}}, languages=("cobol",)), "cobol is not a known language"),
        (Pattern(ast={"rule": {"kind": "call"}}, languages=("python", "go")), "not valid go"),
        (Pattern(ast={"rule": {"kind": "nonsense"}}), "`nonsense` is invalid"),
        (Pattern(ast={"rule": {"patern": "a"}}, languages=("python",)), "unknown field `patern`"),
        (Pattern(ast={"rule": "a"}, languages=("python",)), "not valid python"),
    ],
)
def test_a_broken_pattern_is_explained_in_one_line(pattern, words):
    problem = pattern_problem(pattern)
    assert words in problem
    assert "\n" not in problem and "backtrace" not in problem


def test_sound_patterns_have_no_problem():
    assert pattern_problem(Pattern(regex=r"\bTODO\b")) is None
    assert pattern_problem(Pattern(ast={"rule": {"kind": "call_expression"}})) is None


def test_a_rule_does_not_flag_the_file_that_defines_it():
    assert spans(make(regex="drop"), "bad: drop(1)\n", path="rules.yml") == []
