from pathlib import Path

import pytest

import quorum_review
from quorum_review.masking import MASK, Mask
from quorum_review.rulebook.load import builtin_rules
from quorum_review.rulebook.patterns.matching import pattern_problem, scan, secret_values
from quorum_review.rulebook.rule import Rulebook
from quorum_review.text import split_lines

RULES = builtin_rules()
PATTERNS = [rule for rule in RULES if rule.pattern]
SECRETS = [rule for rule in PATTERNS if rule.pattern.secret]
ROOT = Path(quorum_review.__file__).parents[2]


def each(rules):
    return pytest.mark.parametrize("rule", rules, ids=lambda rule: rule.id)


def found(path, code, rules=RULES):
    lines = dict(enumerate(split_lines(code), 1))
    result = scan(rules, path, lines, lines.keys())
    assert not result.problems
    return [hit.rule.id for hit in result.hits]


@each(PATTERNS)
def test_pattern_is_complete_and_valid(rule):
    assert rule.title and rule.severity and rule.bad and rule.good
    assert pattern_problem(rule.pattern) is None


@each(PATTERNS)
def test_bad_example_gets_one_comment_from_its_own_rule(rule):
    for code in rule.bad:
        assert found(rule.example_path, code) == [rule.id], code


@each(PATTERNS)
def test_good_example_gets_no_comment_from_any_rule(rule):
    for code in rule.good:
        assert found(rule.example_path, code) == [], code


@each(SECRETS)
def test_masking_a_secret_leaves_nothing_to_find(rule):
    for code in rule.bad:
        masked = Mask().including(secret_values(RULES, "any/file.txt", code))(code)
        assert MASK in masked
        assert found(rule.example_path, masked) == []


def test_a_password_in_a_test_is_masked_but_gets_no_comment():
    value = "Vq7Lm2Xt9Rb4Kw8Zn3Hc"
    code = f"password = '{value}'"
    assert found("shop/settings.py", code) == ["security/secret-assignment"]
    assert found("tests/settings.py", code) == []
    assert secret_values(RULES, "tests/settings.py", code) == {value}


def test_packs_join_the_core_groups():
    core = {"logic", "concurrency", "errors", "security", "contracts", "performance"}
    assert {rule.group for rule in RULES} == core | {"tests"}


def test_language_packs_cost_nothing_for_other_files():
    packs = {Path(rule.source.path).stem for rule in Rulebook(RULES).for_models(["README.md", "shop/pay.go"])}
    assert packs == {"logic", "concurrency", "errors", "security", "contracts", "performance", "go"}


@pytest.mark.parametrize("path", ["tests/net.py", "shop/tests/unit/net.py", "test_net.py"])
def test_injection_patterns_pass_over_test_code(path):
    code = "subprocess.run(f'ping {host}', shell=True)"
    assert found("shop/net.py", code) == ["security/py-shell-true"]
    assert found(path, code) == []


@pytest.mark.parametrize(
    "template",
    ["{begin}\n{0}\n{1}\n{2}\n{end}", '  "{begin}\\n" +\r\n  "{0}\\n" +\r\n  "{1}\\n" +\r\n  "{2}\\n{end}"'],
)
def test_every_line_of_a_private_key_is_masked(template):
    body = ["Ab1+" * 16, "+d2/" * 16, "Ef3Gh4=="]
    begin, end = (f"-----{word} EC PRIVATE KEY-----" for word in ("BEGIN", "END"))
    assert secret_values(RULES, "key.go", template.format(*body, begin=begin, end=end)) == set(body)


@pytest.mark.parametrize("unit", ["token=", "sk-", "://a:", "a", " ", "\n", "-----BEGIN PRIVATE KEY-----", "g", "ghp_"])
def test_repetitive_text_does_not_stall_the_secret_patterns(unit):
    lines = dict(enumerate(split_lines(unit * (50_000 // len(unit))), 1))
    assert not scan(SECRETS, "data.txt", lines, lines.keys()).problems


def test_the_packs_do_not_flag_their_own_files():
    files = sorted((ROOT / "rules").glob("*.yml"))
    assert files
    assert [hit for file in files for hit in found(f"rules/{file.name}", file.read_text("utf-8"))] == []


def test_only_secrets_and_request_data_are_critical_and_what_may_be_meant_is_at_most_medium():
    critical = {rule.id for rule in PATTERNS if rule.severity == "critical" and not rule.pattern.secret}
    names = ("js-eval", "py-eval", "rb-run", "php-run", "php-sql", "php-include")
    assert critical == {f"security/{name}-input" for name in names}
    meant = [rule for rule in PATTERNS if "TLS" in rule.title or rule.id.endswith("async-void")]
    assert meant and {rule.severity for rule in meant} == {"medium"}
