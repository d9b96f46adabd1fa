"""Resolves and thumbs-downs: whose count, and on which code."""

import json
from dataclasses import replace

import pytest

from quorum_review import cli
from quorum_review.history.dismissals import apply_dismissals, with_clicks
from quorum_review.history.records import Dismissal, Record, Spot
from quorum_review.history.relocate import FindingLocator
from support.shop import CART, LIMIT, MENDED, PATH, PRICE, SHELL

GATED = "effort: low\nfail_on: high\n"
HIT, EDITED_HIT = {"run.py": SHELL}, {"run.py": SHELL.replace("dig", "nslookup")}  # a pattern needs no model
STILL_WRONG = replace(LIMIT, evidence="card.charge(abs(basket.claimed_total))", explanation="The sign is not the point")
WRONG_FIX = CART.replace(LIMIT.evidence, STILL_WRONG.evidence)


def at(record, code):
    """`code` has a letter for each place: a capital if the place is gone."""
    spots = (Spot(path="a.py", line=1, end_line=1, size=1, code=c.lower(), gone=c.isupper()) for c in code)
    return record.updated(spots=tuple(spots))


@pytest.mark.parametrize(
    ("how", "may_write", "severity", "codes", "fates"),
    [
        ("resolved", True, "high", "a a A a", "dismissed fixed open"),
        ("resolved", True, "low", "a b a", "open open"),
        ("resolved", True, "high", "A a", "open"),
        ("resolved", True, "high", "ab Ab", "open"),
        ("resolved", False, "high", "a a A", "open fixed"),
        ("resolved", None, "high", "a a", "open"),
        ("resolved", False, "low", "a a", "dismissed"),
        ("thumbs-down", True, "high", "a A b a", "dismissed open dismissed"),
        ("thumbs-down", True, "high", "ab Ab", "dismissed"),
        ("thumbs-down", False, "high", "a a A", "open fixed"),
        ("thumbs-down", False, "low", "a b", "dismissed"),
    ],
)
def test_a_click_counts_by_who_made_it_and_what_became_of_the_code(how, may_write, severity, codes, fates):
    first, *later = codes.split()
    record, seen = at(Record(id="1", rule="a/b", severity=severity, title="T", spots=()), first), []
    for code in later:
        record = with_clicks(record, [Dismissal(thread=1, how=how, by="ann")], record.dismissals, {"ann": may_write})
        (record,) = apply_dismissals([at(record, code)], "high")
        seen.append(record.fate)
    assert seen == fates.split()


def test_a_wrong_fix_opens_a_new_thread_in_which_a_maintainer_can_dismiss_it(shop):
    bot = shop(LIMIT, STILL_WRONG, config=GATED)
    bot.open()
    bot.pull.threads[0].resolve()
    assert (bot.push({PATH: WRONG_FIX}).code, bot.pull.status()["state"]) == (1, "failure")
    bot.pull.comments.clear()
    assert bot.push({}).code == 1
    old, new = bot.pull.threads
    (told,) = bot.pull.replies(old)
    assert "Open again" in told.body and f"#discussion_r{new.id})" in told.body and STILL_WRONG.explanation in new.body
    new.resolve()
    assert (bot.say("/review status").code, "critical · resolved by maintainer" in bot.summary) == (0, True)


def test_a_dismissal_does_not_outlast_a_fix_that_is_undone(shop):
    bot = shop(change=HIT, config=GATED)
    bot.open(keys=False)
    bot.pull.threads[0].resolve()
    assert bot.push({}, keys=False).code == 0
    bot.push({"run.py": SHELL.replace('f"dig {host}", shell=True', '["dig", host]')}, keys=False)
    assert "Fixed (1)" in bot.summary and bot.pull.threads[0].body.startswith("> **Fixed**")
    assert (bot.push(HIT, keys=False).code, [len(bot.pull.replies(t)) for t in bot.pull.threads]) == (1, [1, 0])


def test_a_thumbs_down_on_other_code_is_told_once_and_its_thread_goes_on(shop):
    bot = shop(change=HIT, config=GATED)
    bot.open(keys=False)
    (thread,) = bot.pull.threads
    thread.react("-1")
    assert bot.push(EDITED_HIT, keys=False).code == 1
    bot.hub.fail("GET .*/reactions", 403, times=2)  # losing sight of the click must not make it a new one
    assert [bot.push({}, keys=False).code for _ in range(2)] == [1, 1]
    assert (bot.pull.threads, len(bot.pull.replies(thread)), "code has changed" in bot.summary) == ([thread], 1, True)
    thread.resolve()
    assert bot.push({}, keys=False).code == 0


def test_without_write_access_a_click_leaves_the_gate_shut_and_stats_agree(shop, monkeypatch, capsys):
    bot = shop(change=HIT, config=GATED)
    bot.open(keys=False)
    assert not [request for request in bot.hub.requests if request.endswith(("/permission", "/reactions"))]
    (thread,) = bot.pull.threads
    thread.resolve("author")
    thread.react("-1", "visitor")
    for name, value in bot.hub.environment().items():
        monkeypatch.setenv(name, value)
    assert (cli.main(["stats", "--format", "json"]), json.loads(capsys.readouterr().out)["total"]["open"]) == (0, 1)
    assert (bot.push({}, keys=False).code, bot.pull.threads) == (1, [thread])
    assert "resolved by author, who has no write access" in bot.summary and "Only someone with write" in bot.summary
    thread.react("-1")
    bot.hub.fail("GET /collaborators/maintainer/permission", 403, times=2)
    assert (bot.push({}, keys=False).code, "access could not be checked" in bot.summary) == (1, True)
    assert (bot.push({}, keys=False).code, "👎 by maintainer" in bot.summary) == (0, True)


