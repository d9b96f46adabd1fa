"""What `decide` concluded, as a page, an ADR and JSON."""

from collections import Counter
from dataclasses import asdict
from itertools import groupby
from typing import Any

from quorum_review.panel.choice import Round, Stance
from quorum_review.panel.decide import Decision
from quorum_review.panel.statements import distinct
from quorum_review.render.panel import NOTHING_RUN, Page, Part, as_document, as_json, evidence_rows, prose_for
from quorum_review.render.panel_prose import Prose
from quorum_review.text import plural


def decision_page(decision: Decision, *, with_context: bool = False) -> Page:
    """Whoever asked knows the context. A later reader of the record does not."""
    count, record = decision.count, decision.record
    prose = prose_for({member.name: f"the {member.role}" for member in decision.members}, decision.material)
    label = "Decision (proposed, provisional)" if decision.provisional else "Decision (proposed)"
    if count.choice:
        answer = [
            (label, f"{count.choice.rstrip('.')}. {prose.once(record.summary)}"),
            ("Confidence", f"{decision.confidence}. {_support(decision)} {NOTHING_RUN}"),
            ("Dissent", _dissent(decision, prose)),
        ]
    else:
        why = "Every member abstained." if decision.rounds else "The panel stopped before any member took a stance."
        answer = [("No decision (provisional)", f"{why} Nothing was run.")]
    grounds = [ground for stance in (*count.backers, *count.dissenters) for ground in stance.reasons]
    rejected = [f"{option}: {prose.plain(why)}" if why else option for option, why in record.rejected]
    parts = [
        Part("Context", prose.rows([decision.context] * with_context)),
        Part("Reasons", prose.rows(record.reasons)),
        Part("Rejected options", rejected),
        Part("More from the dissent", prose.rows(point for stance in count.dissenters for point in _case(stance))),
        Part("Risks", prose.rows(record.risks)),
        Part("Follow-ups", prose.rows(record.follow_ups)),
        Part("Evidence", evidence_rows(grounds, prose)),
        Part("Members and rounds", _course(decision), background=True),
    ]
    return Page(decision.question, answer, parts, decision.conduct.notes, decision.conduct)


def adr(decision: Decision) -> str:
    page = decision_page(decision, with_context=True)
    return as_document(page, "proposed (provisional)" if decision.provisional else "proposed")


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
    points = (ground.point for ground in stance.reasons if ground.found is not False)
    return distinct([*stance.concerns, *points]) or distinct([stance.share])


def _dissent(decision: Decision, prose: Prose) -> str:
    if not (dissenters := decision.count.dissenters):
        return "none."
    sides = "; ".join(
        f"{' and '.join(_role(decision, stance) for stance in dissenters if stance.option == option)} chose “{option}”"
        for option in dict.fromkeys(stance.option for stance in dissenters)
    )
    return f"{sides}. {prose.once(''.join(_case(dissenters[0])[:1]))}"


def _course(decision: Decision) -> list[str]:
    """Who sat on which model, and each tally that differs from the one before."""
    if not decision.rounds:
        return []
    seats: dict[str, list[str]] = {}
    for place, member in enumerate(decision.members):
        models = ", ".join(distinct(held.stances[place].model or "" for held in decision.rounds))
        seats.setdefault(models or "absent", []).append(member.role + " (chair)" * (place == 0))
    rows = [f"{', '.join(roles)}: {models}" for models, roles in seats.items()]
    for tally, alike in groupby(enumerate(decision.rounds, 1), key=lambda numbered: _tally(numbered[1])):
        names = [f"{number}{' (a challenge)' * (held.kind == 'challenge')}" for number, held in alike]
        rows.append(f"Round{'s' * (len(names) > 1)} {', '.join(names)}: {tally}")
    return rows


def _tally(held: Round) -> str:
    votes = Counter(stance.option or "no vote" for stance in held.stances)
    return ", ".join(f"{option} ({number})" for option, number in votes.most_common())
