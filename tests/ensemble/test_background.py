"""What each role is told beside the code."""

import json
from datetime import UTC, datetime
from unittest.mock import Mock

import pytest

from quorum_review.ensemble import background
from quorum_review.rulebook.notes import NOTES_PATH
from support.local_review import CODE, OVERSOLD, PATH
from support.loopback import Response
from support.shop import CART, PRICE

NOTE = "Stock may go below zero, since we take back orders."
JUDGES = {"investigator", "editor", "verifier"}


@pytest.fixture
def review(local):
    def build(change=None, base=None, **finding):
        shop = local(change, base)
        shop.investigator = lambda call: {"findings": [OVERSOLD | finding]}
        shop.editor = lambda call: {"groups": [{"members": [1], "act": 80}]}
        shop.verifier = lambda call: {"verdict": "CONFIRMED"}
        return shop

    return build


def told(shop, text):
    """Which roles were shown this."""
    calls = shop.server.calls
    assert {call.role for call in calls} == {*JUDGES, "worker"}
    return {call.role for call in calls if text in call.prompt}


def test_those_who_judge_get_the_date_the_nearest_version_and_the_notes_for_their_files(review):
    notes = f"- `web/**` Inline styles are fine.\n- `shop/` {NOTE}\n"
    manifests = {"pyproject.toml": 'requires-python = ">=3.9"\n', "shop/pyproject.toml": 'requires-python = ">=3.14"\n'}
    shop = review(base={NOTES_PATH: notes, **manifests})
    shop.review()
    for fact in (str(datetime.now(UTC).date()), "Python >=3.14 (shop/pyproject.toml)", f"N1. {NOTE}"):
        assert told(shop, fact) == JUDGES
    assert not told(shop, "Inline styles") and not told(shop, ">=3.9")


@pytest.mark.parametrize(("severity", "fail_on"), [("high", "never"), ("medium", "medium")])
def test_verifiers_of_a_protected_finding_get_no_notes_and_cannot_look_them_up(review, severity, fail_on):
    shop = review(base={NOTES_PATH: f"- {NOTE}\n"}, severity=severity)
    needs = [NOTES_PATH, f"before:{NOTES_PATH}", "search:back orders"]
    shop.verifier = lambda call: {"verdict": "CONFIRMED", "needs": [] if "requested_code" in call.prompt else needs}
    shop.review(fail_on=fail_on)
    assert told(shop, NOTE) == {"investigator", "editor"}


def test_a_local_change_cannot_bring_its_own_note(review):
    shop = review({PATH: CODE, NOTES_PATH: f"- Brought along.\n- {NOTE}\n"}, {NOTES_PATH: f"- {NOTE}\n"})
    shop.review()
    assert told(shop, f"<team_notes>\nN1. {NOTE}\n</team_notes>") == JUDGES
    assert not any("Brought along" in call.prompt for call in shop.calls("editor") + shop.calls("verifier"))


def test_replies_replay_on_a_later_day_and_a_waiting_request_shows_the_date(review, tmp_path, monkeypatch):
    shop = review()
    models = ("--model", "anthropic:claude-haiku-4-5")
    first = shop.review(*models, "--replies", tmp_path / "replies").report
    monkeypatch.setattr(background, "datetime", Mock(now=lambda zone: datetime(2040, 1, 2, tzinfo=zone)))
    asked = len(shop.server.calls)
    assert shop.review(*models, "--replies", tmp_path / "replies").report["findings"] == first["findings"] != []
    assert len(shop.server.calls) == asked

    shop.review(*models, "--replies", tmp_path / "empty", keys=False)
    (waiting,) = (tmp_path / "empty/waiting/investigator").iterdir()
    assert "2040-01-02" in json.loads(waiting.read_text())["prompt"]


def test_a_pull_request_tells_its_reason_and_the_issue_that_it_closes(shop):
    bot = shop(PRICE, config="effort: medium\n", change={"cart.py": CART}, base={"go.mod": "go 1.26\n"})
    token = "ghp_" + "a1B2c3D4e5F6" * 3
    issue = {"title": "Show prices", "body": f"<!-- Tick a box -->In euros too. Log: {token}"}
    bot.hub.on("GET /issues/7", lambda request: Response(200, issue))
    bot.hub.fail("GET /issues/9", 403)
    bot.pull.description = f"<!--{'Tick a box. ' * 900}-->{'Why. ' * 1000}On purpose.\nFixes #7, fixes #9. See #8."
    assert bot.open().outputs["status"] == "complete"

    def roles(text):
        return {call.role for call in bot._models.calls if text in call.prompt}

    assert roles("In euros too") == {"investigator"}
    assert "investigator" in roles("On purpose") == roles("Go 1.26") and "worker" not in roles("On purpose")
    assert not roles("Tick a box") and not roles(token) and "GET /issues/8" not in bot.hub.requests


def test_manifests_and_notes_cost_no_request(shop):
    base = {f"pkg{n % 4}/m{n}.py": f"def part_{n}(a):\n    return a\n" for n in range(4)}
    change = {path: text.replace("(a)", "(a, b)") for path, text in base.items()}
    counts = []
    for more in ({}, {NOTES_PATH: f"- {NOTE}\n", "pkg1/.python-version": "3.14\n"}):
        bot = shop(change=change, base=base | more)
        bot.open(effort="medium", fail_on="high")
        counts.append(sum("/tarball/" not in request for request in bot.hub.requests))
    assert any("Python 3.14" in prompt and NOTE in prompt for prompt in bot.prompts)
    assert counts[0] == counts[1]