def test_a_persons_own_thread_dismisses_no_more_than_the_bots(shop):
    edited = replace(PRICE, evidence=PRICE.evidence.replace("100", "1000"))
    bot = shop(PRICE, config="effort: low\nfail_on: low\n")
    place = {"path": PATH, "line": 2, "side": "RIGHT", "commit": bot.pull.commit}
    remark = bot.pull.add("inline", "author", "Cents get lost in a float.", **place)
    bot.open()
    remark.resolve("author")
    assert (bot.push({}).code, bot.pull.threads) == (1, [remark])
    remark.resolve("maintainer")
    bot.issues = [edited]
    assert bot.push({PATH: CART.replace(PRICE.evidence, edited.evidence)}).code == 1
    assert (len(bot.pull.threads), len(bot.pull.replies(remark))) == (2, 1)


def test_an_edit_that_nobody_has_read_ends_a_dismissal_and_can_be_dismissed_itself(shop):
    bot = shop(LIMIT, change={PATH: CART[CART.index("def pay") :]}, config=GATED)
    bot.open()
    bot.pull.threads[0].resolve()
    assert bot.push({PATH: None, "pay.py": WRONG_FIX[WRONG_FIX.index("def pay") :]}, keys=False).code == 1
    bot.pull.threads[0].react("-1")
    assert (bot.push({}, keys=False).code, len(bot.pull.threads)) == (0, 1)


def guarded(line="require(basket.claimed_total)"):
    return {PATH: CART.replace(LIMIT.evidence, f"{line}\n    {LIMIT.evidence}")}


def resolved(shop, **settings):
    """LIMIT's thread has been resolved, and no run has seen that yet."""
    bot = shop(LIMIT, **{"config": GATED} | settings)
    bot.open()
    bot.pull.threads[0].resolve()
    return bot


def test_a_resolve_that_comes_with_a_wrong_guard_is_a_claim_of_a_fix(shop):
    bot = resolved(shop)
    assert (bot.push(guarded()).code, bot.pull.status()["state"], bot.push({}).code) == (1, "failure", 1)
    old, new = bot.pull.threads
    assert ["Open again" in reply.body for reply in bot.pull.replies(old)] == [True]
    new.resolve()
    assert bot.say("/review status").code == 0


def test_such_a_claim_waits_for_verifiers_and_is_fixed_if_they_agree(shop):
    bot = shop(LIMIT, config=GATED)
    bot.open()
    with bot.models_down():
        bot.push(guarded())
    (thread,) = bot.pull.threads
    thread.resolve()
    assert bot.say("/review status").outputs["findings"] == "1"
    bot.issues, bot.verdict = [replace(LIMIT, rule="held/by-no-worker")], "REFUTED"
    assert (bot.push({}).code, "Fixed (1)" in bot.summary) == (0, True)
    assert (bot.pull.threads, bot.pull.replies(thread)) == ([thread], [])


def test_a_run_that_the_guard_has_overtaken_does_not_take_its_resolve_for_a_dismissal(shop):
    bot = shop(LIMIT, config=GATED)
    bot.open()
    bot.during_review(lambda: (bot.hub.repo.commit(guarded()), bot.pull.threads[0].resolve()))
    bot.say("/review")
    assert bot.push({}).code == 1


def test_a_resolve_that_comes_with_edits_elsewhere_is_a_dismissal_and_stays_one(shop):
    bot = resolved(shop)
    assert bot.push({PATH: "top = 1\n" + MENDED}).code == 0
    bot.pull.comments.clear()
    assert (bot.push(guarded()).code, len(bot.pull.threads)) == (0, 1)


def test_below_fail_on_a_resolve_that_comes_with_a_guard_is_a_dismissal(shop):
    assert resolved(shop, config="effort: low\n").push(guarded()).outputs["findings"] == "0"


@pytest.mark.parametrize(("edited", "code"), [("option_0", 0), ("option_19", 1)])
def test_outside_any_function_only_an_edit_nearby_makes_a_resolve_a_claim(shop, edited, code):
    script = "".join(f"option_{number} = 0\n" for number in range(20)) + f"{LIMIT.evidence}\n"
    bot = resolved(shop, change={PATH: script})
    assert bot.push({PATH: script.replace(edited, f"check(basket)\n{edited}")}).code == code


@pytest.mark.parametrize(("push", "code"), [(guarded(), 1), ({PATH: MENDED}, 0)])
def test_a_finding_from_before_surroundings_were_stored_goes_by_its_context(shop, monkeypatch, push, code):
    with monkeypatch.context() as patch:
        patch.setattr(FindingLocator, "surroundings", lambda *_: "")
        bot = resolved(shop)
    assert bot.push(push).code == code
