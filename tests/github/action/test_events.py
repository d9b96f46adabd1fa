"""Events, inputs and outputs of the action."""

import subprocess
import sys

import pytest

from support.action_driver import runner_environment
from support.github_pull import Event
from support.shop import PATH, PRICE, SHELL


def altered(event, **fields):
    return Event(event.name, event.payload | fields)


@pytest.mark.parametrize(
    ("name", "action"),
    [("pull_request", "reopened"), ("pull_request", "review_requested"), ("pull_request_target", "opened")],
)
def test_events_that_start_a_review(shop, name, action):
    bot = shop(change={"run.py": SHELL})
    bot.run(bot.pull.event(action, name=name), keys=False)
    assert len(bot.pull.threads) == 1


def test_events_that_start_nothing_make_no_request(shop):
    bot = shop()
    for event in (
        bot.pull.event("closed"),
        Event("workflow_dispatch", {}),
        Event("push", {}),
        bot.pull.say("/reviewer"),
        bot.pull.say("/review", "helper[bot]"),
        bot.pull.say("/review\n\n<!-- quorum-review:1 note 0 0 -->"),
        altered(bot.pull.say("/review"), action="edited"),
        altered(bot.pull.say("/review"), issue={"number": 1}),
    ):
        run = bot.run(event)
        assert (run.code, run.outputs["status"], run.report["status"]) == (0, "skipped", "skipped")
    assert not bot.hub.requests


def test_a_skipped_event_imports_no_sdk(shop, tmp_path):
    bot = shop()
    script = "import sys; from quorum_review import cli; cli.main(['action']); print(*sys.modules)"
    environment = runner_environment(bot.hub, bot.pull.say("Looks good"), tmp_path)
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
    assert not {"anthropic", "openai", "github", "pydantic", "requests"} & set(done.stdout.split())


def test_a_pull_request_closed_since_the_event_is_skipped(shop):
    bot = shop(PRICE)
    event, bot.pull.state = bot.pull.event(), "closed"
    assert (bot.run(event).outputs["status"], bot.prompts, bot.pull.comments) == ("skipped", [], [])


def test_a_command_on_a_closed_pull_request_gets_one_answer_if_its_author_may_write(shop):
    bot = shop(PRICE)
    bot.pull.state = "closed"
    bot.run(bot.pull.say("/review", "visitor"))
    event = bot.pull.say("/review")
    assert [bot.run(event, name=name, fail_on="high").code for name in ("api", "web")] == [0, 0]
    assert (len(bot.pull.own_comments), "is closed" in bot.summary, bot.prompts, bot.hub.statuses) == (1, True, [], [])


def test_drafts_wait_until_asked_unless_the_config_says_otherwise(shop):
    waiting, eager = shop(change={"run.py": SHELL}), shop(change={"run.py": SHELL}, config="drafts: true\n")
    waiting.pull.draft = eager.pull.draft = True
    assert (waiting.open().outputs["status"], waiting.pull.comments) == ("skipped", [])
    assert waiting.say("/review", keys=False).outputs["findings"] == eager.open(keys=False).outputs["findings"] == "1"


@pytest.mark.parametrize("restriction", [{"fork": True}, {"author": "dependabot[bot]"}], ids=["fork", "dependabot"])
def test_a_read_only_run_annotates_and_says_what_to_do(shop, restriction):
    bot = shop(change={"run.py": SHELL})
    bot.hub.read_only = True
    vars(bot.pull).update(restriction)
    run = bot.open(keys=False)
    assert (run.code, run.outputs["status"], run.outputs["findings"]) == (0, "partial", "1")
    assert "run.py" in run.step_summary and "comment /review" in run.step_summary
    assert " file=run.py,line=5," in run.log


def test_a_missing_permission_fails_and_is_named(shop):
    bot = shop(change={"run.py": SHELL})
    bot.hub.read_only = True
    run = bot.open(keys=False)
    assert (run.code, run.outputs["status"]) == (3, "failed")
    assert "pull-requests: write" in run.log and "run.py" in run.step_summary


def test_an_unreadable_pull_request_still_sets_the_outputs(shop):
    bot = shop()
    bot.hub.fail("GET /pulls/1/files", 500, times=99)
    run = bot.open()
    assert (run.code, run.outputs["status"]) == (3, "failed")
    assert "500" in run.step_summary


def test_a_broken_config_shows_in_the_summary_which_forgets_nothing(shop):
    bot = shop(PRICE)
    bot.open()
    bot.hub.repo.commit_on("main", {".github/quorum-review.yml": "efort: low\n"})
    run = bot.push({})
    assert (run.code, run.outputs["status"]) == (2, "failed")
    assert "efort" in run.step_summary and "efort" in bot.summary and PRICE.title in bot.summary
    bot.hub.repo.commit_on("main", {".github/quorum-review.yml": "effort: low\n"})
    assert (bot.push({}).outputs["findings"], bot.prompts) == ("1", [])


def test_inputs_beat_the_environment(shop):
    bot = shop(PRICE)
    environment = bot.keys | {"GITHUB_TOKEN": "some-other-token", "OPENAI_API_KEY": ""}
    inputs = {"github_token": bot.hub.token, "openai_api_key": bot.keys["OPENAI_API_KEY"], "fail_on": " Medium "}
    run = bot.open(environment=environment, models="openai:gpt-6-luna,\n", effort="", **inputs)
    assert (run.code, run.report["usage"]["models"], bot.places) == (1, ["openai:gpt-6-luna"], [(PATH, 2)])
    assert float(run.outputs["cost_usd"]) > 0


def test_a_bad_input_is_named(shop):
    run = shop().open(effort="extreme")
    assert (run.code, run.outputs["status"]) == (2, "failed")
    assert "effort input is 'extreme'" in run.log


def test_an_unwritable_sarif_file_does_not_cost_the_outputs(shop):
    run = shop(change={"run.py": SHELL}).open(keys=False, sarif_file=".")
    assert (run.code, run.outputs["findings"]) == (2, "1")


def test_a_path_cannot_write_a_workflow_command(shop):
    bot = shop(change={"a\n::error::x ##[error]y.py": SHELL})
    run = bot.open(keys=False)
    assert run.outputs["findings"] == "1"
    assert "\n::" not in run.log and "##[" not in run.log


def test_a_missing_permission_fails_pull_request_target_for_a_fork_too(shop):
    bot = shop(change={"run.py": SHELL})
    bot.hub.read_only = bot.pull.fork = True
    assert bot.run(bot.pull.event("opened", name="pull_request_target"), keys=False).code == 3


def test_a_push_to_a_draft_does_not_turn_the_check_green(shop):
    bot = shop(change={"run.py": SHELL})
    bot.open(keys=False)
    bot.pull.draft = True
    run = bot.push({}, keys=False, fail_on="high")
    assert (run.code, run.outputs["status"], run.outputs["findings"]) == (1, "skipped", "1")
