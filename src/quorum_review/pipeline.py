"""A review from start to finish, one line a stage. Each stage decides for itself whether it runs."""

import time
from concurrent.futures import wait
from dataclasses import replace

from quorum_review.accounting import FileReaders, Readings, account, dry_run_report
from quorum_review.ensemble.merge.draft import Draft, Memory
from quorum_review.ensemble.merge.editor import edit
from quorum_review.ensemble.merge.filters import above, as_ignored, cap_comments, split_suppressed
from quorum_review.ensemble.merge.reduce import Reduction, reduce
from quorum_review.ensemble.merge.reviewed_code import list_findings_on_reviewed_code
from quorum_review.ensemble.merge.synthesis import add_synthesis
from quorum_review.ensemble.observe.from_patterns import Hits, match_patterns
from quorum_review.ensemble.voting.fixes import review_fixes
from quorum_review.ensemble.voting.stage import put_to_the_vote
from quorum_review.ensemble.workers.fanout import fan_out
from quorum_review.job import Job
from quorum_review.parallel import in_background
from quorum_review.report import Report
from quorum_review.repository import start_fetching
from quorum_review.work import Focus, Work, prepare

__all__ = ["Focus", "Memory", "corroborate", "first_draft", "review"]

_SECONDS_TO_SEND = 0.2  # the first requests get the interpreter to themselves, and other work uses the wait for replies


def review(job: Job, memory: Memory = Memory(), focus: Focus = Focus(), dry_run: bool = False) -> Report:  # noqa: B008
    started = time.monotonic()
    work = prepare(job, memory, focus)
    if dry_run:
        return dry_run_report(job, work)
    hits, readings = _read(job, work)
    draft = first_draft(job, work, hits, readings, memory)
    draft = edit(draft)
    draft = list_findings_on_reviewed_code(draft)
    draft = put_to_the_vote(draft)
    draft = cap_comments(draft)
    draft = review_fixes(draft)
    draft = add_synthesis(draft)
    return _report(draft, work, hits, readings, seconds=time.monotonic() - started)


def _read(job: Job, work: Work) -> tuple[Hits, Readings]:
    """Workers, investigators and patterns, side by side."""
    tasks = (*work.tasks, *work.investigations)
    job.models.connect(task.assignment.model for task in tasks)  # first, or the rest would slow the SDKs' import
    asked = in_background(lambda: fan_out(job, work.scope.change, tasks))
    wait([asked], _SECONDS_TO_SEND)
    if work.investigations and job.config.context:
        start_fetching(work.scope.change.head)
    return match_patterns(work.scope, work.rules, work.scanned), asked.result()


def first_draft(job: Job, work: Work, hits: Hits, readings: Readings, memory: Memory) -> Draft:
    was_read = any(reading.answered for _, reading in readings)
    readers = FileReaders.of(readings).readers
    return Draft(job, work.scope, memory, readers, was_read, corroborate(job, work, hits, readings))


def corroborate(job: Job, work: Work, hits: Hits, readings: Readings) -> Reduction:
    observed = [*hits.observations, *(seen for _, reading in readings for seen in reading.observations)]
    rules = {rule.id: rule for rule in work.rules}
    readers = FileReaders.of(readings).readers
    active, suppressed = split_suppressed(work.scope, [seen for seen in observed if seen.rule in rules])
    reduction = above(reduce(active, readers, rules, job.config.quorum), job.config.min_severity)
    ignored = reduce(suppressed, readers, rules, job.config.quorum).kept
    reduction = replace(reduction, set_aside=reduction.set_aside + as_ignored(ignored))
    for finding in reduction.kept:
        job.trace.write("reduce", decision="kept", finding=finding)
    for entry in reduction.set_aside:
        job.trace.write("reduce", decision=entry.kind, reason=entry.reason, finding=entry.finding)
    return reduction


def _report(draft: Draft, work: Work, hits: Hits, readings: Readings, seconds: float) -> Report:
    report, reduction = account(draft.job, work, hits, readings, draft.notes), draft.reduction
    return replace(
        report, findings=reduction.kept, set_aside=reduction.set_aside, synthesis=draft.synthesis, seconds=seconds
    )
