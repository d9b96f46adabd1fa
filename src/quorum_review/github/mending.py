"""Findings that are mended on other lines than their own, as by a guard above them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from quorum_review.ensemble.vote import recheck
from quorum_review.errors import ServiceError
from quorum_review.findings import Finding, Vote
from quorum_review.github.code import Code
from quorum_review.github.recognition import recognise
from quorum_review.github.state import Amendments, Record
from quorum_review.job import Job
from quorum_review.pipeline import Focus
from quorum_review.report import Report
from quorum_review.text import plural

_UNKNOWN = "?"  # a context that is equal to none


def with_contexts(records: Sequence[Record], code: Code, *, pushed: bool) -> Amendments:
    """A record from before contexts were stored takes the present one, unless the code has changed since."""
    return {r.id: {"stood_in": _UNKNOWN if pushed else code.context(r)} for r in records if not r.stood_in}


def in_doubt(records: Sequence[Record], report: Report, code: Code, asked_for: Focus | None) -> list[Record]:
    """The findings that this review did not raise again, and whose context has changed since they were last judged.

    After `/review`, which gives `asked_for`, the context does not matter.
    """
    if report.status == "failed":
        return []
    raised = {key for finding in report.findings for key in recognise(finding, records, code)[0]}
    unread = {file.path for file in report.files if not file.reviewed}

    def is_in_doubt(record: Record) -> bool:
        paths = [spot.path for spot in record.spots if not spot.gone]
        # Someone may have resolved the thread of a mended finding. It should go on counting as fixed.
        undecided = record.fate == "open" or (record.dismissed and bool(record.mended_in) and not record.fixed)
        if not undecided or record.id in raised or unread.intersection(paths):
            return False
        if asked_for is None:
            return record.stood_in != code.context(record) or bool(record.mended_by)
        in_groups = not asked_for.groups or record.finding.group in asked_for.groups
        return in_groups and all(map(asked_for.includes, paths))

    return list(filter(is_in_doubt, records))


def judge_again(job: Job, records: Sequence[Record], code: Code) -> tuple[Amendments, tuple[str, ...]]:
    """Ask verifiers whether each problem is still there. The notes say for how many they could not be asked."""
    if not records or not job.models.lineup.verifiers:
        return {}, ()
    load_cited(records, code)
    claims = {record.id: [code.quoted(claim) for claim in _one_for_each_place(record.finding)] for record in records}
    votes = {key: [vote] for key, vote in zip(claims, recheck(job, [c[0] for c in claims.values()]), strict=True)}
    # A finding is mended only if it is at all of its places, so the others matter only once the first is.
    others = [(key, claim) for key in claims if votes[key][0].outcome == "REFUTED" for claim in claims[key][1:]]
    for (key, _), vote in zip(others, recheck(job, [claim for _, claim in others]) if others else (), strict=True):
        votes[key].append(vote)

    amendments = {record.id: after_votes(record, votes[record.id], code) for record in records}
    unjudged = sum(not changes for changes in amendments.values())
    note = f"Kept open, as verifiers could not check whether the new code mends them: {plural(unjudged, 'finding')}."
    return amendments, (note,) if unjudged else ()


def load_cited(records: Sequence[Record], code: Code) -> None:
    """Verifiers are shown the code that a finding cites. If GitHub fails, they can do without."""
    with suppress(ServiceError):
        code.load({spot.path for record in records for spot in record.outside})


def after_votes(record: Record, votes: Sequence[Vote], code: Code) -> Mapping[str, Any]:
    """What these votes change in the record: nothing if one could not be held."""
    outcomes = {vote.outcome for vote in votes}
    if outcomes == {"REFUTED"}:
        evidence = "\n".join(ballot.evidence for vote in votes for ballot in vote.ballots)
        files = code.files_quoted(evidence, record)
        return {"mended_in": code.context(record, files), "mended_by": files}
    if outcomes <= {"REFUTED", "failed"}:
        return {}
    return {"stood_in": code.context(record), "mended_in": "", "mended_by": ()}


def _one_for_each_place(finding: Finding) -> list[Finding]:
    return [replace(finding, place=place, also=(), merged=(), vote=None) for place in (finding.place, *finding.also)]
