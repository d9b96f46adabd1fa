"""What `deliberate` found, as a page, as JSON and as the three ledger files."""

import json
from dataclasses import asdict
from typing import Any

from quorum_review.panel import signals
from quorum_review.panel.deliberate import Deliberation
from quorum_review.panel.ledger import ARTIFACTS, CROSSINGS, Claim, Ledger, check_id
from quorum_review.panel.statements import Ground
from quorum_review.render.panel import NOTHING_RUN, Page, Part, as_json, evidence_rows, prose_for
from quorum_review.render.panel_prose import Prose
from quorum_review.similarity import ELSEWHERE, overlap, terms
from quorum_review.text import plural

LEDGER_VERSION = 1
_ENDINGS = {
    "signals": "It ended after",
    "rounds": "It used its budget of",
    "calls": "It reached the call limit after",
    "halted": "It was cut short after",
}
_VERDICTS = {"BROKEN": "broken", "ROBUST": "sound", "UNCLEAR": "unclear", "NOT_APPLICABLE": "not applicable"}


def deliberation_page(result: Deliberation) -> Page:
    ledger, prose = result.ledger, prose_for(_names(result), result.material)
    course = f"{_ENDINGS[result.ending]} {plural(len(result.rounds), 'round')}"
    answer = [
        ("Answer (provisional)" if result.provisional else "Answer", prose.once(_answer(result))),
        ("Confidence", f"{result.confidence}. {course}. {NOTHING_RUN}"),
    ]
    parts = [
        Part("What broke", _broken(result, prose)),
        Part("Next steps", prose.rows(action for _, action in result.closing.next_steps)),
        Part("Still open", [_open(ledger, claim, prose) for claim in ledger.open]),
        Part("What held", prose.rows(claim.text for claim in ledger.held)),
        Part("Evidence", evidence_rows(_grounds(result), prose)),
    ]
    warnings = [signals.WARNINGS[name] for name in signals.warnings(ledger, result.rounds)]
    return Page(result.question, answer, parts, [*result.conduct.notes, *warnings], result.conduct)


def deliberation_json(result: Deliberation) -> dict[str, Any]:
    ledger = result.ledger
    return as_json(
        "deliberate",
        result.conduct,
        question=result.question,
        subject=result.subject,
        answer=_answer(result),
        rests_on=result.closing.rests_on,
        confidence=result.confidence,
        provisional=result.provisional,
        next_steps=[{"claim": claim, "action": action} for claim, action in result.closing.next_steps],
        ending=result.ending,
        signals=signals.stop_signals(ledger, result.rounds),
        warnings=signals.warnings(ledger, result.rounds),
        rounds=[{**asdict(r), "disagreement": signals.disagreement(ledger, r.number)} for r in result.rounds],
        artifacts=[{"id": artifact.id, **asdict(artifact)} for artifact in ledger.artifacts],
        **_records(ledger),
        rejected=[asdict(entry) for entry in ledger.rejected],
    )


def ledger_files(ledger: Ledger) -> dict[str, str]:
    return {
        f"{name}.jsonl": "".join(json.dumps({"version": LEDGER_VERSION, **record}) + "\n" for record in records)
        for name, records in _records(ledger).items()
    }


def _records(ledger: Ledger) -> dict[str, list[dict[str, Any]]]:
    return {
        "claims": [asdict(claim) for claim in ledger.claims],
        "verifications": [asdict(check) for check in ledger.checks],
        "decisions": [asdict(decision) for decision in ledger.decisions],
    }


def _answer(result: Deliberation) -> str:
    ledger = result.ledger
    if result.closing.answer:
        return result.closing.answer
    if ledger.decisions:
        return f"No closing answer was written. The last decision was: {ledger.decisions[-1].text}"
    if ledger.broke or ledger.held:
        return "No closing answer was written. What broke and what held so far is below."
    return "None. No claim was settled, so this is not an all-clear."


def _names(result: Deliberation) -> dict[str, str]:
    """Words for each id that a model was shown."""
    ledger, numbers = result.ledger, [held.number for held in result.rounds]
    names = {
        **_VERDICTS,
        **dict.fromkeys([*CROSSINGS, *(check_id(n, crossing) for n in numbers for crossing in CROSSINGS)], "a check"),
        **{artifact.id: f"the {ARTIFACTS[artifact.role]}" for artifact in ledger.artifacts},
    }
    entries = {entry.id: entry.text for entry in ledger.claims} | {entry.id: entry.text for entry in ledger.decisions}
    inner = prose_for(names | dict.fromkeys(entries, "another claim"), result.material)
    return names | {name: _quoted(inner.plain(text)) for name, text in entries.items()}


def _quoted(text: str) -> str:
    return f"“{text.rstrip('.')}”"


def _broken(result: Deliberation, prose: Prose) -> list[str]:
    """A row for each check that broke claims, those that the answer rests on first. Then faults that no claim names."""
    ledger, rows = result.ledger, []
    ranked = sorted(ledger.broke, key=lambda claim: claim.id not in result.closing.rests_on)
    reasons = {check.id: check.reason for check in ledger.checks}
    for check in dict.fromkeys(claim.moved_by or "" for claim in ranked):
        claims = [claim for claim in ranked if claim.moved_by == check]
        named = (_quoted(prose.plain(c.text)) + " (in part)" * (c.status == "partly_refuted") for c in claims)
        row = [f"{'; '.join(named)}.", prose.once(reasons[check]), prose.once(f"To see it: {claims[0].test}")]
        rows.append(" ".join(filter(None, row)))
    told = [reasons[claim.moved_by or ""] for claim in ranked]
    for other in ledger.checks:  # later rounds find the same faults again, in other words
        is_new = all(overlap(terms(other.reason), terms(reason)) < ELSEWHERE for reason in told)
        if other.result == "BROKEN" and is_new and not any("refuted" in move.after for move in other.moves):
            told.append(other.reason)
            rows += prose.rows([other.reason])
    return rows


def _open(ledger: Ledger, claim: Claim, prose: Prose) -> str:
    why = "".join(check.reason for check in ledger.checks if check.id == claim.moved_by)
    return f"{_quoted(prose.plain(claim.text))}. {prose.once(why)} {prose.once(f'To find out: {claim.test}')}"


def _grounds(result: Deliberation) -> list[Ground]:
    """The evidence behind the claims that the answer rests on comes first."""
    ledger = result.ledger
    deciding = {claim.moved_by for claim in ledger.claims if claim.id in result.closing.rests_on}
    first = {name for check in ledger.checks if check.id in deciding for name in check.artifacts}
    ranked = sorted(ledger.artifacts, key=lambda artifact: artifact.id not in first)
    return [ground for artifact in ranked for ground in artifact.evidence]
