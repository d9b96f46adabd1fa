"""Sending every shard to its workers and its investigator, all at once."""

import time
from collections.abc import Sequence

from quorum_review.ensemble.workers.investigator import investigate
from quorum_review.ensemble.workers.reading import Reading
from quorum_review.ensemble.workers.schedule import Task
from quorum_review.ensemble.workers.worker import read_shard
from quorum_review.job import Job
from quorum_review.parallel import in_parallel
from quorum_review.scope.change import Change


def fan_out(job: Job, change: Change, tasks: Sequence[Task]) -> list[tuple[Task, Reading]]:
    """Tasks start in their order, so with the investigators last the workers get the budget first."""
    started = time.monotonic()

    def carry_out(task: Task) -> tuple[Task, Reading]:
        if task.is_investigation:
            return task, investigate(job, change, task.assignment, task.shard, started)
        return task, read_shard(job, change, task.assignment, task.shard)

    for task in tasks:
        seat, files = task.assignment, [view.path for view in task.shard]
        rules = [rule.id for rule in seat.rules]
        job.trace.write(
            "plan", shard=task.shard_number, worker=seat.name, model=str(seat.model), rules=rules, files=files
        )
    return in_parallel(carry_out, tasks, job.models.calls_at_once)
