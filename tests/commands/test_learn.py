import json
from dataclasses import replace

import pytest

from quorum_review import cli
from quorum_review.rulebook.formats.notes_file import read_notes
from quorum_review.rulebook.notes import NOTES_PATH
from support.shop import PATH, PRICE

NOTE = "Prices that are only shown may be floats, because nothing is charged from them."
MINOR = replace(PRICE, rule="logic/wrong-value")


def withdraw(shop, issue, words, config="effort: medium\n"):
    bot = shop(issue, config=config)
    bot.open()
    bot.verdict = "REFUTED"
    bot.run(bot.pull.reply(bot.pull.threads[0], f"/review {words}"))
    assert bot.pull.inline[-1].body.startswith("**Withdrawn")
    return bot, bot.pull.inline[-1].body


def test_a_withdrawn_finding_offers_a_note_and_learn_writes_one_once(shop, monkeypatch, capsys, tmp_path):
    bot, answer = withdraw(shop, MINOR, "Only shown,\n```\n@team <!-- unseen --> never charged.")
    (offered,) = read_notes(answer.split("markdown\n")[1].split("\n")[0].encode(), lambda _: False, [])
    assert offered.applies_to(PATH) and not offered.applies_to(f"other/{PATH}")
    assert MINOR.title in offered.text and offered.text.endswith("never charged.")

    bot.replies["other"] = lambda call: {"notes": [{"text": NOTE, "sources": [1]}]}
    bot.hub.read_only = True
    for name, value in (bot.hub.environment() | bot.keys).items():
        monkeypatch.setenv(name, value)

    def learn(*flags):
        assert cli.main(["learn", "--format", "json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    assert [note["sources"][0]["kind"] for note in learn()["notes"]] == ["withdrawn"]
    assert cli.main(["learn", "--write"]) == 2 and "not in a git repository" in capsys.readouterr().err
    monkeypatch.chdir(bot.hub.repo.root)
    assert [learn(*flags)["written"] for flags in ((), ("--write",), ("--write",))] == [[], [NOTES_PATH], []]
    assert (bot.hub.repo.root / NOTES_PATH).read_text().count(NOTE) == 1
    assert cli.main(["rules", "check"]) == 0


@pytest.mark.parametrize("issue", [PRICE, replace(MINOR, severity="high")], ids=["own rule", "severe"])
def test_no_note_is_offered_for_a_finding_that_none_could_hold_back(shop, issue):
    assert NOTES_PATH not in withdraw(shop, issue, "Only shown.")[1]
