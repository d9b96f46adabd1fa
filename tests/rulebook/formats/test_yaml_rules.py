import pytest

from quorum_review.findings import RuleSource
from quorum_review.rulebook.formats.examples import pattern_flags
from support.rulebooks import RULES, own_rules, refusal


def one_rule(fields, head=""):
    (rule,) = own_rules({RULES: f"{head}\nrules:\n  - {{id: one, check: Holds., {fields}}}\n"})
    return rule


def test_groups_lines_and_severity():
    text = "rules:\n  - id: a\n    check: A.\n---\ngroup: Data Access\nrules:\n  - {id: 7, check: B., severity: High}\n"
    assert [(rule.id, rule.severity, rule.source) for rule in own_rules({RULES: text})] == [
        ("team/a", None, RuleSource(RULES, 2)),
        ("data-access/7", "high", RuleSource(RULES, 7)),
    ]


def test_the_paths_of_group_and_rule_must_both_match():
    rule = one_rule("paths: '*.py'", head="paths: billing/**")
    assert [rule.applies_to(path) for path in ("billing/a.py", "billing/a.js", "web/a.py")] == [True, False, False]


@pytest.mark.parametrize(
    "pattern",
    [
        "eval($A)",
        "{pattern: eval($A)}",
        "{language: PY, rule: eval($A)}",
        "{language: [python], rule: {pattern: $F($A)}, constraints: {F: {regex: ^eval$}}}",
        "{kind: call, regex: ^eval, not: {inside: {kind: lambda}}}",
        "{rule: {matches: it}, utils: {it: {pattern: eval($A)}}}",
        "{kind: identifier, regex: eval, nthChild: {position: 1, reverse: false}}",
        r"{regex: 'eval\('}",
        r'{regex: "eval\n"}',
        "{pattern: eval($A), inside: {kind: module, stopBy: End}}",
    ],
)
def test_every_way_to_write_a_pattern(pattern):
    rule = one_rule(f"pattern: {pattern}, bad: eval(x)")
    assert pattern_flags(rule, "y = eval(x)")
    assert not pattern_flags(rule, "y = int(x)")


@pytest.mark.parametrize(
    ("language", "pattern", "code"),
    [
        ("go", "fmt.Println($$$)", "func f() { fmt.Println(a, b) }"),
        ("go", "{any: [{pattern: http.Get($URL)}]}", "func f() { reply, err := http.Get(url) }"),
        ("go", "$P.Sleep($A)", "func f() { time.Sleep(1) }"),
        ("c", "gets($A)", "void f() { if (gets(line)) return; }"),
        ("c", "sizeof($A)", "int n = sizeof(line);"),
    ],
)
def test_a_call_with_one_argument_is_found_in_go_and_c(language, pattern, code):
    assert pattern_flags(one_rule(f"paths: '*.{language}', pattern: {pattern}, bad: x"), code)


def test_languages_come_from_the_paths_in_which_the_pattern_is_valid():
    assert one_rule("pattern: f($A), paths: '*.{ts,tsx}'").pattern.languages == ("typescript", "tsx")
    assert one_rule("pattern: {kind: call}, paths: ['*.go', '*.py']").pattern.languages == ("python",)
    assert one_rule("pattern: f($A), paths: src/").pattern.languages == ()


def test_a_language_scopes_a_regex():
    rule = one_rule("pattern: {regex: x, language: go}")
    assert (rule.applies_to("a.go"), rule.applies_to("a.py")) == (True, False)


@pytest.mark.parametrize(
    ("head", "fields", "path"),
    [
        ("", "paths: '*.go'", "example.go"),
        ("", "paths: Dockerfile", "Dockerfile"),
        ("paths: web/**", "paths: '*.ts'", "web/example.ts"),
        ("paths: api/", "pattern: {language: rust, pattern: f($A)}", "api/example.rs"),
        ("", "paths: billing/**", "billing/example.txt"),
        ("", "example_path: a/b.sql", "a/b.sql"),
    ],
)
def test_examples_run_under_a_fitting_name(head, fields, path):
    assert one_rule(f"{fields}, bad: f(1)", head).example_path == path


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("{id: a, chek: x}", "unknown key `chek`; did you mean `check`?"),
        ("{check: x}", "`id` is missing"),
        ("{id: a, check: ' '}", "`check` is empty"),
        ("{id: a b, check: x}", "did you mean `a-b`?"),
        ("{id: a, check: x, severity: huge}", "use one of critical, high"),
        ("{id: a, check: x, paths: '[a'}", "never closed"),
        ("Just a sentence.", "each item of `rules` must be a mapping"),
        ("{id: a, check: x, pattern: {regex: (}}", "regex is not valid"),
        (r'{id: a, check: x, pattern: {regex: "\beval"}}', "single quotes"),
        ("{id: a, check: x, pattern: {regex: '(a{9999}){9999}'}}", "limit of 100,000"),
        ("{id: a, check: x, pattern: {regx: a}}", "did you mean `regex`?"),
        (r"{id: a, check: x, pattern: 'console\.log'}", "looks like a regex"),
        ("{id: a, check: x, pattern: {language: pyton, kind: call}}", "did you mean `python`?"),
        ("{id: a, check: x, pattern: {language: go, kind: nope}}", "not valid go"),
        ("{id: a, check: x, pattern: {language: go}}", "needs a `regex`"),
        ("{id: a, check: x, pattern: {rule: f(), regex: f}}", "cannot stand beside"),
    ],
)
def test_a_mistake_is_one_message_on_its_line(rule, expected):
    message = refusal({RULES: f"rules:\n  - {{id: fine, check: x}}\n  - {rule}\n"})
    assert message.startswith(f"{RULES}:3: ")
    assert expected in message
