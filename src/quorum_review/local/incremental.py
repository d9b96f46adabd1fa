"""Reviewing what has changed since the last run, listing what is open, and dismissing a finding."""

from dataclasses import replace

from quorum_review import __version__, pipeline
from quorum_review.errors import UsageError
from quorum_review.history.ids import record_named
from quorum_review.history.recheck_fixed import recheck_findings
from quorum_review.history.reconcile import memory_of
from quorum_review.history.records import Record, amend, digest
from quorum_review.job import Job
from quorum_review.local.checkout import Checkout
from quorum_review.local.store import Store
from quorum_review.local.tracker import Tracker
from quorum_review.report import Report, Status, noting

_NEVER_RUN = "No review of this branch is remembered. Run `quorum-review review` with --incremental or --agent."


def review(tracker: Tracker, *, dry_run: bool = False) -> Report:
    job, before, store = tracker.job, tracker.before, tracker.store
    known, scan = memory_of(before.state, tracker.records, tracker.locator, again=False), _scan_digest(job)
    if scan == before.scan:
        known = replace(known, unmatched=frozenset(job.scope.files) - before.matched)
    report = pipeline.review(job, replace(known, reviewed=tracker.reviewed(before.reviewed)), dry_run=dry_run)
    if dry_run:
        return tracker.explained(report)
    matched = _files_with_results(report)
    report, judgements = recheck_findings(
        job, tracker.records, report, tracker.locator, None, pushed=True, how_to_retry="Run this command again."
    )
    with store.locked():  # it is read afresh, as other runs and dismissals have had the length of a review
        memory, report = tracker.merge(store.read(), report, judgements, report.coverage.files | report.coverage.edits)
        try:
            store.write(memory.updated(scan=scan, matched=matched))
        except UsageError as error:  # the review has been paid for
            return noting(report, f"This run is not remembered: {error}")
    return report


def _scan_digest(job: Job) -> str:
    """All that the patterns' results depend on."""
    texts = [list(lines.values()) for lines in job.scope.plain_lines.values()]
    return digest(repr((__version__, job.change.files, texts, job.rulebook.rules, job.config)), 20)


def _files_with_results(report: Report) -> frozenset[str]:
    findings = (*report.findings, *(entry.finding for entry in report.set_aside))
    places = (place for f in findings for place in (f.place, *f.also, *(item.place for item in f.merged)))
    return frozenset((*(place.path for place in places), *(file.path for file in report.files if file.missed)))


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
