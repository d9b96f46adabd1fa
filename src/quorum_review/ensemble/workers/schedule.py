"""Which shards get workers and an investigator within the budget, and what that is likely to cost."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

from quorum_review.config import GroupConfig, Tier
from quorum_review.ensemble.workers.assign import Assignment, plan
from quorum_review.ensemble.workers.investigator import investigator_request
from quorum_review.ensemble.workers.worker import worker_request
from quorum_review.findings import INVESTIGATOR
from quorum_review.job import Job
from quorum_review.models.run.budget import most_tokens
from quorum_review.models.types import Model, Request
from quorum_review.report import Estimate
from quorum_review.scope.change import Change
from quorum_review.scope.shards import Shard, by_importance, pack
from quorum_review.scope.view.file_view import FileView
from quorum_review.text import estimate_tokens

_WORKERS_SHARE = 0.9  # of each budget; the rest is left for retries and votes
_SHARE_WITH_INVESTIGATORS = 0.75  # they bring more findings to edit and vote on
_SURELY_AFFORDABLE = 5e-5  # USD a token: no model's price comes near, so below it prices need not be loaded
_TYPICAL_ROUNDS = 2  # of an investigator's look-ups
_TYPICAL_ROUND_TOKENS = 5000
_TYPICAL_EDITOR_TOKENS = 2500
_CACHE_WRITE, _CACHE_READ = 1.25, 0.1  # their prices, as multiples of that of plain input


@dataclass(frozen=True)
class Task:
    shard_number: int
    shard: Shard
    assignment: Assignment

    @property
    def is_investigation(self) -> bool:
        return self.assignment.name == INVESTIGATOR


@dataclass(frozen=True)
class Schedule:
    tasks: tuple[Task, ...] = ()  # the workers'
    over_budget: tuple[str, ...] = ()  # files that no worker is asked about
    investigations: tuple[Task, ...] = ()
    not_investigated: tuple[str, ...] = ()  # files that workers read and the budget leaves no investigator for


class _Call(NamedTuple):
    model: Model
    input_tokens: int
    priced_input: int  # the plain input that would cost the same, given the cache
    output_tokens: int


def schedule(job: Job, change: Change, views: Sequence[FileView]) -> Schedule:
    """Workers for the most important files that the budget covers, then investigators from what that leaves."""
    ranked = by_importance(views)

    def too_many_files(count: int) -> bool:
        return not _affordable(job, change, _worker_tasks(job, ranked[:count]), _WORKERS_SHARE)

    tasks, count = _worker_tasks(job, ranked), len(ranked)
    wanted = _investigations(job, tasks)
    if _affordable(job, change, (*tasks, *wanted), _SHARE_WITH_INVESTIGATORS):
        return Schedule(tasks, investigations=wanted)
    if not _affordable(job, change, tasks, _WORKERS_SHARE):
        # At least one file is tried, as the estimate may be too high.
        count = max(bisect_left(range(1, count + 1), True, key=too_many_files), 1)
        tasks = _worker_tasks(job, ranked[:count])
        wanted = _investigations(job, tasks)

    def too_many_investigations(count: int) -> bool:
        return not _affordable(job, change, (*tasks, *wanted[:count]), _SHARE_WITH_INVESTIGATORS)

    covered = bisect_left(range(1, len(wanted) + 1), True, key=too_many_investigations)
    left = dict.fromkeys(view.path for task in wanted[covered:] for view in task.shard)
    return Schedule(tasks, tuple(view.path for view in ranked[count:]), wanted[:covered], tuple(left))


def estimate(job: Job, change: Change, tasks: Sequence[Task]) -> Estimate:
    calls = [call for task in tasks for call in _typical_calls(job, _first_request(job, change, task))]
    if tasks and job.config.rigour.edit and (verifiers := job.models.lineup.verifiers):
        size = _TYPICAL_EDITOR_TOKENS
        calls.append(_Call(verifiers[0], size, size, job.models.typical_output("editor")))
    costs = [job.models.estimate(call.model, call.priced_input, call.output_tokens) for call in calls]
    total = None if None in costs else sum(cost or 0 for cost in costs)
    return Estimate(len(calls), sum(call.input_tokens for call in calls), total)


def _worker_tasks(job: Job, views: Sequence[FileView]) -> tuple[Task, ...]:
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


def _investigations(job: Job, tasks: Sequence[Task]) -> tuple[Task, ...]:
    """One for each shard that workers read. The verifiers' models take turns."""
    models = job.models.lineup.verifiers
    shards = {task.shard_number: task.shard for task in tasks} if job.config.rigour.investigate and models else {}

    def seat(number: int, shard: Shard) -> Assignment:
        rules = job.rulebook.for_models(view.path for view in shard)
        return Assignment(INVESTIGATOR, 0, models[(number - 1) % len(models)], rules)

    return tuple(Task(number, shard, seat(number, shard)) for number, shard in shards.items())


def _first_request(job: Job, change: Change, task: Task) -> Request[Any]:
    if task.is_investigation:
        return investigator_request(job, change, task.assignment, task.shard)
    return worker_request(job, change, task.assignment, task.shard)


def _typical_calls(job: Job, request: Request[Any]) -> list[_Call]:
    size = estimate_tokens(request.system) + estimate_tokens(request.prompt)
    reply = job.models.typical_output(request.role)
    if request.role != "investigator" or not job.config.context:
        return [_Call(request.model, size, size, reply)]
    sizes = [size + rounds * _TYPICAL_ROUND_TOKENS for rounds in range(_TYPICAL_ROUNDS + 1)]
    return [
        _Call(request.model, now, round(before * _CACHE_READ + (now - before) * _CACHE_WRITE), reply)
        for before, now in zip([0, *sizes], sizes, strict=False)
    ]


def _affordable(job: Job, change: Change, tasks: Sequence[Task], share: float) -> bool:
    """A call starts only if the most that it could use still fits, so the last one needs that much room."""
    requests = [_first_request(job, change, task) for task in tasks]
    if not requests:
        return True
    largest = max(requests, key=lambda request: (request.role == "investigator", len(request.prompt)))
    worst = most_tokens(largest)
    calls = [call for request in requests if request is not largest for call in _typical_calls(job, request)]
    _, *later_rounds = _typical_calls(job, largest)
    calls += [*later_rounds, _Call(largest.model, worst.input, worst.input, worst.output)]
    if sum(call.input_tokens for call in calls) > job.config.max_input_tokens * share:
        return False
    if sum(call.priced_input + call.output_tokens for call in calls) * _SURELY_AFFORDABLE <= job.budget_usd * share:
        return True
    return any(
        sum(cost(call.model, call.priced_input, call.output_tokens) or 0 for call in calls) <= job.budget_usd * share
        for cost in (job.models.ceiling, job.models.estimate)
    )
