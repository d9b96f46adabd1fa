"""Drafting a fix and having independent critics check it before it is offered."""

from dataclasses import replace

from quorum_review.ensemble.merge.draft import Draft
from quorum_review.ensemble.observe.suggestion import can_replace, flaw, tidy
from quorum_review.ensemble.schemas import CritiqueReply, FixReply
from quorum_review.ensemble.voting.claim import code_around, describe_claim
from quorum_review.findings import Finding
from quorum_review.job import Job
from quorum_review.models.types import Answer, Failure, Model, Request
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.scope.survey import Scope

ROUNDS = 2
CRITICS = 2


def review_fixes(draft: Draft) -> Draft:
    """Findings past the comment cap are not checked, so they offer no fix."""
    job = draft.job
    if not (job.config.rigour.review_fixes and draft.may_ask):
        return draft
    new = [finding for finding in draft.new_findings if not finding.overflow]
    at_once = job.models.calls_at_once
    fixed = dict(zip(new, in_parallel(lambda f: with_reviewed_fix(job, draft.scope, f), new, at_once), strict=True))
    kept = draft.reduction.kept
    return draft.keeping(tuple(fixed.get(f, replace(f, suggestion=None) if f.overflow else f) for f in kept))


def with_reviewed_fix(job: Job, scope: Scope, finding: Finding) -> Finding:
    """The finding with a suggestion that every critic approved, or with none."""
    bare = replace(finding, suggestion=None)
    models = [model for model in job.models.lineup.verifiers if not job.models.is_down(model)]
    view = scope.view(finding.place.path) if finding.place.path in scope.keys else None
    if not models or view is None or not can_replace(view, finding.place, finding.anchor):
        return bare
    drafter = models[0]
    critics = [model for model in models if model.family != drafter.family] or models
    case = f"{data_block('code', code_around(finding, scope))}\n{describe_claim(finding, job.rulebook)}"
    draft, objections = finding.suggestion, list[str]()
    for number in range(1, ROUNDS + 1):
        earlier = [data_block("draft", draft)] if draft else []
        text = "\n".join([case, *earlier, *(data_block("objection", objection) for objection in objections)])
        result = job.models.ask(Request("fix", "drafter", drafter, prompt("fix"), text, FixReply, 4000))
        if isinstance(result, Failure) or not result.value.replacement:
            break
        draft = tidy(result.value.replacement)
        problem = flaw(view, finding.place, finding.anchor, draft)
        found = [f"It cannot be offered: {problem}."] if problem else _criticise(job, critics, case, draft)
        job.trace.write("fix", place=finding.place, round=number, draft=draft, objections=found)
        if found is None:
            break
        if not found:
            return replace(finding, suggestion=draft)
        objections = found
    return bare


def _criticise(job: Job, critics: list[Model], case: str, draft: str) -> list[str] | None:
    """The objections of critics who do not see each other; None if one of them could not be heard."""
    text = f"{case}\n{data_block('fix', draft)}"
    requests = [
        Request("fix", f"critic{seat}", critics[seat % len(critics)], prompt("fix_critic"), text, CritiqueReply, 4000)
        for seat in range(CRITICS)
    ]
    replies = [result.value for result in in_parallel(job.models.ask, requests) if isinstance(result, Answer)]
    if len(replies) < CRITICS:
        return None
    return [objection for r in replies if not r.approve for objection in r.objections or ["It was not approved."]]
