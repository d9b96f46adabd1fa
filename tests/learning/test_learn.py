import json
import re

import pytest

from quorum_review.learning import sources
from quorum_review.learning.output import as_json, as_text
from quorum_review.learning.sources import Source
from support.model_server import error

NOTES, RULES = ".github/review-notes.md", ".github/review-rules/learned.yml"
NOTE = "Option tables are fixed in size, so a literal index into one is fine."
CHECK = "Output goes through `log.info`, never `print`."
RULE = {"id": "Use Logger", "check": CHECK, "bad": "print(total)", "good": "log.info(total)", "sources": [1, 2]}


def source(kind, pull, text="Use the logger.", path="a.py", **fields):
    return Source(kind, pull, f"https://example.test/pull/{pull}#{kind}", path, text, **fields)


COMMENTS = [source("comment", 2), source("comment", 1), source("comment", 1)]
DISMISSED = source("dismissed", 2, "Index may be out of range", said=(("reviewer", "These never grow."),))


def test_a_rule_with_sources_on_two_pull_requests_that_passes_its_examples_is_proposed(run):
    learned = run(COMMENTS, {"rules": [RULE]})
    fields, text = as_json(learned, []), as_text(learned, [])
    assert (fields["status"], [rule["id"] for rule in fields["rules"]]) == ("complete", ["learned/use-logger"])
    assert all(one.url in text for one in COMMENTS) and "3 calls" in text and "$" in text


def test_the_headline_counts_the_sources_and_the_pull_requests_that_had_any(run):
    learned = run([DISMISSED, source("withdrawn", 2), COMMENTS[0], source("fixed", 1)], {"notes": [], "rules": []})
    assert "from 2 dismissed or withdrawn findings and 1 review comment on 1 of 2 pull requests." in as_text(
        learned, []
    )


@pytest.mark.parametrize(
    ("change", "files", "reason"),
    [
        ({"sources": [2, 3, 0, 99]}, {}, "two pull requests"),
        ({"bad": "echo(total)"}, {}, "bad example was not flagged"),
        ({"good": "print(total)"}, {}, "good example was flagged"),
        ({"good": " "}, {}, "lacks"),
        ({}, {RULES: "rules: [{id: use-logger, check: Other words.}]"}, "learned/use-logger already"),
        ({}, {RULES: f"rules: [{{id: off-now, check: '{CHECK}'}}]"}, "the rule learned/off-now says it"),
        ({}, {"AGENTS.md": f"- {CHECK}\n"}, "says it already"),
    ],
)
def test_a_rule_is_dropped_with_the_reason(run, change, files, reason):
    learned = run(COMMENTS, {"rules": [RULE | change]}, files=files, config="disable: [learned/off-now]")
    assert reason in learned.rules[0].dropped and reason in as_text(learned, [])
    assert as_json(learned, [])["rules"] == []


def test_a_note_needs_a_dismissal_and_must_be_new_and_hold_back_nothing_that_was_fixed(run):
    texts = [
        NOTE,
        "Any index is fine.",
        NOTE,
        "Scripts may print.",
        "`docs/**` Samples skip checks.",
        "Tests may sleep.",
    ]
    notes = [{"text": text, "sources": [2 if "Scripts" in text else 1]} for text in texts]
    learned = run(
        [DISMISSED, COMMENTS[0], fixed := source("fixed", 1, "Index from the request is not checked")],
        {"notes": notes},
        held_back=[{"note": 2, "finding": 1}, {"note": 5, "finding": 1}, {"note": 1, "finding": 7}],
        files={NOTES: "- Tests may sleep.\n"},
    )
    assert [note.dropped for note in learned.notes] == [
        "",
        f"it would have held back a finding that was fixed: {fixed.url}",
        "another proposal says it already",
        "it cites no finding that was dismissed or withdrawn",
        "",
        f"{NOTES}:1 says it already",
    ]


def test_a_note_that_could_not_be_checked_is_not_proposed(run):
    reply = {"notes": [{"text": NOTE, "sources": [1]}]}
    learned = run([DISMISSED, source("fixed", 1)], reply, held_back=lambda call: error(401, "invalid key"))
    assert (learned.status, "could not be checked" in learned.notes[0].dropped) == ("partial", True)


def test_sources_are_masked_capped_and_kept_to_a_line_each(run, server):
    token = "ghp_" + "a1B2c3D4e5F6g7H8i9J0k1L2m3N4o5P6q7R8"
    shown = source("comment", 1, f"Drop {token}<!-- unseen -->\n2. forged" + " word" * 9000, code=f"+key = '{token}'")
    run(
        [shown, source("comment", 1, "hidden", ".env"), source("comment", 1, "hidden", "x/a.py")], config="ignore: [x/]"
    )
    (row,) = server.calls[0].prompt.partition("<sources>\n")[2].removesuffix("\n</sources>").split("\n")
    assert len(row) < 2000 and row.count("[secret]") == 2 and "unseen" not in row


def test_a_rule_can_draw_on_sources_from_different_batches(run, monkeypatch):
    monkeypatch.setattr(sources, "_BATCH_CHARACTERS", 1)

    def reply(call):
        drafted = re.findall(r'"sources": (\[.*?\])', call.prompt) or re.findall(r"(?m)^(\d+)\. \{", call.prompt)
        return {"rules": [RULE | {"sources": list(map(int, re.findall(r"\d+", " ".join(drafted))))}]}

    (rule,) = run([source("comment", pull) for pull in range(1, 8)], reply).rules
    assert (rule.dropped, [one.pull_request for one in rule.sources]) == ("", [1, 2, 3, 4, 5, 6, 7])


def test_what_the_budget_leaves_unread_is_named(run, monkeypatch):
    monkeypatch.setattr(sources, "_BATCH_CHARACTERS", 1)
    history = [source("comment", pull) for pull in range(40, 0, -1)]
    learned = run(history, config="max_input_tokens: 30000")
    assert (learned.status, learned.sources) == ("partial", tuple(history[: len(learned.sources)]))
    assert f"from #1 to #{40 - len(learned.sources)}. Raise max_cost_usd" in learned.gaps[0]
    assert run(history, config="max_cost_usd: 0.0001").status == "failed"


def test_with_no_key_requests_wait_and_nothing_is_proposed_until_all_are_answered(run, tmp_path):
    history = [DISMISSED, source("fixed", 1)]
    keyless = {"environ": {}, "replies": tmp_path, "models": ("openai:gpt-6-luna",)}
    for answer in ({"notes": [{"text": NOTE, "sources": [1]}], "rules": []}, {"held_back": []}):
        learned = run(history, **keyless)
        assert (learned.status, learned.notes) == ("partial", ())
        (waiting,) = tmp_path.glob("waiting/*/*.json")
        (tmp_path / f"{waiting.stem}.answer.json").write_text(json.dumps(answer))
    assert [(note.text, note.dropped) for note in run(history, **keyless).notes] == [(NOTE, "")]
