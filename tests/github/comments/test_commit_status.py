"""The commit status, and the events and inputs that move it."""

import signal

import pytest

from quorum_review.github.action import review_pull
from support.github_pull import Event
from support.shop import CART, LIMIT, PATH, SHELL

GATED = "effort: low\nfail_on: high\n"
HIT = {"run.py": SHELL}  # a pattern finds it, so these tests need no model


def states(bot):
    return [status["state"] for status in bot.hub.statuses]


def test_the_status_follows_the_open_findings_through_every_kind_of_run(shop):
    bot = shop(LIMIT, config=GATED)
    bot.open()
    assert states(bot) == ["pending", "failure"]
    assert bot.pull.status()["description"] == "1 open finding at or above high: 1 critical."
    assert bot.pull.status()["target_url"].endswith(f"#issuecomment-{bot.pull.comments[0].id}")
    for action in ("labeled", "edited"):
        assert (bot.run(bot.pull.event(action)).code, states(bot)[-1], bot.prompts) == (1, "failure", [])
    bot.say("/review help")
    assert len(states(bot)) == 6
    bot.pull.threads[0].resolve()
    run = bot.say("/review status")
    assert (run.code, run.outputs["status"], states(bot)[-1], bot.prompts) == (0, "complete", "success", [])
    assert "Dismissed (1)" in bot.summary


def test_without_fail_on_there_is_no_status(shop):
    bot = shop(change=HIT)
    bot.open(keys=False)
    bot.run(Event("merge_group", {"merge_group": {"head_sha": bot.pull.commit, "base_sha": bot.pull.commit}}))
    assert bot.hub.statuses == []


def test_review_status_cannot_pass_a_commit_that_was_not_reviewed(shop):
    bot = shop(config=GATED)
    with bot.models_down():
        bot.open()
    bot.say("/review status")
    assert states(bot) == ["pending", "error", "pending", "error"]
    bot.hub.repo.commit({"other.py": "fresh = 1\n"})
    for _ in range(2):
        assert (bot.say("/review status").code, states(bot)[-1], bot.prompts) == (0, "error", [])
    assert "has not been reviewed" in bot.summary


def test_a_fork_gets_its_status_from_a_maintainers_review(shop):
    bot = shop(config=GATED)
    bot.pull.fork = bot.hub.read_only = True
    assert (bot.open(keys=False).code, states(bot)) == (0, [])
    bot.hub.read_only = False
    bot.say("/review", keys=False)
    assert (states(bot)[-1], bot.pull.status()["description"][:15]) == ("success", "Partial review.")


def test_a_run_with_no_key_does_not_take_an_edit_for_the_fix_of_a_failing_finding(shop):
    bot = shop(LIMIT, config=GATED)
    bot.open()
    assert (bot.push({PATH: CART.replace("claimed_total", "sum")}, keys=False).code, states(bot)[-1]) == (1, "failure")
    assert (bot.push({}).code, states(bot)[-1]) == (0, "success")


def test_without_the_permission_only_a_comments_run_says_to_run_the_job_again(shop):
    bot = shop(change=HIT, config=GATED)
    bot.hub.may_set_status = False
    assert (bot.open(keys=False).code, "re-run its job" in bot.summary) == (1, False)
    bot.pull.threads[0].resolve()
    assert (bot.say("/review status").code, "re-run its job" in bot.summary) == (0, True)


def test_a_status_is_sent_again_and_its_loss_fails_the_run(shop):
    bot = shop(change=HIT, config=GATED)
    bot.hub.fail("POST /statuses/.*", times=2)
    assert (bot.open(keys=False).code, states(bot)) == (1, ["failure"])
    bot.hub.fail("POST /statuses/.*", times=99)
    assert bot.push({}, keys=False).code == 3


