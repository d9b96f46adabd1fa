"""The two steps around a review that has a past: what it is told beforehand, and what is kept afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from quorum_review.ensemble.merge.reviewed_code import REVIEWED_BEFORE
from quorum_review.findings import Finding
from quorum_review.history.dismissals import apply_dismissals, with_claims_of_fixes, with_surroundings
from quorum_review.history.match import recognise
from quorum_review.history.records import Record, State
from quorum_review.history.relocate import FindingLocator
from quorum_review.history.update import (
    add_findings,
    carry_set_aside,
    follow,
    is_known,
    keep_open_if_file_unreviewed,
    stays_aside,
)
from quorum_review.job import Job
from quorum_review.pipeline import Memory
from quorum_review.report import Report
from quorum_review.scope.view.secrets import hide_secrets


@dataclass(frozen=True)
class Reconciled:
    report: Report
    records: Sequence[Record]  # ranked
    set_aside: Sequence[Record]
    news: Mapping[str, Finding]  # by the id of each one's record


def locator_for(job: Job) -> FindingLocator:
    return FindingLocator(hide_secrets(job.change, job.rulebook), job.config, job.rulebook.rules)


def memory_of(state: State, records: Sequence[Record], locator: FindingLocator, *, again: bool) -> Memory:
    """`records` have been followed to their present places."""
    covered, set_aside = state.coverage, follow(_still_aside(state, records), locator)
    # To reopen a mended finding, a candidate has to pass the editor and the vote like a new one.
    standing = [record for record in records if not record.mended]

    def knows(finding: Finding) -> bool:
        return is_known(finding, standing, locator) or (not again and stays_aside(finding, set_aside, locator))

    still_open = [record for record in records if record.fate == "open" and not record.awaits_comment]
    dismissed = [record for record in records if record.turned_down and not record.fixed]
    listed = [r.finding for r in set_aside if r.aside_reason == REVIEWED_BEFORE and r.fate == "open"]
    return Memory(
        reviewed=covered.files | covered.edits,
        again=again,
        knows=knows,
        still_open=tuple(locator.quoted(record.finding) for record in still_open),
        dismissed=tuple(locator.quoted(record.finding) for record in dismissed),
        fixed=tuple(record.finding for record in records if record.fate == "fixed"),
        listed=tuple(replace(locator.quoted(finding), anchor=locator.anchor(finding.place)) for finding in listed),
    )


def reconcile(
    report: Report,
    state: State,
    stored: Sequence[Record],
    locator: FindingLocator,
    commit: str,
    *,
    may_fix: bool = True,
) -> Reconciled:
    """Merge a review into the stored records. With `may_fix` off, none becomes fixed."""
    known = with_claims_of_fixes(follow(stored, locator), locator, report.fail_on)
    report, set_aside = carry_set_aside(report, _still_aside(state, known), known, locator, commit)
    if not report.workers:  # nothing was read again, so "No findings" must still own up to these
        report = replace(report, discarded=state.discarded)
    records, news = add_findings(known, report, locator, commit)
    if not may_fix:  # only now, so that a finding that was raised again has moved to its edited line
        unfixed = {record.id: record for record in follow(stored, locator, may_fix=False)}
        records = [unfixed.get(record.id, record) if record.fixed else record for record in records]
    records = keep_open_if_file_unreviewed(records, stored, report, locator)
    # What is on record is not also listed as set aside, even if its comment has yet to be posted.
    listed = tuple(item for item in report.set_aside if recognise(item.finding, known, locator)[1])
    judged = with_claims_of_fixes(apply_dismissals(records, report.fail_on), locator, report.fail_on)
    judged = with_surroundings(judged, report, locator, is_latest=may_fix)
    return Reconciled(replace(report, set_aside=listed), judged, set_aside, news)


def _still_aside(state: State, followed: Sequence[Record]) -> list[Record]:
    """What was set aside, without the repeats of findings whose code has since changed: those need judging anew."""
    present = {record.id: (record.gone, record.code) for record in followed}
    changed = [old for old in state.records if present.get(old.id) != (old.gone, old.code)]
    places = [spot.place for record in changed for spot in record.spots if not spot.gone]
    return [r for r in state.voted_down if not (r.aside_as == "repeat" and any(map(r.finding.place.overlaps, places)))]
