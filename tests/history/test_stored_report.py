"""Whether `/review status` still finds a commit reviewed once the rules have changed."""

from dataclasses import replace

import pytest

from quorum_review.rulebook import load
from support.shop import RULES


def upgrade(monkeypatch):
    rules = tuple(
        rule if rule.pattern else replace(rule, check=f"{rule.check} Always.") for rule in load.builtin_rules()
    )
    monkeypatch.setattr(load, "builtin_rules", lambda: rules)


def status(bot):
    return bot.say("/review status").outputs["status"]


@pytest.mark.parametrize(
    "own_change",
    [
        {path: text.replace("never", "not") for path, text in RULES.items()},
        {"REVIEW.md": "- Every sale writes a ledger entry.\n"},
        {".github/quorum-review.yml": "effort: low\nseverity: {logic: high}\n"},
    ],
    ids=["rule", "convention", "config"],
)
def test_a_complete_review_outlasts_an_upgrade_but_not_the_teams_own_change(shop, monkeypatch, own_change):
    bot = shop()
    bot.open()
    upgrade(monkeypatch)
    assert [status(bot), status(bot)] == ["complete", "complete"]
    bot.hub.repo.commit_on("main", own_change)
    assert status(bot) == "partial"


def test_a_review_of_one_group_does_not_pass_for_a_whole_one(shop, monkeypatch):
    bot = shop()
    bot.say("/review money")
    upgrade(monkeypatch)
    assert status(bot) == "partial"
