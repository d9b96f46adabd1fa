import pytest

from quorum_review.github.action.panel_command import answer
from quorum_review.job import Options, open_job
from quorum_review.repository import MemoryRepository
from support.changes import change
from support.model_server import KEYS

DECIDE, DELIBERATE = ("decide", "Where?"), ("deliberate", "Safe?")
DRY = ("--dry-run", "--format", "json")


@pytest.mark.parametrize(
    ("command", "typical", "most"),
    [
        ((*DECIDE, "--effort", "low", "--write"), 11, 17),
        ((*DECIDE, "--effort", "high"), 17, 37),
        ((*DELIBERATE, "--ledger", "out"), 13, 46),
        ((*DELIBERATE, "--rounds", "1"), 7, 7),
        ((*DELIBERATE, "--stress", "--rounds", "4"), 21, 21),
        ((*DELIBERATE, "--rounds", "9999"), 13, 68),
    ],
)
def test_a_dry_run_counts_the_calls_and_neither_asks_nor_writes(server, run, tmp_path, command, typical, most):
    done = run(*command, *DRY, stdin="y\n")
    usual, longest = done.report["estimate"], done.report["at_most"]
    assert (done.code, done.report["status"], usual["calls"], longest["calls"]) == (0, "skipped", typical, most)
    assert 0 < usual["cost_usd"] <= longest["cost_usd"] <= 5
    assert (server.calls, list(tmp_path.iterdir())) == ([], [])


@pytest.mark.parametrize("command", [DECIDE, (*DELIBERATE, "--model", "anthropic:claude-haiku-5-5")])
def test_with_no_key_the_plan_is_the_same_in_every_format(server, run, monkeypatch, command):
    keyed = run(*command, *DRY).report
    for name in KEYS:
        monkeypatch.delenv(name)
    assert run(*command, *DRY).report == keyed | {"notes": ["No key is set. This is the plan for when keys are."]}
    for format in ("text", "markdown"):
        out = run(*command, "--dry-run", "--format", format).out
        assert all(words in out for words in ("Typical:", "At most:", "No key is set", "no model calls"))


@pytest.mark.parametrize("command", [DECIDE, ("review", "--diff", "a.patch")])
def test_a_review_and_a_panel_both_plan_for_a_cloud_that_is_not_set_up_yet(run, monkeypatch, tmp_path, command):
    for name in KEYS:
        monkeypatch.delenv(name)
    (tmp_path / "a.patch").write_text("--- /dev/null\n+++ b/a.py\n@@ -0,0 +1 @@\n+a = 1\n")
    report = run(*command, *DRY, "--model", "vertex:claude-haiku-5-5").report
    assert report["notes"] == ["No key is set. This is the plan for when keys are."]
    assert report["estimate"]["calls"] > 0


def test_the_estimate_stops_at_the_budget_and_admits_an_unknown_price(server, run, config):
    report = run(*DECIDE, *DRY, *config("max_cost_usd: 0.1")).report
    assert report["at_most"]["cost_usd"] <= 0.1
    assert "cut short" in report["notes"][0]
    assert "cost unknown" in run(*DECIDE, "--dry-run", "--provider", f"own={server.url}", "--model", "own:x").out


def test_a_dry_run_refuses_what_the_real_run_would(run):
    assert (run("decide", " ", *DRY).code, run(*DELIBERATE, "--rounds", "0", *DRY).code) == (2, 2)


@pytest.mark.parametrize(
    ("kind", "text", "calls"),
    [
        ("decide", "--dry-run Where? --effort low\n- A\n- B", 17),
        ("decide", "Where? --effort low --option A --option B —dry-run", 17),
        ("deliberate", "--dry-run --rounds 1 Where?", 7),
    ],
)
@pytest.mark.parametrize("has_keys", [True, False])
def test_a_comment_can_ask_for_a_dry_run(server, kind, text, calls, has_keys):
    options = Options(environ=server.environ if has_keys else {})
    reply = answer(open_job(change({"a.py": "a = 1\n"}), MemoryRepository(), options), kind, text)
    assert reply.markdown.startswith("### Where?\n- **Dry run:**")
    assert f"**At most:** {calls} calls" in reply.markdown
    assert (reply.status, server.calls) == ("skipped", [])
