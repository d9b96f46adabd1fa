"""A review from start to finish: scope, fan out, reduce, verify, report."""

import time
from dataclasses import replace

from quorum_review.accounting import Attendance, Readings, account, dry_run_report
from quorum_review.ensemble.fanout import fan_out
from quorum_review.ensemble.filters import above, as_ignored, capped, split_suppressed
from quorum_review.ensemble.fixes import with_reviewed_fix
from quorum_review.ensemble.hits import Hits, match_patterns
from quorum_review.ensemble.reduce import Reduction, reduce
from quorum_review.ensemble.synthesis import synthesise
from quorum_review.ensemble.verify import verify
from quorum_review.job import Job
from quorum_review.models.call import Failure
from quorum_review.parallel import in_background, in_parallel
from quorum_review.report import Report
from quorum_review.work import Focus, Memory, Work, prepare

__all__ = ["Focus", "Memory", "corroborate", "review"]


def review(job: Job, memory: Memory = Memory(), focus: Focus = Focus(), dry_run: bool = False) -> Report:  # noqa: B008
    started, rigour = time.monotonic(), job.config.rigour
    work = prepare(job, memory, focus)
    if dry_run:
        return dry_run_report(job, work)
    job.models.connect(task.assignment.model for task in work.tasks)  # first, or patterns would slow the SDKs' import
    asked = in_background(lambda: fan_out(job, work.scope.change, work.tasks))
    hits = match_patterns(work.scope, work.rules, work.scanned)
    readings = asked.result()
    reduction = corroborate(job, work, hits, readings)

    def may_go_on() -> bool:
        """Requests that build on replies still to come would be stale by the time they were answered."""
        return any(reading.answered for _, reading in readings) and not job.models.usage().waiting

    notes: tuple[str, ...] = ()
    if may_go_on():
        reduction, notes = verify(job, work.scope, reduction, memory.knows)
    findings = capped(reduction.kept, rigour.max_comments, memory.knows)
    if rigour.review_fixes and may_go_on():
        new = [finding for finding in findings if not finding.overflow and not memory.knows(finding)]
        fixed = dict(zip(new, in_parallel(lambda f: with_reviewed_fix(job, work.scope, f), new), strict=True))
        findings = tuple(fixed.get(f, replace(f, suggestion=None) if f.overflow else f) for f in findings)
    fresh = [finding for finding in findings if not memory.knows(finding)]
    synthesis = synthesise(job, fresh) if rigour.synthesis and fresh and may_go_on() else None
    if isinstance(synthesis, Failure):
        notes += (f"There is no synthesis. {synthesis.message}",)
        synthesis = None

    report = account(job, work, hits, readings, notes)
    seconds = time.monotonic() - started
    return replace(report, findings=findings, set_aside=reduction.set_aside, synthesis=synthesis, seconds=seconds)


def corroborate(job: Job, work: Work, hits: Hits, readings: Readings) -> Reduction:
    observed = [*hits.observations, *(seen for _, reading in readings for seen in reading.observations)]
    rules = {rule.id: rule for rule in work.rules}
    readers = Attendance.of(readings).readers
    active, suppressed = split_suppressed(work.scope, [seen for seen in observed if seen.rule in rules])
    reduction = above(reduce(active, readers, rules, job.config.quorum), job.config.min_severity)
    ignored = reduce(suppressed, readers, rules, job.config.quorum).kept
    reduction = replace(reduction, set_aside=reduction.set_aside + as_ignored(ignored))
    for finding in reduction.kept:
        job.trace.write("reduce", decision="kept", finding=finding)
    for entry in reduction.set_aside:
        job.trace.write("reduce", decision=entry.kind, reason=entry.reason, finding=entry.finding)
    return reduction
