"""One last call that reads the findings together. It cannot add or lose one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from quorum_review.ensemble.merge.draft import Draft
from quorum_review.ensemble.schemas import Lens, RawConflict, SynthesisReply
from quorum_review.findings import Finding
from quorum_review.job import Job
from quorum_review.models.types import Failure, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.report import Conflict, Synthesis
from quorum_review.text import clip

_PRECEDENCE = get_args(Lens)
_LENS_OF_GROUP: dict[str, Lens] = {
    "security": "security",
    "performance": "performance",
    "logic": "correctness",
    "concurrency": "correctness",
    "errors": "correctness",
    "contracts": "correctness",
}
_LONGEST = 600


def add_synthesis(draft: Draft) -> Draft:
    if not (draft.job.config.rigour.synthesis and draft.may_ask and (findings := draft.new_findings)):
        return draft
    result = synthesise(draft.job, findings)
    if isinstance(result, Failure):
        return draft.noting(f"There is no synthesis. {result.message}")
    return replace(draft, synthesis=result)


def synthesise(job: Job, findings: Sequence[Finding]) -> Synthesis | Failure:
    verifiers = job.models.lineup.verifiers
    listing = "\n\n".join(
        f"{number}. [{f.severity}, {f.rule}{', disputed' * f.disputed}] {_name(f)}\n{f.explanation}"
        for number, f in enumerate(findings, 1)
    )
    system = prompt("synthesis", language=job.config.language)
    request = Request("synthesis", "synthesis", verifiers[0], system, data_block("findings", listing), SynthesisReply)
    result, _ = job.models.ask_any(request, verifiers)
    if isinstance(result, Failure):
        return result
    synthesis = assemble(result.value, findings)
    job.trace.write("synthesis", synthesis=synthesis)
    return synthesis


def assemble(reply: SynthesisReply, findings: Sequence[Finding]) -> Synthesis:
    """A step for every finding, whatever the reply left out, and each conflict settled by precedence."""
    numbered = dict(enumerate(findings, 1))
    actions = {step.finding: step.action.strip() for step in reply.steps}
    brief = (f"{_place(f)}: {clip(actions.get(number) or f.claim, _LONGEST)}" for number, f in numbered.items())
    real = {frozenset((c.first, c.second)): c for c in reply.conflicts if len({c.first, c.second} & set(numbered)) == 2}
    conflicts = (_settle(conflict, numbered) for conflict in real.values())
    return Synthesis(clip(reply.summary.strip(), _LONGEST), tuple(conflicts), tuple(brief))


def _settle(conflict: RawConflict, numbered: dict[int, Finding]) -> Conflict:
    """The model's word on a finding's lens counts only for a team's own groups. Rank breaks a tie."""
    sides = {conflict.first: conflict.first_lens, conflict.second: conflict.second_lens}
    order = sorted(sides, key=lambda n: (_PRECEDENCE.index(_LENS_OF_GROUP.get(numbered[n].group, sides[n])), n))
    names = tuple(_name(numbered[number]) for number in order)
    return Conflict(names, names[0], clip(conflict.tension.strip(), _LONGEST))


def _place(finding: Finding) -> str:
    return ", ".join(f"{place.path}:{place.line}" for place in (finding.place, *finding.also[:5]))


def _name(finding: Finding) -> str:
    return f"{finding.title} ({_place(finding)})"
