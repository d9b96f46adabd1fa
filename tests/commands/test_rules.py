import json
import re
from pathlib import Path

import pytest

from quorum_review import cli
from support.model_server import KEYS, ModelServer, error
from support.repos import Repo

PATH = ".github/review-rules/team.yml"
RULES = """\
rules:
  - id: cents
    check: Amounts are integer cents.
    paths: "*.py"
    bad: price = float(total)
    good: price = int(total)
  - id: no-exit
    severity: low
    check: Libraries do not exit.
    pattern: exit($$$)
    bad: exit(1)
    good: return 1
"""


@pytest.fixture
def repo(tmp_path, monkeypatch):
    repo = Repo(tmp_path / "repo")
    repo.write({PATH: RULES})
    monkeypatch.chdir(repo.root)
    for name in KEYS:
        monkeypatch.delenv(name, raising=False)
    return repo


@pytest.fixture
def server(repo, monkeypatch):
    with ModelServer(flag_floats) as server:
        for name, value in server.environ.items():
            monkeypatch.setenv(name, value)
        yield server


def flag_floats(call):
    finding = {"group": "team", "rule": "team/cents", "path": "example.py", "evidence": "price = float(total)"}
    return {"findings": [finding] if "float(total)" in call.prompt else []}


@pytest.fixture
def rules(repo, capsys):
    def run(*args):
        code = cli.main(["rules", *args])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "json" in args else out + err

    return run


def outcomes(report):
    return {(example["rule"], example["kind"]): example["outcome"] for example in report["examples"]}


def test_list_says_where_each_rule_came_from(repo, rules):
    repo.write({"web/AGENTS.md": "## Logs\n\n- Never log a \x1b[31m token.\n"})
    code, text = rules("list")
    assert code == 0
    assert f"team/no-exit  (low, pattern, {PATH}:7)" in text
    assert "(model, web/AGENTS.md:3)" in text
    assert "3 from this repository" in text
    assert "\x1b" not in text


def test_list_by_name_as_json(rules):
    (rule,) = rules("list", "team/cents", "--format", "json")[1]["rules"]
    assert rules("list", "--format", "json", "team/cents")[1]["rules"] == [rule]
    assert (rule["kind"], rule["paths"]) == ("model", [["*.py"]])
    assert rule["source"] == {"path": PATH, "line": 2, "builtin": False}


def test_an_unknown_name_is_refused(rules):
    code, text = rules("list", "teem")
    assert code == 2
    assert "did you mean `team`?" in text


def test_check(repo, rules):
    assert rules("check")[0] == 0
    repo.write({PATH: RULES.replace("severity", "severty")})
    assert rules("check") == (2, f"quorum-review: {PATH}:8: unknown key `severty`; did you mean `severity`?\n")


def test_rule_files_outside_git_are_not_called_valid(tmp_path, rules, monkeypatch):
    (tmp_path / ".github").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    assert rules("check")[0] == 2


def test_with_no_key_patterns_run_and_model_rules_are_skipped(rules):
    code, text = rules("test", "team")
    assert code == 0
    assert "4 examples: 2 passed, 2 skipped." in text
    assert "ANTHROPIC_API_KEY" in text


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [("bad: exit", "bad: quit", "bad example 1: not flagged"), ("return 1", "exit(0)", "good example 1: flagged")],
)
def test_a_failing_example_exits_with_1(repo, rules, old, new, verdict):
    repo.write({PATH: RULES.replace(old, new)})
    code, text = rules("test", "team")
    assert code == 1
    assert f"team/no-exit, {verdict}" in text


def test_by_default_all_patterns_run_but_only_own_rules_cost_calls(repo, server, rules):
    repo.write({".github/quorum-review.yml": "disable: [logic, security, errors]"})  # to be quick
    code, report = rules("test", "--format", "json")
    assert (code, set(outcomes(report).values()), len(server.calls)) == (0, {"passed"}, 2)
    assert any(rule.startswith("concurrency/") for rule, _ in outcomes(report))


def test_a_model_that_misses_fails_and_one_that_is_down_is_no_pass(server, rules):
    server.script = lambda call: None
    code, report = rules("test", "team/cents", "--format", "json")
    assert (code, list(outcomes(report).values())) == (1, ["failed", "passed"])
    server.script = lambda call: error(401)
    code, report = rules("test", "team/cents", "--format", "json")
    assert (code, list(outcomes(report).values())) == (3, ["error", "error"])


def test_stored_replies_need_no_key(server, rules, tmp_path, monkeypatch):
    args = ("test", "team/cents", "--model", "openai:gpt-6-luna", "--replies", str(tmp_path / "replies"))
    assert rules(*args)[0] == 0
    for name in KEYS:
        monkeypatch.delenv(name)
    assert "2 examples: 2 passed." in rules(*args)[1]
    assert len(server.calls) == 2


def test_the_examples_in_the_docs_work(repo, rules):
    page = (Path(__file__).parents[2] / "docs/rules.md").read_text(encoding="utf-8")
    rule, pattern, paths, long_forms, config, _ = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    (markdown,) = re.findall(r"```markdown\n(.*?)```", page, re.DOTALL)
    files = {"http.yml": rule + pattern + paths, "hygiene.yml": long_forms, "db.md": markdown}
    repo.write({f".github/review-rules/{name}": text for name, text in files.items()})
    repo.write({".github/quorum-review.yml": config})
    assert rules("check")[0] == 0
    assert rules("test", "http")[1] in page
    assert "3 examples: 3 passed." in rules("test", "hygiene")[1]
    assert rules("list", "migrations")[1].split()[0] in page


def test_an_example_on_which_the_regex_ran_out_of_time_fails(repo, rules, monkeypatch):
    monkeypatch.setattr("quorum_review.rulebook.patterns.regexes._GRACE_SECONDS", 0)
    repo.write({PATH: f"rules: [{{id: slow, check: x, pattern: {{regex: '(b|bb)+$'}}, good: {'b' * 60}!}}]"})
    code, text = rules("test", "team")
    assert (code, "took too long" in text) == (1, True)


def test_list_shows_the_notes_and_check_refuses_a_broken_one(repo, rules):
    repo.write({".github/review-notes.md": "- `*.py` Floats are fine.\n"})
    assert "note  (.github/review-notes.md:1)\n    Floats are fine.\n    paths: *.py" in rules("list")[1]
    assert "1 note in .github/review-notes.md." in rules("check")[1]
    repo.write({".github/review-notes.md": "- `*.py`\n"})
    code, text = rules("check")
    assert code == 2 and "review-notes.md:1: the note is empty" in text
