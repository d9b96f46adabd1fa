"""Saying exactly what a review looked at and what it did not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from quorum_review.ensemble.merge.filters import added_suppressions
from quorum_review.ensemble.observe.from_patterns import Hits
from quorum_review.ensemble.workers.reading import Reading
from quorum_review.ensemble.workers.schedule import Task, advice_after_overrun, estimate
from quorum_review.job import Job
from quorum_review.report import WOULD_BE_REVIEWED, FileReport, Report, Status, WorkerReport
from quorum_review.scope.select.reviewed_keys import coverage
from quorum_review.scope.survey import NO_MODEL_RULE
from quorum_review.text import plural
from quorum_review.work import Work

Readings = Sequence[tuple[Task, Reading]]

_CAUSES = {
    "budget": "over the budget",
    "deadline": "the deadline passed",
    "overflow": "too large for the model's context",
    "waiting": "waiting for replies",
    "red_flag": "no usable reply",
    "refused": "declined by the model or its content filter",
    "unavailable": "models unavailable",
}


@dataclass(frozen=True)
class FileReaders:
    """Which workers read which files."""

    by_path: Mapping[str, Readings]

    @classmethod
    def of(cls, readings: Readings) -> "FileReaders":
        by_path = defaultdict(list)
        for task, reading in readings:
            for path in dict.fromkeys(view.path for view in task.shard):
                by_path[path].append((task, reading))
        return cls(dict(by_path))

    def readers(self, path: str, rule: str) -> Set[str]:
        present = (task.assignment for task, reading in self.by_path.get(path, ()) if path not in reading.missed)
        return {seat.name for seat in present if any(held.id == rule for held in seat.rules)}

    def finished(self) -> set[str]:
        """Files that every planned worker read, on the family planned for it."""
        return {
            path
            for path, readings in self.by_path.items()
            if not any(path in r.missed or r.model.family != r.assignment.model.family for _, r in readings)
        }

    def report(self, path: str) -> FileReport:
        absent = [(task, reading) for task, reading in self.by_path[path] if path in reading.missed]
        if not absent:
            return FileReport(path, True)
        read = {
            (task.shard_number, rule.id)
            for task, reading in self.by_path[path]
            if path not in reading.missed
            for rule in task.assignment.rules
        }
        cause = _CAUSES[absent[0][1].failures[-1].kind]
        if all((task.shard_number, rule.id) in read for task, _ in absent for rule in task.assignment.rules):
            return FileReport(path, True, f"by fewer workers than planned: {cause}")
        return FileReport(path, False, f"read for only some rules: {cause}" if read else cause, missed=True)


def account(job: Job, work: Work, hits: Hits, readings: Readings, notes: Sequence[str]) -> Report:
    """A report on everything but the findings. What counts as reviewed is up to the workers alone."""
    investigations = [(task, reading) for task, reading in readings if task.is_investigation]
    discarded = dict.fromkeys(discard for _, reading in readings for discard in reading.discarded)
    readings = [(task, reading) for task, reading in readings if not task.is_investigation]
    readers, usage, scope = FileReaders.of(readings), job.models.usage(), work.scope
    files = _files(work, {path: readers.report(path) for path in readers.by_path}, hits.problems)
    finished = readers.finished() - set(hits.problems)
    unused = job.models.notes if readings else ()
    trouble = [*_failure_notes(readings), *_investigator_notes(investigations)]
    notes = [*work.notes, *unused, *trouble, *dict.fromkeys(hits.problems.values()), *notes]
    if any(reading.missed and reading.failures[-1].kind == "budget" for _, reading in investigations):
        notes.append(advice_after_overrun(job, scope.change, (*work.tasks, *work.investigations)))
    if scope.change.unlisted:
        notes.append(f"{plural(scope.change.unlisted, 'more changed file')} could not be listed and went unreviewed.")
    notes += job.models.replies_notes()
    if usage.waiting:
        notes.append(f"Waiting for replies: {plural(usage.waiting, 'request')}. Answer them and run again.")
    report = Report(
        status=_status(work, hits, files, readings, short=finished != set(readers.by_path) or usage.waiting > 0),
        files=files,
        workers=tuple(_worker(task, reading) for task, reading in readings),
        usage=usage,
        notes=tuple(notes),
        suppressions=added_suppressions(scope),
        coverage=coverage(scope.keys, work.reviewed, set() if work.focus.groups else finished),
        patterns_only=work.patterns_only or _no_model_rule(work),
        effort=job.config.effort,
        fail_on=job.config.fail_on,
        investigators=tuple(_worker(task, reading) for task, reading in investigations),
        discarded=tuple(discard.reason for discard in discarded),
        shards=_shards(work),
    )
    job.trace.write("report", status=report.status, files=files, usage=usage, notes=notes)
    return report


def dry_run_report(job: Job, work: Work) -> Report:
    planned = {view.path: FileReport(view.path, False, WOULD_BE_REVIEWED) for t in work.tasks for view in t.shard}
    return Report(
        status="skipped",
        files=_files(work, planned, {}),
        workers=tuple(map(_worker, work.tasks)),
        notes=work.notes,
        estimate=estimate(job, work.scope.change, (*work.tasks, *work.investigations)),
        investigators=tuple(map(_worker, work.investigations)),
        effort=job.config.effort,
        shards=_shards(work),
    )


def _shards(work: Work) -> tuple[tuple[str, ...], ...]:
    shards = {task.shard_number: task.shard for task in work.tasks}
    return tuple(tuple(dict.fromkeys(view.path for view in shard)) for shard in shards.values())


def _files(work: Work, sent: Mapping[str, FileReport], problems: Mapping[str, str]) -> tuple[FileReport, ...]:
    reports = work.scope.file_reports() | dict(sent)
    for path, reason in {**problems, **work.unread}.items():
        if not reports[path].missed:
            reports[path] = FileReport(path, False, reason, missed=True)
    return tuple(reports.values())


def _worker(task: Task, reading: Reading | None = None) -> WorkerReport:
    seat = task.assignment
    model = reading.model if reading else seat.model
    identity = (seat.name, task.shard_number, str(model), model.family, seat.groups, len(seat.rules))
    if reading is None:
        return WorkerReport(*identity, "planned")
    last = reading.failures[-1] if reading.failures else None
    results = (last.message if last else None, len(reading.observations), round(reading.seconds, 2))
    if not reading.missed:
        return WorkerReport(*identity, "answered", *results)
    return WorkerReport(*identity, "waiting" if last and last.kind == "waiting" else "failed", *results)


def _failure_notes(readings: Readings) -> list[str]:
    failures = [failure for _, reading in readings for failure in reading.failures if failure.kind != "waiting"]
    notes = list(dict.fromkeys({(failure.kind, failure.model): failure.message for failure in failures}.values()))
    moved = [r for _, r in readings if r.answered and r.model != r.assignment.model]
    notes += dict.fromkeys(f"{r.model} stood in for {r.assignment.model}." for r in moved)
    return notes


def _investigator_notes(investigations: Readings) -> list[str]:
    failed = [reading for _, reading in investigations if reading.missed and reading.failures[-1].kind != "waiting"]
    if not failed:
        return _failure_notes(investigations)
    files = plural(len({path for reading in failed for path in reading.missed}), "file")
    causes = " ".join(dict.fromkeys(reading.failures[-1].message for reading in failed))
    return [f"The investigator did not finish {files}, so problems that need outside code may be missing. {causes}"]


def _no_model_rule(work: Work) -> bool:
    return not work.scope.keys and any(report.reason == NO_MODEL_RULE for report in work.scope.left_out)


def _status(work: Work, hits: Hits, files: Sequence[FileReport], readings: Readings, *, short: bool) -> Status:
    if readings and not any(reading.answered for _, reading in readings):
        return "failed"
    if short or _no_model_rule(work) or work.scope.change.unlisted or any(report.missed for report in files):
        return "partial"
    return "complete" if hits.observations or work.scope.files.keys() - work.scope.secrets_only else "skipped"
