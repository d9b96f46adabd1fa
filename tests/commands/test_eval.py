import json
from pathlib import Path

import pytest

from quorum_review.measure.cases import half, open_case, read_cases
from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting

EXAMPLES = Path(__file__).parents[2] / "examples" / "eval"
NOISE = OVERSOLD | {"rule": "errors/leak", "evidence": "return left", "title": "Handle leaks", "explanation": "Close."}


@pytest.fixture
def shop(local, tmp_path):
    shop = local()
    case = {
        "id": "stock",
        "repository": "repo",
        "base": "main",
        "head": "topic",
        "issues": [{"path": PATH, "line": 2, "summary": "Stock goes negative."}, {"summary": "Missing lock."}],
        "rejected": [{"path": PATH, "line": 4, "summary": "Handle leaks."}],
    }
    shop.label = lambda **fields: (tmp_path / "cases.jsonl").write_text(json.dumps(case | fields) + "\n")
    shop.label()
    shop.worker = reporting(OVERSOLD, NOISE)
    shop.verifier = lambda call: {"verdict": "REFUTED" if "leaks" in call.prompt else "CONFIRMED", "evidence": LINE}
    shop.evaluate = lambda *args, **options: shop.command("eval", tmp_path / "cases.jsonl", *args, **options)
    return shop


def test_the_arms_share_replies_and_are_scored(shop):
    result = shop.evaluate("--format", "json", "--effort", "high").report
    scores = {name: (arm["precision"]["value"], arm["recall"]["value"]) for name, arm in result["arms"].items()}
    unvoted = dict.fromkeys(("one-pass", "union", "corroborated"), (0.5, 0.5))
    assert scores == unvoted | dict.fromkeys(("workers", "review", "verified"), (1, 0.5)) | {"investigator": (0, 0)}
    assert len(shop.calls("worker")) == 6 + 1
    assert result["agreement"] == [{"workers": 3, "comments": 2, "matched": 1, "precision": 0.5}]
    assert (result["k"]["favoured"], result["families"]["GPT"]["found_alone"]) == (2, 0)
    assert result["arms"]["verified"]["median_cost_usd"] > result["arms"]["corroborated"]["median_cost_usd"] > 0


def test_a_judge_decides_what_matches(shop):
    shop.other = lambda call: {"pairs": [{"comment": 0, "issue": 0}, {"comment": 1, "issue": 1}]}
    lines = shop.evaluate("--judge", "openai:gpt-6.2-sol").out.split("\n")
    assert next(line for line in lines if "corroborated" in line).count("100.0") == 3


def test_a_finding_that_names_several_callers_is_scored(local, tmp_path):
    callers = {"one.py": "reserve(1)\n", "two.py": "reserve(2)\n"}
    shop = local(base={PATH: CODE.replace(", wanted", ""), **callers})
    shop.worker = reporting(*(OVERSOLD | {"path": path, "evidence": code.strip()} for path, code in callers.items()))
    case = {"id": 1, "repository": "repo", "base": "main", "head": "topic", "issues": [{"summary": OVERSOLD["title"]}]}
    (tmp_path / "cases.jsonl").write_text(json.dumps(case))
    assert shop.command("eval", tmp_path / "cases.jsonl", "--format", "json").report["arms"]["review"]["right"] == 1


def test_labels_can_be_put_to_the_vote(shop):
    rows = shop.evaluate("--votes", "--format", "json").report["votes"]
    assert [(row["label"], row["kept"]) for row in rows] == [("accepted", 1)] * 2 + [("rejected", 0)] * 2


def test_a_case_that_was_not_fully_read_is_not_scored(shop):
    shop.worker = lambda call: "nonsense" if call.provider == "openai" else None
    run = shop.evaluate()
    assert (run.code, "Not scored: stock" in run.out) == (3, True)


@pytest.mark.parametrize("flags", [("--effort", "high"), ("--votes",)])
def test_a_case_whose_vote_failed_is_not_scored(shop, flags):
    shop.verifier = lambda call: "nonsense"
    run = shop.evaluate(*flags)
    assert (run.code, "no usable reply" in run.out) == (3, True)


@pytest.mark.parametrize("flags", [(), ("--votes",)])
def test_a_case_with_nothing_to_read_is_not_scored(shop, flags):
    shop.label(head="main")
    run = shop.evaluate(*flags)
    assert (run.code, "Not scored: stock" in run.out) == (3, True)
    assert f"a label in {PATH}, which its change does not touch" in run.err


def test_cases_as_exports_write_them(shop, tmp_path):
    shop.label(id=412, title=None, rejected=None, issues=[{"summary": "A.", "path": ".\\shop\\stock.py ", "line": ""}])
    (case,) = read_cases(tmp_path / "cases.jsonl")
    assert (case.id, case.title, case.rejected, case.issues[0].path, case.issues[0].line) == ("412", "", [], PATH, None)


def test_what_the_base_gained_later_is_no_part_of_the_change(shop, tmp_path):
    def changed(base, head):
        shop.label(base=base, head=head)
        change, _ = open_case(*read_cases(tmp_path / "cases.jsonl"), tmp_path, None)
        return [(file.path, file.status) for file in change.files]

    shop.repo.git("checkout", "main")
    shop.repo.commit({"later.py": "later = 1\n"})
    assert changed("main", "topic") == [(PATH, "added")]
    assert changed("main", "main~") == [("later.py", "removed")]


def test_bad_input_names_the_cause(shop, tmp_path):
    assert "ANTHROPIC_API_KEY" in shop.evaluate(keys=False).err
    assert "two cases" in shop.evaluate("--half", "test").err
    assert "no clone of repo" in shop.evaluate("--clones", tmp_path / "elsewhere").err
    (tmp_path / "cases.jsonl").write_text('\n{"id": "x", "issues": []}\n')
    assert "cases.jsonl:2" in shop.evaluate().err
    (tmp_path / "cases.jsonl").write_text('[\n{"id": "x"}\n]\n')
    assert "each line must be one whole JSON object" in shop.evaluate().err


def test_the_example_cases_label_lines_that_they_add():
    cases = read_cases(EXAMPLES / "cases.jsonl")
    for case in cases:
        change, _ = open_case(case, EXAMPLES, None)
        added = {(file.path, line.new) for file in change.files for line in file.lines("+")}
        assert {(label.path, label.line) for label in case.issues + case.rejected} <= added
    assert sorted(case.id for which in ("tune", "test") for case in half(cases, which)) == [case.id for case in cases]