def test_a_run_that_stops_leaves_an_error(shop, monkeypatch):
    bot = shop(change=HIT, config=GATED)
    bot.hub.fail("GET /pulls/1/files", 500, times=4)
    assert (bot.open(keys=False).code, states(bot)) == (3, ["error"])
    monkeypatch.setattr(review_pull, "publish", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        bot.open(keys=False)
    assert states(bot) == ["error", "pending", "error"]


def test_a_broken_config_is_an_error_until_the_base_branch_mends_it(shop):
    bot = shop(change=HIT, config=f"{GATED}langage: French\n")
    assert (bot.open(keys=False).code, states(bot)) == (2, ["error"])
    bot.hub.repo.commit_on("main", {".github/quorum-review.yml": GATED})
    bot.say("/review", keys=False)
    assert states(bot)[-1] == "failure"


@pytest.mark.parametrize("config", [GATED, "efort: low\n"], ids=["gated", "broken"])
def test_a_merge_queue_is_passed_with_no_model_call(shop, config):
    bot = shop(LIMIT, config=config)
    group = {"head_sha": bot.pull.commit, "base_sha": bot.hub.repo.sha("main")}
    run = bot.run(Event("merge_group", {"action": "checks_requested", "merge_group": group}), name="shop")
    assert (run.code, bot.pull.status("quorum-review/shop")["state"], bot.prompts) == (0, "success", [])


def test_named_jobs_keep_their_own_summary_threads_and_status(shop):
    bot, names = shop(change=HIT, config=GATED), ["", "Web app -->"]
    for name in names:
        bot.open(keys=False, name=name)
    bot.pull.threads[1].resolve()
    assert [bot.open(keys=False, name=name).outputs["findings"] for name in names] == ["1", "0"]
    assert [bot.pull.status(f"quorum-review{end}")["state"] for end in ("", "/Web app -->")] == ["failure", "success"]
    assert (len(bot.pull.comments), len(bot.pull.threads), bot.pull.comments[1].body.count("-->")) == (2, 2, 1)


@pytest.mark.parametrize(
    ("skip", "fields"),
    [
        ("authors: [Renovate]", {"author": "renovate[bot]"}),
        ("labels: [No review]", {"labels": ["bug", "no review"]}),
        ("titles: ['[skip review]']", {"title": "Tidy up [Skip Review]"}),
    ],
)
def test_a_skipped_pull_request_waits_until_asked_and_what_is_open_still_counts(shop, skip, fields):
    bot = shop(change=HIT, config=f"{GATED}skip: {{{skip}}}\n")
    vars(bot.pull).update(fields)
    assert (bot.open().outputs["status"], bot.pull.comments, states(bot)) == ("skipped", [], ["success"])
    assert "skipped" in bot.pull.status()["description"]
    bot.say("/review", keys=False)
    assert (bot.push({PATH: CART}).code, states(bot)[-1], bot.prompts) == (1, "failure", [])


def test_skipping_does_not_pass_a_failed_review_of_the_same_commit(shop):
    bot = shop(config=f"{GATED}skip: {{titles: [WIP]}}\n")
    with bot.models_down():
        bot.open()
    bot.pull.title = "WIP"
    assert (bot.run(bot.pull.event("edited")).code, states(bot)[-1], bot.prompts) == (3, "error", [])
    bot.hub.statuses.clear()  # where the job itself is the check, the summary alone remembers
    assert bot.run(bot.pull.event("edited"), fail_on="never").code == 3
    assert (bot.push({}).outputs["status"], states(bot)) == ("skipped", ["success"])


def test_a_terminated_run_leaves_an_error_that_skipping_does_not_undo(shop, monkeypatch):
    bot = shop(change=HIT, config=f"{GATED}skip: {{labels: [later]}}\n")
    with monkeypatch.context() as patch:
        patch.setattr(review_pull, "publish", lambda *_, **__: signal.raise_signal(signal.SIGTERM))
        assert (bot.open(keys=False).code, states(bot)) == (130, ["pending", "error"])
    bot.pull.labels = ["later"]
    bot.run(bot.pull.event("labeled"))
    bot.say("/review status")
    assert states(bot)[2:] == ["error", "pending", "error"]


def test_a_manual_run_reviews_the_pull_request_that_it_names_even_a_draft(shop):
    bot, event = shop(change=HIT), Event("workflow_dispatch", {"inputs": {}})
    bot.pull.draft = True
    assert bot.run(event, keys=False, pr_number="#1").outputs["findings"] == "1"
    for name, value in {"pr_number": "one", "name": "a\nb"}.items():
        run = bot.run(event, **{"pr_number": "1", name: value})
        assert (run.code, f"the {name} input" in run.log) == (2, True)


def test_nothing_in_scope_gets_a_status_and_no_comment_unless_someone_asks(shop):
    bot = shop(change={"yarn.lock": "left-pad 1.3.0\n"}, config=GATED)
    assert (bot.open().outputs["status"], bot.pull.comments, states(bot)[-1]) == ("skipped", [], "success")
    bot.say("/review status")
    assert (len(bot.pull.own_comments), states(bot)[-1]) == (1, "success")
