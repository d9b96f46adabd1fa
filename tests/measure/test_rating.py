import json
import re

import pytest

from quorum_review.measure.history import last_merged
from support.local_review import CODE, OVERSOLD, PATH, reporting

GUARD = "assert item.count > 0"
AGAIN = OVERSOLD | {"evidence": "item.count = left", "line": 3, "title": "Overselling", "explanation": "Refuse it."}
IDLE = OVERSOLD | {"rule": "errors/leak", "evidence": "return left", "title": "Handle leaks", "explanation": "Close."}
DEEP = OVERSOLD | {"evidence": "def reserve", "line": 1, "title": "Cart ignores the result", "explanation": "Use it."}


def numbers(prompt, *titles):
    return [int(n) for title in titles for n in re.findall(rf"(?m)^(\d+)\. .*{title}", prompt)]


def judge(call):
    if GUARD not in call.prompt:
        return {"needs": ["search:item.count >"]}
    rated = [("fix", True, "negative", "Overselling"), ("minor", False, "leaks"), ("fix", True, "ignores")]
    return {"problems": [{"comments": numbers(call.prompt, *t), "verdict": v, "serious": s} for v, s, *t in rated]}


def editor(call):
    rated = [(90, "negative", "Overselling"), (25, "leaks"), (35, "ignores")]
    return {"groups": [{"members": numbers(call.prompt, *titles), "act": act} for act, *titles in rated]}


@pytest.fixture
def shop(local):
    shop = local(base={"shop/cart.py": f"{GUARD}\n"})
    shop.worker, shop.editor, shop.other = reporting(OVERSOLD, AGAIN, IDLE), editor, judge
    shop.investigator = lambda call: {"findings": [DEEP]}
    shop.repo.git("checkout", "main")
    shop.repo.git("merge", "--no-ff", "topic", "-m", "Merge pull request #7 from a/topic\n\nReserve stock")
    return shop


def test_the_last_merged_pull_requests_are_rated_with_nothing_prepared(shop):
    result = shop.command("eval", "--format", "json").report
    ratings = result["ratings"]
    fields = ("comments", "right", "minor", "repeats", "serious_inline", "serious_inline_or_listed")
    assert {name: [arm[field] for field in fields] for name, arm in ratings["arms"].items()} == {
        "one-pass": [3, 1, 1, 1, 1, 1],
        "workers": [3, 1, 1, 1, 1, 1],
        "investigator": [1, 1, 0, 0, 1, 1],
        "review": [1, 1, 0, 0, 1, 2],
    }
    assert (ratings["serious"], ratings["cases"][0]["id"], ratings["min_confidence"]["favoured"]) == (2, "#7", 30)
    assert [ratings["found_by"][who]["serious"] for who in ("workers", "investigator", "both")] == [1, 1, 0]
    assert ratings["arms"]["review"]["f1"]["value"] == pytest.approx(2 / 3, abs=0.001)
    assert "The data favours min_confidence = 30" in shop.command("eval").out


def test_the_judge_is_not_told_who_said_what(shop):
    shop.command("eval", "--last", "1")
    comments = shop.calls("other")[0].prompt.partition("<comments>")[2]
    assert len(re.findall(r"(?m)^\d+\. ", comments)) == 4
    assert not re.search("investigator|worker|single|Claude|GPT|medium|logic/", comments)


def test_a_case_with_an_unrated_comment_is_not_scored(shop):
    shop.other = lambda call: {"problems": [{"comments": [1]}]}
    run = shop.command("eval")
    assert (run.code, "exactly one problem" in run.out) == (3, True)


def test_cases_with_and_without_labels_do_not_mix_unless_all_are_rated(shop, tmp_path):
    case = {"repository": "repo", "base": "main~", "head": "topic"}
    (tmp_path / "cases.jsonl").write_text(
        f"{json.dumps(case | {'id': 1})}\n{json.dumps(case | {'id': 2, 'issues': []})}"
    )
    assert "case 1 has no `issues`" in shop.command("eval", tmp_path / "cases.jsonl").err
    assert shop.command("eval", tmp_path / "cases.jsonl", "--rate", "--format", "json").report["scored"] == 2


def test_pull_requests_are_told_from_other_commits(shop):
    shop.repo.commit({"a.py": CODE})
    shop.repo.git("commit", "--allow-empty", "-m", "Squashed work (#9)")
    cases = last_merged(shop.repo.root, 5)
    assert [(case.id, case.title) for case in cases] == [("#9", "Squashed work (#9)"), ("#7", "Reserve stock")]
    shop.repo.git("checkout", "topic")
    (case,) = last_merged(shop.repo.root, 5)
    assert PATH in str(shop.repo.git("diff", "--name-only", case.base, case.head))


def test_a_shallow_clone_says_why_it_gives_fewer_cases_and_silence_favours_no_cut(shop):
    shop.repo.commit({"a.py": "a = 1\n"})
    shop.repo.git("fetch", "--depth", "2", f"file://{shop.repo.root}", "main")
    shop.investigator = lambda call: None
    run = shop.command("eval", "--last", "3")
    assert "only 1 case of the 3 wanted. The clone is shallow" in run.err
    assert ("nothing to rate" in run.out, "favours" in run.out) == (True, False)


def test_a_case_that_leaves_no_budget_for_the_investigator_is_named(local):
    shop = local(base={".github/quorum-review.yml": "max_cost_usd: 0.115\n"})
    run = shop.command("eval", "--last", "1")
    assert (run.code, "left no investigator" in run.out, shop.calls("investigator")) == (0, True, [])
