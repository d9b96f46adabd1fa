import json

import pytest

from quorum_review import cli
from quorum_review.github.comments.conversation import Conversation
from quorum_review.history.records import Record, Spot, State
from quorum_review.measure.stats import summarise
from support.shop import LIMIT, MENDED, PATH, PRICE, SHELL


def history(rule, *, fixed, dismissed, vote=None):
    def record(number):
        spot = Spot(path="a.py", line=1, end_line=1, code="x", size=1, gone=number < fixed)
        fields = {"rule": rule, "severity": "low", "title": "T", "vote": vote, "dismissed": number >= fixed}
        return Record(id=str(number), spots=(spot,), agreed=2, asked=3, families=("Claude", "GPT"), **fields)

    return Conversation("", 1, State(records=tuple(map(record, range(fixed + dismissed)))), (), frozenset(), False)


def test_rules_to_reword_or_disable_are_named_only_on_enough_findings():
    counts = {"a/good": (5, 1), "a/vague": (3, 3), "a/bad": (1, 4), "a/rare": (0, 4)}
    stats = summarise([history(rule, fixed=fixed, dismissed=gone) for rule, (fixed, gone) in counts.items()])
    assert (stats.reword, stats.disable, stats.raise_k) == (("a/vague",), ("a/bad",), False)
    assert stats.by_family["GPT"] == stats.by_agreement["2 of 3 workers"] == stats.by_vote["none"] == stats.total


@pytest.mark.parametrize(("fixed", "dismissed", "rises"), [(7, 3, True), (9, 1, False), (0, 9, False)])
def test_k_should_rise_when_confirmed_findings_of_sound_rules_are_dismissed(fixed, dismissed, rises):
    assert summarise([history("a/b", fixed=fixed, dismissed=dismissed, vote="CONFIRMED")]).raise_k == rises


def test_stats_reads_the_bots_findings_with_another_token_and_writes_nothing(shop, monkeypatch, capsys):
    bot = shop(PRICE, LIMIT)
    bot.open()
    bot.push({PATH: MENDED})
    bot.pull.threads[0].react("-1")
    bot.pull.threads[1].react("+1")
    bot.pull.state, bot.hub.viewer, bot.hub.read_only = "closed", "visitor", True
    bot.hub.open_pull()
    for name, value in bot.hub.environment().items():
        monkeypatch.setenv(name, value)

    def stats(*flags):
        assert cli.main(["stats", *flags]) == 0
        return capsys.readouterr().out

    by_rule = json.loads(stats("--format", "json"))["by_rule"]
    assert {rule: [name for name, count in tally.items() if count] for rule, tally in by_rule.items()} == {
        PRICE.rule: ["findings", "fixed", "thumbs_up"],
        LIMIT.rule: ["findings", "dismissed", "thumbs_down"],
    }
    assert stats(bot.hub.name).startswith("2 findings on 2 pull requests: 1 fixed, 1 dismissed, 0 open.")
    monkeypatch.delenv("GITHUB_REPOSITORY")
    monkeypatch.chdir(bot.hub.repo.root)
    bot.hub.repo.git("remote", "add", "origin", f"git@127.0.0.1:{bot.hub.name}.git")
    assert stats("--last", "1").startswith("No findings") and stats("--bot", "other").startswith("No findings")


@pytest.mark.parametrize(
    ("flags", "cause"), [(["a/b", "--last", "0"], "--last"), (["ab"], "OWNER/NAME"), (["a/b"], "token")]
)
def test_bad_usage_is_named(monkeypatch, capsys, flags, cause):
    monkeypatch.delenv("GITHUB_TOKEN", raising=False)
    monkeypatch.delenv("GH_TOKEN", raising=False)
    assert cli.main(["stats", *flags]) == 2
    assert cause in capsys.readouterr().err


def test_an_origin_on_another_host_is_not_taken_for_github(shop, monkeypatch, capsys):
    repo = shop().hub.repo
    repo.git("remote", "add", "origin", "git@127.0.0.1:a/b.git")
    monkeypatch.chdir(repo.root)
    for name in ("GITHUB_REPOSITORY", "GITHUB_SERVER_URL", "GITHUB_API_URL", "GITHUB_TOKEN", "GH_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    assert cli.main(["stats"]) == 2
    assert "GITHUB_SERVER_URL" in capsys.readouterr().err


def test_stats_counts_the_findings_of_named_jobs_too(shop, monkeypatch, capsys):
    bot = shop(change={"run.py": SHELL})
    bot.open(keys=False, name="api")
    for name, value in bot.hub.environment().items():
        monkeypatch.setenv(name, value)
    assert cli.main(["stats", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["total"]["open"] == 1
