"""What `deliberate` found, as a page, as JSON and as the three ledger files."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from quorum_review.panel import signals
from quorum_review.panel.deliberate import Deliberation
from quorum_review.panel.ledger import Claim, Ledger
from quorum_review.render.panel import Page, Part, as_json
from quorum_review.text import clip, plural

LEDGER_VERSION = 1
_ENDINGS = {
    "signals": "It ended after",
    "rounds": "It used its budget of",
    "calls": "It reached the call limit after",
    "halted": "It was cut short after",
}
_IN_THE_ANSWER = 2
_LONGEST_IN_THE_ANSWER = 200


def deliberation_page(result: Deliberation) -> Page:
    ledger = result.ledger
    counts = f"{len(ledger.broke)} broke, {len(ledger.held)} held, {len(ledger.open)} open"
    course = f"{_ENDINGS[result.ending]} {plural(len(result.rounds), 'round')}"
    answer = [
        ("Answer (provisional)" if result.provisional else "Answer", _answer(result)),
        ("Confidence", f"{result.confidence}. Claims: {counts}. {course}."),
    ]
    if ledger.broke or ledger.held:
        answer += [("Broke", _foremost(result, ledger.broke)), ("Held", _foremost(result, ledger.held))]
    checks = [
        f"{check.id} {check.result} ({' × '.join(check.artifacts)}): {check.reason}"
        for check in ledger.checks
        if check.result != "NOT_APPLICABLE"
    ]
    decisions = [f"{d.id}: {d.text} ({', '.join(d.claims + d.checks)})" for d in ledger.decisions]
    told = len(ledger.held) <= _IN_THE_ANSWER and all(len(c.text) <= _LONGEST_IN_THE_ANSWER for c in ledger.held)
    parts = [
        Part("What broke", [_broken(ledger, claim) for claim in ledger.broke]),
        Part("Next steps", [f"{action} ({claim})" for claim, action in result.closing.next_steps]),
        Part("What held", [f"{claim.id}: {claim.text}" for claim in ledger.held if not told]),
        Part("Still open", [f"{claim.id}: {claim.text} To find out: {claim.test}" for claim in ledger.open]),
        Part("Ledger", [*decisions, *checks], background=True),
        Part("Rejected by the ledger", [f"{entry.entry} ({entry.why})" for entry in ledger.rejected], background=True),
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


def _foremost(result: Deliberation, claims: Sequence[Claim]) -> str:
    """The claims that the answer rests on come first."""
    ranked = sorted(claims, key=lambda claim: claim.id not in result.closing.rests_on)
    shown = [
        f"“{clip(claim.text.rstrip('.'), _LONGEST_IN_THE_ANSWER)}” ({_name(claim)})"
        for claim in ranked[:_IN_THE_ANSWER]
    ]
    more = [f"and {len(claims) - len(shown)} more"] * (len(claims) > len(shown))
    return "; ".join(shown + more) + "." if shown else "none of the claims that were checked."


def _name(claim: Claim) -> str:
    return f"{claim.id}, in part" if claim.status == "partly_refuted" else claim.id


def _broken(ledger: Ledger, claim: Claim) -> str:
    reason = next(check.reason for check in ledger.checks if check.id == claim.moved_by)
    return f"{_name(claim)}: “{claim.text.rstrip('.')}”. {reason} To see it: {claim.test}"
