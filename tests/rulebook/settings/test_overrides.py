import pytest

from support.rulebooks import CONFIG, RULES, own_rules, refusal, rulebook

MONEY = "group: money\npaths: '*.py'\nrules: [{id: cents, check: x, severity: low}, {id: rates, check: y}]"


def rules_under(config):
    return own_rules({RULES: MONEY, CONFIG: config})


@pytest.mark.parametrize(
    ("names", "left"), [("Money", []), ("[MONEY/cents]", ["money/rates"]), ("money/cents, money/rates", [])]
)
def test_disable(names, left):
    assert [rule.id for rule in rules_under(f"disable: {names}")] == left


def test_the_severity_of_a_rule_beats_that_of_its_group():
    rules = rules_under("severity: {money/rates: Critical, money: medium}")
    assert [rule.severity for rule in rules] == ["medium", "critical"]


def test_paths_narrow():
    cents, rates = rules_under("paths: {money: src/, money/rates: '!legacy/'}")
    paths = ("src/a.py", "src/legacy/a.py", "src/a.js", "lib/a.py")
    assert list(map(cents.applies_to, paths)) == [True, True, False, False]
    assert list(map(rates.applies_to, paths)) == [True, False, False, False]


@pytest.mark.parametrize(
    ("config", "meant"),
    [
        ("disable:\n  - mony", "money"),
        ("severity:\n  cents: high", "money/cents"),
        ("paths:\n  money/rate: src/", "money/rates"),
        ("groups:\n  mony: {tier: mid}", "money"),
    ],
)
def test_an_unknown_name_fails_the_check_but_only_marks_a_review(config, meant):
    files = {RULES: MONEY, CONFIG: config}
    assert refusal(files).startswith(f"{CONFIG}:2: ")
    (note,) = rulebook(files).notes
    assert note.endswith(f"did you mean `{meant}`?")
