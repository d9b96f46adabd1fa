"""Sending every shard to all of its workers at once, as far as the budget goes."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from quorum_review.config import GroupConfig, Tier
from quorum_review.ensemble.plan import Assignment, plan
from quorum_review.ensemble.schemas import WorkerReply
from quorum_review.ensemble.worker import Reading, read_shard, worker_request
from quorum_review.job import Job
from quorum_review.models.budget import most_tokens
from quorum_review.models.call import Request
from quorum_review.parallel import in_parallel
from quorum_review.report import Estimate
from quorum_review.scope.change import Change
from quorum_review.scope.context import FileView
from quorum_review.scope.shards import Shard, by_importance, pack
from quorum_review.text import estimate_tokens

_TYPICAL_REPLY_TOKENS = 1000  # reasoning included
_WORKERS_SHARE = 0.9  # of each budget; the rest is left for retries and votes
_SURELY_AFFORDABLE = 1e-4  # USD a token: no model's price comes near, so below it prices need not be loaded


@dataclass(frozen=True)
class Task:
    shard_number: int
    shard: Shard
    assignment: Assignment


@dataclass(frozen=True)
class Schedule:
    tasks: tuple[Task, ...] = ()
    over_budget: tuple[str, ...] = ()  # files that no worker is asked about


def schedule(job: Job, change: Change, views: Sequence[FileView]) -> Schedule:
    """The most important files that the budget covers. At least one is tried, as the estimate may be too high."""
    ranked = by_importance(views)
    tasks = _tasks(job, ranked)
    if _affordable(job, change, tasks):
        return Schedule(tasks)
    counts = range(1, len(ranked) + 1)
    count = max(bisect_left(counts, True, key=lambda n: not _affordable(job, change, _tasks(job, ranked[:n]))), 1)
    return Schedule(_tasks(job, ranked[:count]), tuple(view.path for view in ranked[count:]))


def _tasks(job: Job, views: Sequence[FileView]) -> tuple[Task, ...]:
    rigour, models = job.config.rigour, job.models.lineup.workers
    return tuple(
        Task(number, shard, _at_tier(job, assignment))
        for number, shard in enumerate(pack(views, job.config.shard_tokens), 1)
        for assignment in plan(
            job.rulebook.for_models(view.path for view in shard), models, rigour.workers, rigour.window
        )
    )


def _at_tier(job: Job, assignment: Assignment) -> Assignment:
    tiers = [tier for group in assignment.groups if (tier := job.config.groups.get(group, GroupConfig()).tier)]
    if not tiers:
        return assignment
    return replace(assignment, model=job.models.at_tier(assignment.model, max(tiers, key=get_args(Tier).index)))


def _requests(job: Job, change: Change, tasks: Sequence[Task]) -> list[Request[WorkerReply]]:
    return [worker_request(job, change, task.assignment, task.shard) for task in tasks]


def _input_tokens(request: Request[WorkerReply]) -> int:
    return estimate_tokens(request.system) + estimate_tokens(request.prompt)


def _cost(job: Job, request: Request[WorkerReply]) -> float | None:
    return job.models.estimate(request.model, _input_tokens(request), _TYPICAL_REPLY_TOKENS)


def _affordable(job: Job, change: Change, tasks: Sequence[Task]) -> bool:
    """A call starts only if the most that it could use still fits, so the last one needs that much room."""
    requests = _requests(job, change, tasks)
    if not requests:
        return True
    largest = max(requests, key=_input_tokens)
    worst, tokens = most_tokens(largest), sum(map(_input_tokens, requests))
    if tokens - _input_tokens(largest) + worst.input > job.config.max_input_tokens * _WORKERS_SHARE:
        return False
    if tokens * _SURELY_AFFORDABLE <= job.budget_usd:
        return True
    calls = [(other.model, _input_tokens(other), _TYPICAL_REPLY_TOKENS) for other in requests if other is not largest]
    calls.append((largest.model, worst.input, worst.output))
    return any(
        sum(cost(*call) or 0 for call in calls) <= job.budget_usd * _WORKERS_SHARE
        for cost in (job.models.ceiling, job.models.estimate)
    )


def estimate(job: Job, change: Change, tasks: Sequence[Task]) -> Estimate:
    requests = _requests(job, change, tasks)
    costs = [_cost(job, request) for request in requests]
    total = None if None in costs else sum(cost or 0 for cost in costs)
    return Estimate(len(tasks), sum(map(_input_tokens, requests)), total)


def fan_out(job: Job, change: Change, tasks: Sequence[Task]) -> list[tuple[Task, Reading]]:
    for task in tasks:
        seat, files = task.assignment, [view.path for view in task.shard]
        rules = [rule.id for rule in seat.rules]
        job.trace.write(
            "plan", shard=task.shard_number, worker=seat.name, model=str(seat.model), rules=rules, files=files
        )
    return in_parallel(lambda task: (task, read_shard(job, change, task.assignment, task.shard)), tasks)
