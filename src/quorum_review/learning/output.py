"""What `learn` prints."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from textwrap import indent
from typing import Any

from quorum_review.learning.proposals import Learned, ProposedNote, ProposedRule
from quorum_review.learning.sources import Source, pull_requests_of
from quorum_review.render.wording import spending
from quorum_review.text import clip, plural


def as_text(learned: Learned, written: Sequence[str]) -> str:
    notes = [note for note in learned.notes if not note.dropped]
    rules = [rule for rule in learned.rules if not rule.dropped]
    dropped = [
        *(f"  Note: {clip(note.text, 200)}\n    Why: {note.dropped}" for note in learned.notes if note.dropped),
        *(f"  Rule {one.id}: {clip(one.check, 200)}\n    Why: {one.dropped}" for one in learned.rules if one.dropped),
    ]
    blocks = [
        _headline(learned, len(notes), len(rules)),
        *(f"Note: {note.text}\n{_links(note.sources)}" for note in notes),
        *(_rule(rule) for rule in rules),
        "\n".join(["Dropped:", *dropped]) if dropped else "",
        "\n".join(learned.gaps),
        f"Added to {' and '.join(written)}. Read and edit before you commit." if written else "",
        "Add --write to put these in the working tree." if (notes or rules) and not written else "",
        " · ".join(spending(learned.usage, learned.seconds)),
    ]
    return "\n\n".join(filter(None, blocks))


def _headline(learned: Learned, notes: int, rules: int) -> str:
    pulls, kinds = plural(learned.pull_requests, "pull request"), Counter(one.kind for one in learned.sources)
    if learned.usage.waiting or (learned.gaps and not learned.sources):
        return "Nothing is proposed: the run did not finish."
    if not learned.sources:
        return (
            f"Nothing to learn from on {pulls}: nobody with write access dismissed a finding or made a comment that"
            " led to a change. Raise --last or, if another account posts the findings, name it with --bot."
        )
    findings = plural(kinds["dismissed"] + kinds["withdrawn"], "dismissed or withdrawn finding")
    where = f"{len(pull_requests_of(learned.sources))} of {pulls}"
    read = f"{findings} and {plural(kinds['comment'], 'review comment')} on {where}"
    return f"{plural(notes, 'note')} and {plural(rules, 'rule')} proposed, from {read}."


def _rule(rule: ProposedRule) -> str:
    examples = f"  Bad:\n{indent(rule.bad, '    | ')}\n  Good:\n{indent(rule.good, '    | ')}"
    return f"Rule {rule.id}: {rule.check}\n{examples}\n{_links(rule.sources)}"


def _links(sources: Sequence[Source]) -> str:
    return "\n".join(f"  From {source.url}" for source in sources)


def as_json(learned: Learned, written: Sequence[str]) -> dict[str, Any]:
    dropped = [
        *({"kind": "note", **_note_fields(note), "reason": note.dropped} for note in learned.notes if note.dropped),
        *({"kind": "rule", **_rule_fields(rule), "reason": rule.dropped} for rule in learned.rules if rule.dropped),
    ]
    return {
        "version": 1,
        "status": learned.status,
        "pull_requests": learned.pull_requests,
        "sources_read": len(learned.sources),
        "notes": [_note_fields(note) for note in learned.notes if not note.dropped],
        "rules": [_rule_fields(rule) for rule in learned.rules if not rule.dropped],
        "dropped": dropped,
        "gaps": learned.gaps,
        "written": written,
        "usage": asdict(learned.usage),
    }


def _note_fields(note: ProposedNote) -> dict[str, Any]:
    return {"text": note.text, "sources": _source_fields(note.sources)}


def _rule_fields(rule: ProposedRule) -> dict[str, Any]:
    examples = {"bad": rule.bad, "good": rule.good}
    return {"id": rule.id, "check": rule.check, **examples, "sources": _source_fields(rule.sources)}


def _source_fields(sources: Sequence[Source]) -> list[dict[str, Any]]:
    return [{"kind": one.kind, "pull_request": one.pull_request, "path": one.path, "url": one.url} for one in sources]
