"""Reviewing what has changed since the last run, listing what is open, and dismissing a finding."""

from dataclasses import replace

from quorum_review import pipeline
from quorum_review.errors import UsageError
from quorum_review.history.ids import record_named
from quorum_review.history.recheck_fixed import recheck_findings
from quorum_review.history.reconcile import memory_of
from quorum_review.history.records import Record, amend
from quorum_review.local.checkout import Checkout
from quorum_review.local.store import Store
from quorum_review.local.tracker import Tracker
from quorum_review.report import Report, Status, noting

_NEVER_RUN = "No review of this branch is remembered. Run `quorum-review review` with --incremental or --agent."


def review(tracker: Tracker, *, dry_run: bool = False) -> Report:
    job, before, store = tracker.job, tracker.before, tracker.store
    known = memory_of(before.state, tracker.records, tracker.locator, again=False)
    report = pipeline.review(job, replace(known, reviewed=tracker.reviewed(before.reviewed)), dry_run=dry_run)
    if dry_run:
        return tracker.explained(report)
    report, judgements = recheck_findings(
        job, tracker.records, report, tracker.locator, None, pushed=True, how_to_retry="Run this command again."
    )
    with store.locked():  # it is read afresh, as other runs and dismissals have had the length of a review
        memory, report = tracker.merge(store.read(), report, judgements, report.coverage.files | report.coverage.edits)
        try:
            store.write(memory)
        except UsageError as error:  # the review has been paid for
            return noting(report, f"This run is not remembered: {error}")
    return report


def open_findings(tracker: Tracker) -> Report:
    """What the memory says of the code as it is now. It calls no model and writes nothing."""
    job, memory = tracker.job, tracker.before
    if not memory.start:
        return Report("skipped", notes=tuple(filter(None, [tracker.store.problem, _NEVER_RUN])))
    owed = job.scope.unreviewed_paths(tracker.reviewed(memory.reviewed, memory.self_reviewed))
    files = job.scope.file_reports(owed, "not reviewed as it is now")
    status: Status = "partial" if any(file.missed for file in files.values()) else "complete"
    report = Report(
        status if job.scope.keys else "skipped",
        files=tuple(files.values()),
        notes=("To bring this up to date, review again with --incremental or --agent.",) if owed else (),
        effort=job.config.effort,
        fail_on=job.config.fail_on,
        self_review=len(job.scope.unreviewed_paths(tracker.reviewed(memory.reviewed))) > len(owed),
    )
    return tracker.merge(memory, report, {})[1]


def dismiss(checkout: Checkout, typed_id: str, reason: str) -> Record:
    """Returns the record as it was before."""
    store = Store(checkout)
    with store.locked():
        memory = store.read()
        if not memory.start:
            raise UsageError(f"{store.problem} {_NEVER_RUN}".strip())
        record = record_named(typed_id, memory.state.records)
        state = memory.state.updated(records=amend(memory.state.records, {record.id: {"rejected": True}}))
        store.write(memory.updated(state=state, reasons={**memory.reasons, record.id: reason}))
    return record
