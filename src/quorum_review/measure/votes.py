"""Putting labelled comments themselves to the vote, to see how well it tells accepted from rejected."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from quorum_review.ensemble.voting.ballots import hold_vote
from quorum_review.ensemble.voting.stage import settle
from quorum_review.findings import Finding, Place, Support
from quorum_review.job import Job
from quorum_review.measure.cases import Case, Label
from quorum_review.parallel import in_parallel
from quorum_review.scope.survey import Scope


@dataclass(frozen=True)
class Result:
    accepted: bool
    context: bool
    outcome: str
    kept: bool


def vote_on_labels(job: Job, case: Case) -> list[Result] | str:
    """Each label that has a place in reviewed code, once with context on demand and once without."""
    scope = job.scope
    labels = [(label, True) for label in case.issues] + [(label, False) for label in case.rejected]
    findings = [(finding, accepted) for label, accepted in labels if (finding := _as_finding(label, scope))]

    if labels and not findings:
        return "no label has a `path` and a `line` in the reviewed code"

    def run(item: tuple[tuple[Finding, bool], bool]) -> Result | str:
        (finding, accepted), context = item
        config = job.config.model_copy(update={"context": context})
        vote, failures = hold_vote(replace(job, config=config), scope, finding)
        if vote.outcome == "failed" and failures:
            return failures[-1].message
        return Result(accepted, context, vote.outcome, isinstance(settle(finding, vote), Finding))

    results = in_parallel(run, product(findings, (False, True)))
    if job.models.usage().waiting:
        return "waiting for replies"
    problem = next((result for result in results if isinstance(result, str)), None)
    return problem or [result for result in results if isinstance(result, Result)]


def _as_finding(label: Label, scope: Scope) -> Finding | None:
    if label.path is None or label.path not in scope.keys or not label.line:
        return None
    lines, last = scope.lines(label.path), max(label.end_line or 0, label.line)
    quote = "\n".join(lines[number] for number in range(label.line, last + 1) if number in lines)
    place = Place(label.path, label.line, last, quote=quote)
    return Finding("labelled/comment", place, "medium", label.summary, "", Support(1, 1, ())) if quote else None


def summarise(results: Sequence[Result]) -> dict[str, Any]:
    def row(accepted: bool, context: bool) -> dict[str, Any]:
        chosen = [result for result in results if (result.accepted, result.context) == (accepted, context)]
        return {
            "label": "accepted" if accepted else "rejected",
            "context": context,
            "comments": len(chosen),
            "kept": sum(result.kept for result in chosen),
            "outcomes": dict(sorted(Counter(result.outcome for result in chosen).items())),
        }

    return {"votes": [row(accepted, context) for accepted, context in product((True, False), (False, True))]}
