"""What the author reads: links, what people have said already, and what the editor set aside."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from quorum_review.findings import Finding, Place, Support
from quorum_review.github.comments.markers import find_marker
from quorum_review.history.human_comments import Remark, saying_the_same
from quorum_review.history.records import Record, State, read_stored
from support.shop import CART, LIMIT, MENDED, PATH, PRICE, SHELL, Issue

RELEASED = json.loads((Path(__file__).parents[2] / "samples/release-1/pull-request.json").read_text(encoding="utf-8"))
IDLE = Issue("logic/wrong-value", "option_3 = 3", "low", "Magic number", "Nothing names it")
SAID = "Won't a float lose cents here?"


def rating(act, *, together=False):
    def editor(call):
        numbers = [int(number) for number in re.findall(r"(?m)^(\d+)\. \S+:\d", call.prompt)]
        return {"groups": [{"members": some, "act": act} for some in ([numbers] if together else zip(numbers))]}

    return editor


def test_the_review_and_the_summary_link_to_each_other_from_the_first_run(shop):
    bot = shop(PRICE, LIMIT)
    bot.open()
    (review,), (summary,) = bot.pull.reviews, bot.pull.comments
    assert "1 critical, 1 medium" in review.body and f"#issuecomment-{summary.id})" in review.body
    assert all(f"#discussion_r{thread.id})" in summary.body for thread in bot.pull.threads)


@pytest.mark.parametrize(
    ("text", "changes", "linked"),
    [
        (SAID, {}, True),
        ("Please rename item.cents and price.", {}, False),
        ("float?", {}, False),
        (SAID, {"resolved": True}, False),
        (SAID, {"place": None}, False),
        (SAID, {"place": Place(PATH, 3, 3)}, False),
        (SAID, {"place": Place(PATH, 2, 2, "LEFT")}, False),
    ],
)
def test_a_remark_must_say_the_same_on_the_same_line(text, changes, linked):
    place = Place(PATH, 2, 2, quote=PRICE.evidence)
    finding = Finding("a/b", place, "low", PRICE.title, "It will lose cents.", Support(2, 2, ()))
    remark = replace(Remark(1, 1, "ann", "", text, place, resolved=False), **changes)
    assert (saying_the_same(finding, [remark]) is remark) == linked


def remarked(shop):
    bot = shop(PRICE, config="effort: low\nfail_on: low\n")
    place = {"path": PATH, "line": 2, "side": "RIGHT", "commit": bot.pull.commit}
    remark = bot.pull.add("inline", "visitor", "Cents get lost in a float.", **place)
    assert (bot.open().code, bot.pull.threads, bot.pull.reviews) == (1, [remark], [])
    return bot, remark


def test_what_a_person_said_is_linked_and_open_until_their_thread_is_resolved(shop):
    bot, remark = remarked(shop)
    assert (bot.say("/review").code, f"#discussion_r{remark.id})" in bot.summary) == (1, True)
    remark.resolve()
    assert bot.push({}).code == 0
    bot.pull.inline.clear()
    assert (bot.say("/review").code, [thread.author for thread in bot.pull.threads]) == (1, [bot.hub.viewer])


@pytest.mark.parametrize(("reply", "linked"), [({"already_said": [2, 9]}, True), ({}, False), ("No JSON.", False)])
def test_the_editor_is_asked_about_remarks_in_other_words(shop, reply, linked):
    bot = shop(PRICE, config="fail_on: low\n")
    bot.replies |= {"editor": rating(80), "other": lambda _: reply}
    place = {"path": PATH, "side": "RIGHT", "commit": bot.pull.commit}
    for line, text in (1, "Why show?"), (2, "Rename this."), (2, "Das gibt Rundungsfehler."):
        remark = bot.pull.add("inline", "visitor", text, line=line, **place)
    assert (bot.open().code, len(bot.pull.reviews)) == (1, 0 if linked else 1)
    assert (f"#discussion_r{remark.id})" in bot.summary) == linked
    bot.say("/review")
    assert "other" not in bot.roles


def test_an_objection_is_heard_in_the_persons_thread(shop):
    bot, remark = remarked(shop)
    bot.verdict = "REFUTED"
    assert bot.run(bot.pull.reply(remark, "/review only for display")).outputs["findings"] == "0"
    assert (bot.pull.inline[-1].body[:11], remark.body) == ("**Withdrawn", "Cents get lost in a float.")
    assert bot.say("/review").outputs["findings"] == "0"


def test_minor_findings_stay_listed_cost_nothing_and_open_when_fail_on_is_lowered(shop):
    bot = shop(IDLE, change={PATH: CART, "stop.py": "def stop():\n    ValueError('no item')\n"})
    bot.hub.repo.commit_on("main", {".github/quorum-review.yml": "severity: {errors: low}\n"})
    bot.replies["editor"] = rating(10)
    bot.open()
    run = bot.push({"other.py": "fresh = 1\n"})
    assert [(item["kind"], item["confidence"]) for item in run.report["set_aside"]] == [("minor", 10)] * 2
    assert ("editor" in bot.roles, bot.pull.threads, IDLE.explanation in bot.summary) == (False, [], True)
    assert len(bot.push({"stop.py": None}).report["set_aside"]) == 1
    assert (bot.push({}, fail_on="low").code, bot.places) == (1, [(PATH, 6)])


@pytest.mark.parametrize(("dismiss", "still_open"), [(False, "1"), (True, "0")])
def test_a_rewording_that_only_the_editor_sees_is_not_posted(shop, dismiss, still_open):
    bot = shop(PRICE, config="")
    bot.open()
    bot.pull.threads[0].resolved_by = "maintainer" if dismiss else None
    bot.issues = [replace(PRICE, title="Binary fractions", explanation="Rounding goes wrong")]
    bot.replies["editor"], bot.verdict = rating(80, together=True), "REFUTED"
    assert (bot.say("/review").outputs["findings"], len(bot.pull.threads)) == (still_open, 1)
    assert [item["kind"] for item in bot.push({}).report["set_aside"]] == ["repeat"]


def test_a_merged_finding_keeps_its_titles_and_confidence(shop):
    bot = shop(PRICE, LIMIT, config="")
    bot.replies["editor"] = rating(70, together=True)
    bot.open()
    (finding,) = bot.push({PATH: "top = 1\n" + CART}).report["findings"]
    assert (finding["confidence"], [(m["title"], m["line"]) for m in finding["merged"]]) == (70, [(PRICE.title, 3)])
    assert len(bot.pull.threads) == 1


def test_the_markers_of_the_first_release_open_whole():
    markers = [find_marker(body) for body in (RELEASED["summary"], *(t["body"] for t in RELEASED["threads"]))]
    assert b'"rival"' in markers[0].data and b'"voted_down"' in markers[0].data
    for marker in markers:
        stored = read_stored(State if marker.kind == "summary" else Record, marker.data)
        assert (json.loads(stored.as_json()), marker.sealed, marker.name) == (json.loads(marker.data), True, "")


def test_a_pull_request_of_the_first_release_goes_on_and_can_be_mended(shop):
    bot = shop(PRICE, replace(LIMIT, rule="held/by-no-worker"), change=RELEASED["pushes"][0], config="effort: high\n")
    bot.hub.repo.commit({"run.py": SHELL})
    bot.pull.add("comments", bot.hub.viewer, RELEASED["summary"])
    for thread in RELEASED["threads"]:
        bot.pull.add("inline", bot.hub.viewer, **thread)
    assert (bot.run(bot.pull.event("labeled")).outputs["findings"], "verifier" in bot.roles) == ("2", False)
    assert "refuted (1)" in bot.summary
    bot.verdict = "REFUTED"
    assert bot.push({PATH: MENDED.replace("basket):", "basket):\n    check(basket)")}).outputs["findings"] == "0"
    assert (len(bot.pull.comments), len(bot.pull.threads), "Fixed (2)" in bot.summary) == (1, 2, True)


def test_discarded_candidates_stay_counted_until_code_is_read_again(shop):
    bot = shop(config="effort: low\n")
    bot.replies["worker"] = lambda call: {"findings": [vars(IDLE) | {"path": PATH, "evidence": "no such line"}]}
    bot.open()
    bot.say("/review status")
    assert ("1 candidate discarded" in bot.summary, "✅" in bot.summary) == (True, False)
    bot.replies.clear()
    bot.say("/review")
    assert "discarded" not in bot.summary


def test_a_rewording_is_not_posted_when_the_editor_later_fails(shop):
    bot = shop(PRICE, config="effort: medium\n")
    bot.open()
    bot.issues = [replace(PRICE, title="Binary fractions drop pennies", explanation="Use Decimal")]
    bot.replies["editor"] = lambda call: {"groups": [{"members": [1, 2], "act": 80}]}
    bot.say("/review")
    bot.replies["editor"] = lambda call: "nonsense"
    bot.say("/review")
    assert (bot.places, "Repeats of earlier findings (1)" in bot.summary) == ([(PATH, 2)], True)
