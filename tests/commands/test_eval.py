import json
from pathlib import Path

import pytest

from quorum_review.measure.cases import half, open_case, read_cases
from support.local_review import LINE, OVERSOLD, PATH, reporting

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
    (tmp_path / "cases.jsonl").write_text(json.dumps(case) + "\n")
    shop.worker = reporting(OVERSOLD, NOISE)
    shop.verifier = lambda call: {"verdict": "REFUTED" if "leaks" in call.prompt else "CONFIRMED", "evidence": LINE}
    shop.evaluate = lambda *args, **options: shop.command("eval", tmp_path / "cases.jsonl", *args, **options)
    return shop


def test_the_arms_share_replies_and_are_scored(shop):
    result = shop.evaluate("--format", "json", "--effort", "high").report
    scores = {name: (arm["precision"]["value"], arm["recall"]["value"]) for name, arm in result["arms"].items()}
    assert scores == {"one-pass": (0.5, 0.5), "union": (0.5, 0.5), "corroborated": (0.5, 0.5), "verified": (1, 0.5)}
    assert len(shop.calls("worker")) == 6 + 1
    assert result["agreement"] == [{"workers": 3, "comments": 2, "matched": 1, "precision": 0.5}]
    assert (result["k"]["favoured"], result["families"]["GPT"]["found_alone"]) == (2, 0)
    assert result["arms"]["verified"]["median_cost_usd"] > result["arms"]["corroborated"]["median_cost_usd"] > 0


def test_a_judge_decides_what_matches(shop):
    shop.other = lambda call: {"pairs": [{"comment": 0, "issue": 0}, {"comment": 1, "issue": 1}]}
    lines = shop.evaluate("--judge", "openai:gpt-6.2-sol").out.split("\n")
    assert next(line for line in lines if "corroborated" in line).count("100.0") == 3


def test_labels_can_be_put_to_the_vote(shop):
    rows = shop.evaluate("--votes", "--format", "json").report["votes"]
    assert [(row["label"], row["kept"]) for row in rows] == [("accepted", 1)] * 2 + [("rejected", 0)] * 2


def test_a_case_that_was_not_fully_read_is_not_scored(shop):
    shop.worker = lambda call: "nonsense" if call.provider == "openai" else None
    run = shop.evaluate()
    assert (run.code, "Not scored: stock" in run.out) == (3, True)


def test_bad_input_names_the_cause(shop, tmp_path):
    assert "ANTHROPIC_API_KEY" in shop.evaluate(keys=False).err
    assert "no clone of repo" in shop.evaluate("--clones", tmp_path / "elsewhere").err
    (tmp_path / "cases.jsonl").write_text('\n{"id": "x", "issues": []}\n')
    assert "cases.jsonl:2" in shop.evaluate().err


def test_the_example_cases_label_lines_that_they_add():
    cases = read_cases(EXAMPLES / "cases.jsonl")
    for case in cases:
        change, _ = open_case(case, EXAMPLES, None)
        added = {(file.path, line.new) for file in change.files for line in file.lines("+")}
        assert {(label.path, label.line) for label in case.issues + case.rejected} <= added
    assert sorted(case.id for which in ("tune", "test") for case in half(cases, which)) == [case.id for case in cases]
