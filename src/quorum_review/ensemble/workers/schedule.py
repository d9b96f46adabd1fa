"""Which shards get workers and an investigator within the budget, and what that is likely to cost."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

from quorum_review.config import GroupConfig, Tier
from quorum_review.ensemble.workers.assign import Assignment, plan
from quorum_review.ensemble.workers.investigator import ROUNDS, investigator_request, rounds_of
from quorum_review.ensemble.workers.worker import worker_request
from quorum_review.findings import INVESTIGATOR
from quorum_review.job import Job
from quorum_review.models.protocol.reply import Tokens
from quorum_review.models.run.budget import BYTES_A_TOKEN, reservation_bounds
from quorum_review.models.types import Model, Request
from quorum_review.report import Estimate, Usage
from quorum_review.scope.change import Change
from quorum_review.scope.shards import Shard, by_importance, pack
from quorum_review.scope.view.file_view import FileView
from quorum_review.text import estimate_tokens

# Room beyond typical use, as a share of it: for retries, the editor and the votes.
_SPARE = 0.15
_ADVISED = 1.25  # times the least that would do, so that the advice holds for a run that uses more than is typical
_PART_SIZES = (0.55, 0.3, 0.15, 0.07)  # of the largest shard, where the budget cannot reserve for it whole
_SMALLEST_PART = 2000  # tokens
_SURELY_AFFORDABLE = 5e-5  # USD a token: no model's price comes near, so below it prices need not be loaded
_TYPICAL_ROUNDS = 2  # of an investigator's look-ups
_TYPICAL_ROUND_TOKENS = 5000
_TYPICAL_EDITOR_TOKENS = 2500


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
    fewer_lookups: bool = False  # whether the budget cuts the investigators' rounds
    advice: str = ""  # if it cuts anything: the settings that would pay for the whole review


class _Calls(NamedTuple):
    """What one task is likely to use."""

    model: Model
    typical: list[Tokens]
    bounds: list[Tokens]  # the last call reserves the price of the dearest of these, and the input of the first


class _Needs:
    """A call starts only if the most that it could use still fits, so tasks need more room than they will use."""

    def __init__(self, job: Job, change: Change) -> None:
        self._job, self._change = job, change
        self._known: dict[int, tuple[Task, _Calls]] = {}
        self._prices: dict[tuple[Model, Tokens], float] = {}

    def fit(self, tasks: Sequence[Task]) -> bool:
        job = self._job
        if self.input_tokens(tasks) > job.config.max_input_tokens:
            return False
        quickest_first = (_flat_price, self._ceiling, self._price)
        return any(self._usd(tasks, price) <= job.budget_usd for price in quickest_first)

    def input_tokens(self, tasks: Sequence[Task]) -> float:
        calls = list(map(self._calls, tasks))
        typical = sum(tokens.input for one in calls for tokens in one.typical)
        return typical + max([typical * _SPARE, *(one.bounds[0].input - one.typical[-1].input for one in calls)])

    def advice(self, tasks: Sequence[Task], used: Usage = Usage()) -> str:  # noqa: B008
        usd = (self._usd(tasks, self._price) + (used.cost_usd or 0)) * _ADVISED
        tokens = (self.input_tokens(tasks) + used.input_tokens) * _ADVISED
        settings = [f"`max_cost_usd` to {math.ceil(usd * 100) / 100:.2f}"] if usd > self._job.budget_usd else []
        if tokens > self._job.config.max_input_tokens:
            settings.append(f"`max_input_tokens` to {math.ceil(tokens / 1000) * 1000}")
        return f"Raise {' and '.join(settings) or '`max_cost_usd` or `max_input_tokens`'}."

    def _usd(self, tasks: Sequence[Task], price: Callable[[Model, Tokens], float]) -> float:
        typical = headroom = 0.0
        for one in map(self._calls, tasks):
            costs = [price(one.model, tokens) for tokens in one.typical]
            typical += sum(costs)
            headroom = max(headroom, *(price(one.model, tokens) - costs[-1] for tokens in one.bounds))
        return typical + max(headroom, typical * _SPARE)

    def _ceiling(self, model: Model, tokens: Tokens) -> float:
        """A cache write costs less than twice the plain input."""
        return self._job.models.ceiling(model, tokens.input + tokens.cache_write, tokens.output) or 0.0

    def _price(self, model: Model, tokens: Tokens) -> float:
        if (model, tokens) not in self._prices:
            self._prices[model, tokens] = self._job.models.pricing(model)(tokens) or 0.0
        return self._prices[model, tokens]

    def _calls(self, task: Task) -> _Calls:
        if id(task) not in self._known:  # the task is kept too, so that its id stays its own
            self._known[id(task)] = task, _calls_of(self._job, self._change, task)
        return self._known[id(task)][1]


def schedule(job: Job, change: Change, views: Sequence[FileView]) -> Schedule:
    """Workers for the most important files that the budget covers, then investigators from what that leaves."""
    ranked, needs = by_importance(views), _Needs(job, change)
    tasks, count = _worker_tasks(job, ranked), len(ranked)
    wanted = _investigations(job, tasks)
    if needs.fit(everything := (*tasks, *wanted)):
        return Schedule(tasks, investigations=wanted)
    advice = needs.advice(everything)
    for workers, investigators in _economies(job, ranked, tasks):
        if needs.fit((*workers, *investigators)):
            fewer_lookups = job.config.context and bool(investigators)
            return Schedule(workers, investigations=investigators, fewer_lookups=fewer_lookups, advice=advice)
    if not needs.fit(tasks):
        # At least one file is tried, as the estimate may be too high.
        count = max(_most(count, lambda files: needs.fit(_worker_tasks(job, ranked[:files]))), 1)
        tasks = _worker_tasks(job, ranked[:count])
    wanted = _investigations(job, tasks, rounds=0)
    covered = _most(len(wanted), lambda shards: needs.fit((*tasks, *wanted[:shards])))
    left = dict.fromkeys(view.path for task in wanted[covered:] for view in task.shard)
    return Schedule(tasks, tuple(view.path for view in ranked[count:]), wanted[:covered], tuple(left), advice=advice)


def advice_after_overrun(job: Job, change: Change, tasks: Sequence[Task]) -> str:
    """For a run that used more than its plan foresaw: enough for what it used, and for the whole plan again."""
    whole = [replace(task, assignment=replace(task.assignment, rounds=None)) for task in tasks]
    return _Needs(job, change).advice(whole, job.models.usage())


def estimate(job: Job, change: Change, tasks: Sequence[Task]) -> Estimate:
    planned = (_calls_of(job, change, task) for task in tasks)
    calls = [(one.model, tokens) for one in planned for tokens in one.typical]
    if tasks and job.config.rigour.edit and (verifiers := job.models.lineup.verifiers):
        calls.append((verifiers[0], Tokens(_TYPICAL_EDITOR_TOKENS, job.models.typical_output("editor"))))
    costs = [job.models.pricing(model)(tokens) for model, tokens in calls]
    total = None if None in costs else sum(cost or 0 for cost in costs)
    return Estimate(len(calls), sum(tokens.input for _, tokens in calls), total)


def _flat_price(model: Model, tokens: Tokens) -> float:
    return (tokens.input + tokens.output) * _SURELY_AFFORDABLE


def _most(count: int, fits: Callable[[int], bool]) -> int:
    return bisect_left(range(1, count + 1), True, key=lambda some: not fits(some))


def _economies(
    job: Job, views: Sequence[FileView], tasks: tuple[Task, ...]
) -> Iterator[tuple[tuple[Task, ...], tuple[Task, ...]]]:
    """Workers and investigators for every file, the best first: with fewer look-ups, then none and smaller shards."""
    for rounds in reversed(range(ROUNDS)):
        yield tasks, _investigations(job, tasks, rounds)
    largest = max((sum(view.tokens for view in task.shard) for task in tasks), default=0)
    for size in (int(largest * share) for share in _PART_SIZES if largest * share >= _SMALLEST_PART):
        smaller = _worker_tasks(job, views, size)
        yield smaller, _investigations(job, smaller, rounds=0)


def _worker_tasks(job: Job, views: Sequence[FileView], shard_tokens: int | None = None) -> tuple[Task, ...]:
    rigour, models = job.config.rigour, job.models.lineup.workers
    return tuple(
        Task(number, shard, _at_tier(job, assignment))
        for number, shard in enumerate(pack(views, shard_tokens or job.config.shard_tokens), 1)
        for assignment in plan(
            job.rulebook.for_models(view.path for view in shard), models, rigour.workers, rigour.window
        )
    )


def _at_tier(job: Job, assignment: Assignment) -> Assignment:
    tiers = [tier for group in assignment.groups if (tier := job.config.groups.get(group, GroupConfig()).tier)]
    if not tiers:
        return assignment
    return replace(assignment, model=job.models.at_tier(assignment.model, max(tiers, key=get_args(Tier).index)))


def _investigations(job: Job, tasks: Sequence[Task], rounds: int | None = None) -> tuple[Task, ...]:
    """One for each shard that workers read. The verifiers' models take turns."""
    models = job.models.lineup.verifiers
    shards = {task.shard_number: task.shard for task in tasks} if job.config.rigour.investigate and models else {}

    def seat(number: int, shard: Shard) -> Assignment:
        rules = job.rulebook.for_models(view.path for view in shard)
        return Assignment(INVESTIGATOR, 0, models[(number - 1) % len(models)], rules, rounds)

    return tuple(Task(number, shard, seat(number, shard)) for number, shard in shards.items())


def _calls_of(job: Job, change: Change, task: Task) -> _Calls:
    build = investigator_request if task.is_investigation else worker_request
    first: Request[Any] = build(job, change, task.assignment, task.shard)
    allowed = rounds_of(job, task.assignment) if task.is_investigation else 0
    rounds = min(allowed, _TYPICAL_ROUNDS)
    size, reply = estimate_tokens(first.system) + estimate_tokens(first.prompt), job.models.typical_output(first.role)
    typical, cached = [], 0
    for done in range(rounds + 1):
        now = size + done * _TYPICAL_ROUND_TOKENS
        typical.append(Tokens(now, reply, cached, cache_write=now - cached if done < allowed else 0))
        cached = now
    looked_up = " " * (rounds * _TYPICAL_ROUND_TOKENS * BYTES_A_TOKEN)
    last = job.models.least_room(replace(first, prompt=first.prompt + looked_up, cached_prefix=int(rounds < allowed)))
    return _Calls(first.model, typical, reservation_bounds(last))
