import json
import re

import pytest

from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting

MENDED = "    left = max(item.count - wanted, 0)"
RULE = "rules:\n  - id: team/stock\n    check: Hindsight says that stock must stay above zero.\n"
ARMS = ("--arm", "review", "--arm", "investigator")


def judging(kind="bug", bug="Overselling."):
    def judge(call):
        numbers = [int(n) for n in re.findall(r"(?m)^(\d+)\. ", call.prompt.partition("<comments>")[2])]
        if "<fix>" in call.prompt:
            return {"bug": bug, "kind": kind, "comments": numbers}
        return {"problems": [{"comments": numbers, "verdict": "fix"}]}

    return judge


@pytest.fixture
def shop(local):
    shop = local()
    shop.repo.commit(message="Reserve stock (#4)\n\nFor the spring sale.", amend=True)
    shop.cause = shop.repo.sha("topic")
    later = {PATH: CODE.replace(LINE, MENDED), "AGENTS.md": "- Never let stock go negative, as Hindsight shows.\n"}
    shop.repo.commit(later | {".github/review-rules/team.yml": RULE}, "Stop overselling\n\nRegression from #4.")
    shop.worker, shop.other = reporting(OVERSOLD), judging()
    return shop


def test_a_blamed_change_is_reviewed_as_it_was_and_judged_from_its_fix(shop):
    shop.investigator = lambda call: {"needs": [PATH, "AGENTS.md"]} if "<requested_code>" not in call.prompt else None
    (pair,) = shop.command("eval", "--escaped", "--format", "json", *ARMS).report["escaped"]
    assert (pair["head"], pair["fix"], pair["status"]) == (shop.cause, shop.repo.sha("topic"), "scored")
    assert pair["arms"] == {"investigator": "missed", "review": "caught"}
    (informed,) = [call for call in shop.server.calls if re.search("Hindsight|max\\(item|overselling", call.prompt)]
    assert MENDED in informed.prompt.partition("<fix>")[2]
    assert not re.search("investigator|worker|Claude|GPT", informed.prompt.partition("<comments>")[2])
    assert "spring sale" in shop.calls("investigator")[0].prompt


def test_a_bug_that_the_editor_sets_aside_is_only_listed(shop):
    shop.editor = lambda call: {"groups": [{"members": [1], "act": 10}]}
    out = shop.command("eval", "--escaped", *ARMS).out
    assert out.startswith("The review would have caught 0 of 1 known bug, and only listed 1 more.")


def test_the_text_wraps_each_bug_and_speaks_only_of_the_arms_that_ran(shop):
    shop.other = judging(bug="More is sold than is in stock. " * 12)
    out = shop.command("eval", "--escaped", *ARMS).out
    assert f"  #4, fixed by {shop.repo.sha('topic')[:10]}\n    More is sold" in out
    assert "investigator missed, review caught" in out and out.count("stock.") == 12
    assert max(map(len, out.splitlines())) <= 120
    assert "one pass" not in out and "a pattern only" in out
    assert shop.command("eval", "--escaped").out.count("one pass") == 2


def test_dropped_and_unscored_pairs_are_listed_and_not_counted(shop):
    shop.other = judging("no_bug_fix")
    result = shop.command("eval", "--escaped", "--format", "json", "--arm", "investigator").report
    assert ([pair["status"] for pair in result["escaped"]], result["known_bugs"]["scored"]) == (["dropped"], 0)
    assert shop.calls("worker") == []
    shop.repo.write({"small.yml": "max_cost_usd: 0.0001\n"})
    run = shop.command("eval", "--escaped", "--format", "json", "--config", "small.yml")
    (pair,) = run.report["escaped"]
    assert (run.code, pair["status"], "budget" in pair["reason"]) == (3, "unscored", True)


def test_a_dry_run_gives_a_cases_file_whose_datasets_are_scored_apart(shop, tmp_path):
    (row,) = shop.command("eval", "--escaped", "--dry-run", "--format", "json", keys=False).report["cases"]
    assert (row["id"], row["changed_lines"], shop.server.calls) == ("repo#4", 4, [])
    shop.repo.commit({"later.py": "later = 1\n"})
    ordinary = {"id": "later", "dataset": "ordinary", "repository": "repo", "base": "topic~", "head": "topic"}
    (tmp_path / "cases.jsonl").write_text(f"{json.dumps(row)}\n{json.dumps(ordinary)}\n")
    datasets = shop.command("eval", tmp_path / "cases.jsonl", "--format", "json", *ARMS).report["datasets"]
    fields = ("caught", "comments", "right", "repeats", "no_comment")
    assert {name: [data["arms"]["review"][field] for field in fields] for name, data in datasets.items()} == {
        "escaped": [1, 1, 1, 0, 0],
        "ordinary": [0, 0, 0, 0, 1],
    }


def test_each_pass_over_stored_replies_asks_all_that_it_can(shop, tmp_path):
    def waiting(*arms):
        shop.command("eval", "--escaped", "--replies", tmp_path / "replies", *arms, *models, keys=False)
        return [json.loads(path.read_text()) for path in (tmp_path / "replies" / "waiting").glob("*/*.json")]

    models = ("--model", "openai:gpt-6.2-sol")
    first = waiting(*ARMS)
    assert {request["role"] for request in first} == {"worker", "investigator"}
    assert "single" not in {request["seat"] for request in first}
    found = OVERSOLD | {"suggestion": None, "outside": []}
    for request in first:
        answer = {"needs": [], "findings": [found] if request["role"] == "investigator" else []}
        (tmp_path / "replies" / request["answer_file"]).write_text(json.dumps(answer))
    assert {request["seat"] for request in waiting(*ARMS)} == {"editor", "judge", "fix-judge"}


def test_a_history_that_blames_nothing_says_so(local):
    run = local().command("eval", "--escaped")
    assert (run.code, "no commit on this branch blames an earlier change" in run.err) == (2, True)
