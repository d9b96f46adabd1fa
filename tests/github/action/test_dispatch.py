"""`/review` commands."""

import pytest

from quorum_review.ensemble.voting import ballots
from quorum_review.findings import Vote
from support.shop import CART, LIMIT, MENDED, PATH, PRICE


@pytest.mark.parametrize("login", ["visitor", "stranger"])
def test_a_command_needs_write_access(shop, login):
    bot = shop(PRICE)
    run = bot.run(bot.pull.say("/review", login))
    assert (run.code, run.outputs["status"], bot.prompts, len(bot.hub.requests)) == (0, "skipped", [], 1)


def test_review_asks_again_reacts_and_posts_only_what_is_new(shop):
    bot = shop(PRICE)
    bot.open()
    bot.issues.append(LIMIT)
    bot.hub.fail(r"POST /issues/comments/\d+/reactions", 403)
    bot.say("/review")
    bot.say("/Review medium please.")
    assert (bot.places, len(bot.pull.reviews)) == ([(PATH, 2), (PATH, 15)], 2)
    assert bot.pull.comments[-1].reactions == [(bot.hub.viewer, "eyes")]
    assert "medium effort" in bot.summary


def test_a_focused_review_covers_nothing_else(shop):
    bot = shop(PRICE, change={PATH: CART, "other/tool.py": "unrelated = 1\n"})
    assert bot.say("/review money other/").outputs["status"] == "partial"
    assert bot.prompts and not any(PRICE.evidence in prompt or "security/" in prompt for prompt in bot.prompts)
    assert (bot.push({}).outputs["status"], bot.places) == ("complete", [(PATH, 2)])


@pytest.mark.parametrize(("comment", "expected"), [("/review help", "`money`"), ("/review mony", "`mony` is not")])
def test_help_reviews_nothing(shop, comment, expected):
    bot = shop(PRICE)
    assert (bot.say(comment).outputs["status"], bot.prompts) == ("skipped", [])
    assert expected in bot.summary and "/review decide" in bot.summary


def objection(shop, verdict):
    bot = shop(PRICE)
    bot.hub.may_resolve = True
    bot.open()
    bot.push({PATH: "top = 1\n" + CART})
    bot.verdict = verdict
    (thread,) = bot.pull.threads
    bot.pull.add_reply(thread, "author", "It is only for display.")
    return bot, thread, bot.pull.reply(thread, "/review Nobody is charged this.")


def test_an_objection_can_withdraw_a_finding_for_good(shop):
    bot, thread, event = objection(shop, "REFUTED")
    bot.hub.may_resolve = False
    bot.hub.fail(r"POST /pulls/1/comments/\d+/replies", after=True)
    assert bot.run(event).outputs["findings"] == "0"
    assert bot.prompts and all("only for display" in p and "Nobody is charged" in p for p in bot.prompts)
    assert [reply.body.startswith("**Withdrawn") for reply in bot.pull.replies(thread)] == [False, False, True]
    assert "Dismissed (1)" in bot.summary
    bot.pull.comments.clear()
    assert (bot.say("/review").outputs["findings"], bot.pull.threads) == ("0", [thread])


def test_an_upheld_finding_is_answered_with_evidence(shop):
    bot, thread, event = objection(shop, "CONFIRMED")
    assert (bot.run(event, fail_on="low").code, bot.pull.status()["state"], thread.resolved_by) == (0, "failure", None)
    answer = bot.pull.replies(thread)[-1].body
    assert answer.startswith("**Upheld") and PRICE.evidence in answer


def test_a_vote_that_cannot_be_held_changes_nothing(shop):
    bot, thread, event = objection(shop, "REFUTED")
    with bot.models_down():
        run = bot.run(event)
    assert (run.outputs["status"], run.outputs["findings"]) == ("partial", "1")
    assert bot.pull.replies(thread)[-1].body.startswith("**Could not vote")


def test_there_is_no_vote_on_fixed_code_or_in_other_threads(shop):
    bot = shop(PRICE)
    bot.open()
    bot.push({PATH: MENDED})
    bot.run(bot.pull.reply(bot.pull.threads[0], "/review"))
    assert not bot.prompts and "counts as fixed" in bot.pull.inline[-1].body
    other = bot.pull.add("inline", "author", "Why?", path=PATH, line=1, side="RIGHT", commit=bot.pull.commit)
    assert bot.run(bot.pull.reply(other, "/review")).outputs["status"] == "skipped"


def test_a_panel_answers_in_a_comment_of_its_own(shop):
    bot = shop(PRICE)
    bot.open()
    summary = bot.summary
    run = bot.say("/review decide Should prices be cents or Decimal?")
    assert (run.code, run.outputs["findings"]) == (0, "1")
    assert [comment.body == summary for comment in bot.pull.own_comments] == [True, False]
    assert "cents or Decimal" in bot.pull.own_comments[1].body


@pytest.mark.parametrize("comment", ["/review decide Cents or Decimal?", "/review help", "/review hgih"])
def test_of_two_jobs_only_the_first_answers_unless_the_other_is_run_again(shop, comment):
    bot = shop()
    event = bot.pull.say(comment)
    bot.run(event, name="api")
    assert (bot.run(event, name="web").outputs["status"], bot.prompts, len(bot.pull.own_comments)) == ("skipped", [], 1)
    bot.run(event, name="web", environment={**bot.keys, "GITHUB_RUN_ATTEMPT": "2"})
    assert len(bot.pull.own_comments) == 2


def test_a_panel_asked_in_a_thread_answers_there(shop):
    bot = shop(PRICE)
    bot.open()
    bot.run(bot.pull.reply(bot.pull.threads[0], "/review decide Should prices be cents or Decimal?"), fail_on="low")
    assert "cents or Decimal" in bot.pull.replies(bot.pull.threads[0])[-1].body
    assert (len(bot.pull.comments), bot.hub.statuses) == (1, [])


def test_a_panel_without_a_key_says_so_on_the_pull_request(shop):
    bot = shop()
    assert bot.say("/review deliberate Is a retry safe?", keys=False).code == 2
    assert "API_KEY" in bot.summary.replace("\\", "")


def test_an_answer_says_when_there_is_no_key_or_the_finding_stays_dismissed(shop):
    bot, thread, event = objection(shop, "CONFIRMED")
    bot.run(event, keys=False)
    assert "no model key" in bot.pull.replies(thread)[-1].body
    thread.react("-1")
    assert bot.run(event).outputs["findings"] == "0"
    assert "stays dismissed" in bot.pull.replies(thread)[-1].body


def test_a_second_vote_settles_a_disputed_finding(shop, monkeypatch):
    bot = shop(LIMIT)
    with monkeypatch.context() as patch:
        patch.setattr(ballots, "hold_vote", lambda *_, **__: (Vote("undecided"), []))
        assert bot.open(effort="high", fail_on="high").code == 0
    (thread,) = bot.pull.threads
    bot.run(bot.pull.reply(thread, "/review"), fail_on="high")
    assert [status["state"] for status in bot.hub.statuses] == ["pending", "success", "pending", "failure"]
    assert thread.body.startswith("> **Upheld**") and "disputed" not in bot.summary
