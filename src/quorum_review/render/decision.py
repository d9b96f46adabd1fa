"""What `decide` concluded, as a page, an ADR and JSON."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from quorum_review.panel.choice import Round, Stance
from quorum_review.panel.decide import Decision
from quorum_review.panel.statements import Ground, distinct
from quorum_review.render.panel import Page, Part, as_document, as_json
from quorum_review.text import clip, plural

_MOST_EVIDENCE = 8
_LONGEST_QUOTE = 160


def decision_page(decision: Decision) -> Page:
    count, record = decision.count, decision.record
    label = "Decision (proposed, provisional)" if decision.provisional else "Decision (proposed)"
    if count.choice:
        answer = [
            (label, f"{count.choice.rstrip('.')}. {record.summary}"),
            ("Confidence", f"{decision.confidence}. {_support(decision)}"),
            ("Dissent", _dissent(decision)),
        ]
    else:
        why = "Every member abstained." if decision.rounds else "The panel stopped before any member took a stance."
        answer = [("No decision (provisional)", why)]
    parts = [
        Part("Context", [decision.context] * bool(decision.context and count.choice)),
        Part("Reasons", record.reasons),
        Part("Rejected options", [f"{option}: {why}" if why else option for option, why in record.rejected]),
        Part("Dissent", [_dissenter(decision, stance) for stance in count.dissenters]),
        Part("Risks", record.risks),
        Part("Follow-ups", record.follow_ups),
        Part("Evidence from the repository", _evidence(decision)),
        Part("Members and rounds", _course(decision), background=True),
    ]
    return Page(decision.question, answer, parts, decision.conduct.notes, decision.conduct)


def adr(decision: Decision) -> str:
    return as_document(decision_page(decision), "proposed (provisional)" if decision.provisional else "proposed")


def decision_json(decision: Decision) -> dict[str, Any]:
    count, record = decision.count, decision.record
    return as_json(
        "decide",
        decision.conduct,
        question=decision.question,
        choice=count.choice,
        confidence=decision.confidence,
        converged=decision.converged,
        provisional=decision.provisional,
        tied_with=count.tied_with,
        dissent=[asdict(stance) for stance in count.dissenters],
        abstained=[stance.member for stance in count.abstainers],
        adr={
            "status": "proposed",
            "context": decision.context,
            **asdict(record),
            "rejected": [{"option": option, "why": why} for option, why in record.rejected],
        },
        options=decision.slate,
        members=[
            {"name": member.name, "role": member.role, "model": str(member.model), "chair": place == 0}
            for place, member in enumerate(decision.members)
        ],
        rounds=[asdict(held) for held in decision.rounds],
    )


def _support(decision: Decision) -> str:
    count = decision.count
    parts = [f"{len(count.backers)} of {count.seats} members chose it"]
    if count.abstainers:
        parts.append(f"{len(count.abstainers)} abstained")
    if count.tied_with:
        parts.append(f"it is tied with {' and '.join(count.tied_with)}")
    course = "converged" if decision.converged else "did not converge"
    return f"{'; '.join(parts)}. The panel {course} in {plural(len(decision.rounds), 'round')}."


def _role(decision: Decision, stance: Stance) -> str:
    return next(member.role for member in decision.members if member.name == stance.member)


def _case(stance: Stance) -> tuple[str, ...]:
    return distinct([*stance.concerns, *map(str, stance.reasons)]) or distinct([stance.share])


def _dissent(decision: Decision) -> str:
    if not (dissenters := decision.count.dissenters):
        return "none."
    sides = "; ".join(f"{_role(decision, stance)} chose “{stance.option}”" for stance in dissenters)
    return f"{sides.rstrip('.')}. {clip(''.join(_case(dissenters[0])[:1]), 300)}"


def _dissenter(decision: Decision, stance: Stance) -> str:
    return " ".join(
        [f"{_role(decision, stance)}, for {stance.option} ({stance.confidence} confidence).", *_case(stance)]
    )


def _evidence(decision: Decision) -> list[str]:
    """One row for each quote, those that were found first. The reasons above have made the points."""
    stances = (*decision.count.backers, *decision.count.dissenters)
    cited = {(ground.path, ground.quote): ground for stance in stances for ground in stance.reasons if ground.path}
    ranked = sorted(cited.values(), key=lambda ground: not ground.found)
    return [_quoted(ground) if ground.found else str(ground) for ground in ranked[:_MOST_EVIDENCE]]


def _quoted(ground: Ground) -> str:
    quote = clip(ground.quote or "", _LONGEST_QUOTE).replace("`", "'")
    return f"`{ground.path}`: `{quote}`"


def _course(decision: Decision) -> list[str]:
    if not decision.rounds:
        return []
    seats = zip(decision.members, zip(*(held.stances for held in decision.rounds), strict=True), strict=True)
    members = [
        f"{member.role}{' (chair)' * (place == 0)}: {', '.join(distinct(s.model or '' for s in stances)) or 'absent'}"
        for place, (member, stances) in enumerate(seats)
    ]
    return [*members, *(f"Round {n}, {held.kind}: {_tally(held)}" for n, held in enumerate(decision.rounds, 1))]


def _tally(held: Round) -> str:
    votes = Counter(stance.option or "no vote" for stance in held.stances)
    return ", ".join(f"{option} ({number})" for option, number in votes.most_common())
