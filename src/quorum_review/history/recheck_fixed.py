"""Findings that are mended on other lines than their own, as by a guard above them."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from quorum_review.ensemble.voting.ballots import recheck
from quorum_review.errors import ServiceError
from quorum_review.findings import Finding, Vote
from quorum_review.history.match import recognise
from quorum_review.history.records import Amendments, Record, amend
from quorum_review.history.relocate import FindingLocator
from quorum_review.job import Job
from quorum_review.pipeline import Focus
from quorum_review.report import Report, noting
from quorum_review.text import plural

_UNKNOWN = "?"  # a context that is equal to none


def recheck_findings(
    job: Job,
    records: Sequence[Record],
    report: Report,
    locator: FindingLocator,
    asked_for: Focus | None,
    *,
    pushed: bool,
    how_to_retry: str = "Comment /review to try again.",
) -> tuple[Report, Amendments]:
    """Have verifiers judge the findings that may have been mended. `asked_for` is given after `/review`.

    Returns the report with what that cost, and what it changes in the records.
    """
    started = time.monotonic()
    # A record from before contexts were stored takes the present one, unless there is new code.
    has_new_code = pushed and bool(report.workers or report.patterns_only)
    changes: dict[str, Mapping[str, Any]] = {
        record.id: {"stood_in": _UNKNOWN if has_new_code else locator.context(record)}
        for record in records
        if not record.stood_in
    }
    doubted = _in_doubt(amend(records, changes), report, locator, asked_for) if job.models.lineup.verifiers else []
    if not doubted:
        return report, changes
    votes = _vote_on(job, doubted, locator)
    judged = {record.id: change for record in doubted if (change := after_votes(record, votes[record.id], locator))}
    if unjudged := len(doubted) - len(judged):
        kept = plural(unjudged, "earlier finding")
        report = noting(report, f"Verifiers could not check whether the new code mends {kept}. {how_to_retry}")
    changes |= {key: {**changes.get(key, {}), **change} for key, change in judged.items()}
    seconds = report.seconds + time.monotonic() - started
    return replace(report, usage=job.models.usage(), seconds=seconds), changes


def _in_doubt(
    records: Sequence[Record], report: Report, locator: FindingLocator, asked_for: Focus | None
) -> list[Record]:
    """The findings that this review did not raise again, and whose context has changed since they were last judged.

    After `/review` the context does not matter.
    """
    if report.status == "failed":
        return []
    raised = {key for finding in report.findings for key in recognise(finding, records, locator)[0]}
    unread = {file.path for file in report.files if not file.reviewed}

    def is_in_doubt(record: Record) -> bool:
        paths = [spot.path for spot in record.spots if not spot.gone]
        if record.fate != "open" or record.id in raised or unread.intersection(paths):
            return False
        if asked_for is None:
            return record.stood_in != locator.context(record) or bool(record.mended_by)
        in_groups = not asked_for.groups or record.finding.group in asked_for.groups
        return in_groups and all(map(asked_for.includes, paths))

    return list(filter(is_in_doubt, records))


def _vote_on(job: Job, records: Sequence[Record], locator: FindingLocator) -> dict[str, list[Vote]]:
    """A finding is mended only if it is at all of its places, so the others are judged only once the first is."""
    load_cited(records, locator)
    claims = {record.id: [locator.quoted(claim) for claim in _one_for_each_place(record.finding)] for record in records}
    first_votes = recheck(job, [first for first, *_ in claims.values()])
    votes = {key: [vote] for key, vote in zip(claims, first_votes, strict=True)}
    others = [(key, claim) for key in claims if votes[key][0].outcome == "REFUTED" for claim in claims[key][1:]]
    for (key, _), vote in zip(others, recheck(job, [claim for _, claim in others]), strict=True):
        votes[key].append(vote)
    return votes


def load_cited(records: Sequence[Record], locator: FindingLocator) -> None:
    """Verifiers are shown the code that a finding cites. If GitHub fails, they can do without."""
    with suppress(ServiceError):
        locator.load({spot.path for record in records for spot in record.outside})


def after_votes(record: Record, votes: Sequence[Vote], locator: FindingLocator) -> Mapping[str, Any]:
    """What these votes change in the record: nothing if one could not be held."""
    outcomes = {vote.outcome for vote in votes}
    if outcomes == {"REFUTED"}:
        evidence = "\n".join(ballot.evidence for vote in votes for ballot in vote.ballots)
        files = locator.files_quoted(evidence, record)
        return {"mended_in": locator.context(record, files), "mended_by": files}
    if outcomes <= {"REFUTED", "failed"}:
        return {}
    return {"stood_in": locator.context(record), "mended_in": "", "mended_by": ()}


def _one_for_each_place(finding: Finding) -> list[Finding]:
    return [replace(finding, place=place, also=(), merged=(), vote=None) for place in (finding.place, *finding.also)]
