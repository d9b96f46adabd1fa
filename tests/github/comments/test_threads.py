"""What later runs keep up: resolving fixed threads, the verdict, the cost, and an earlier release's review."""

import json
import re
from pathlib import Path

import pytest

from quorum_review.github.comments.markers import find_marker
from quorum_review.history.records import Record, State, read_stored
from support.shop import LIMIT, PRICE, SHELL

SAMPLES = Path(__file__).parents[2] / "samples"
HIT = {"run.py": SHELL}


def test_a_fixed_thread_is_resolved_once_the_token_may_and_not_after_a_person_reopens_it(shop):
    bot = shop(change=HIT | {"other.py": SHELL.replace("dig", "host")})
    bot.open(keys=False)
    bot.push({"run.py": "x = 1\n", "other.py": "y = 1\n"}, keys=False)
    assert (bot.summary.count("contents: write"), bot.hub.requests.count("POST /graphql mutation")) == (1, 1)
    bot.hub.may_resolve = True
    bot.push({}, keys=False)
    assert bot.pull.threads[0].resolved_by and "contents: write" not in bot.summary
    bot.pull.threads[0].resolved_by = None
    for _ in range(2):
        bot.push({}, keys=False)
    assert bot.pull.threads[0].resolved_by is None


def test_a_run_with_no_fail_on_keeps_the_verdict_until_one_says_never(shop):
    bot = shop(change=HIT, config="fail_on: never\n")
    bot.open(keys=False, fail_on="high")
    bot.pull.threads[0].resolve("visitor")
    run = bot.say("/review", keys=False)
    assert (run.code, run.outputs["findings"], len(bot.hub.statuses), "Fails: 1" in bot.summary) == (0, "1", 2, True)
    assert (bot.push({}, keys=False).outputs["findings"], "fail_on" in bot.summary) == ("0", False)


def test_the_total_cost_counts_every_review_and_panel(shop):
    bot = shop(PRICE)
    runs = [bot.open(), bot.say("/review decide Cents or Decimal?"), bot.push({"other.py": "fresh = 1\n"})]
    costs = [float(run.outputs["cost_usd"]) for run in runs]
    total = re.search(r"this pull request: \$([\d.]+) in total", bot.summary)[1]
    assert all(costs) and float(total) == pytest.approx(sum(costs), abs=0.0001)


@pytest.mark.parametrize(("release", "still_open"), [(1, "2"), (2, "1")])
def test_a_commit_that_a_release_reviewed_whole_stays_complete(shop, release, still_open):
    sample = json.loads((SAMPLES / f"release-{release}/pull-request.json").read_text(encoding="utf-8"))
    bot = shop(
        PRICE,
        LIMIT,
        change=sample["pushes"][0],
        config="effort: high\nfail_on: high\n" if release == 2 else "effort: high\n",
    )
    bot.hub.repo.commit(sample["pushes"][1])
    bot.pull.add("comments", bot.hub.viewer, sample["summary"])
    for thread in sample["threads"]:
        bot.pull.add("inline", bot.hub.viewer, **thread)
    bot.hub.repo.commit_on("main", {"REVIEW.md": "- Every sale writes a ledger entry.\n"})  # changes every key
    for _ in range(2):
        run = bot.say("/review status")
        assert (run.outputs["status"], run.outputs["findings"], bot.prompts) == ("complete", still_open, [])
    bot.push({})
    assert "this pull request: at least $" in bot.summary
    bot.hub.repo.commit_on("main", {"REVIEW.md": "- Every refund writes a ledger entry.\n"})
    assert bot.say("/review status").outputs["status"] == "partial"


def test_the_markers_of_the_second_release_open_whole():
    samples = [json.loads((SAMPLES / "release-2/pull-request.json").read_text(encoding="utf-8"))]
    samples += json.loads((SAMPLES / "release-2/histories.json").read_text(encoding="utf-8"))
    for body in (body for sample in samples for body in (sample["summary"], *(t["body"] for t in sample["threads"]))):
        marker = find_marker(body)
        stored = read_stored(State if marker.kind == "summary" else Record, marker.data)
        assert (json.loads(stored.as_json()), marker.sealed) == (json.loads(marker.data), True)
