"""Simulated reviews against providers with token buckets and outages, through the real gateway on a simulated clock.

python -m support.busy_provider 2000 [FIRST]    # from tests/: sums up that many seeds
"""

import heapq
import math
import random
import sys
from collections import deque
from dataclasses import dataclass, field, replace
from functools import partial
from unittest import mock

from quorum_review.config import Config
from quorum_review.models.gateway import open_gateway
from quorum_review.models.protocol.errors import Fault
from quorum_review.models.protocol.reply import Reply, Tokens
from quorum_review.models.types import OPTIONAL_ROLES, Answer, Model
from quorum_review.trace import Trace
from support.clocks import SimulatedClock
from support.model_requests import request

FIRST, SECOND = Model("first", "a", "A"), Model("second", "b", "B")


@dataclass(frozen=True)
class Task:
    role: str = "worker"
    tokens: int = 1000
    seconds: float = 10.0  # until it is answered
    always_fails: bool = False


@dataclass
class Provider:
    """Its bucket holds tokens, and fills steadily or, with a window, all at once at the end of each."""

    capacity: float = math.inf
    per_second: float = 1.0
    window: bool = False
    tells_wait: bool = False
    outages: tuple = ()  # (start, end)
    outage_fault: Fault = field(default_factory=lambda: Fault("server", status=529))
    failure_rate: float = 0.0  # at random
    refusal_seconds: float = 0.1
    requests: list = field(default_factory=list, init=False)  # (time, whether it was answered)

    def __post_init__(self):
        self._tokens, self._filled = self.capacity, 0.0
        self._random = random.Random(0)

    def admit(self, task, now):
        """None if the task is admitted, else the fault and the seconds until it would be."""
        if task.always_fails or self._random.random() < self.failure_rate:
            return replace(self.outage_fault), math.inf
        for start, end in self.outages:
            if start <= now < end:
                return replace(self.outage_fault), end - now
        period = self.capacity / self.per_second
        if not self.window:
            self._tokens = min(self.capacity, self._tokens + (now - self._filled) * self.per_second)
        elif now // period > self._filled // period:
            self._tokens = self.capacity
        self._filled = now
        if self._tokens >= task.tokens:
            self._tokens -= task.tokens
            return None
        wait = period - now % period if self.window else (task.tokens - self._tokens) / self.per_second
        return Fault("rate", status=429, retry_after=math.ceil(wait) if self.tells_wait else None), wait


@dataclass(frozen=True)
class Outcome:
    tasks: list
    results: list  # an Answer or a Failure for each task
    passed: list  # the failures that were got around
    seconds: float
    answered: int
    refused: int

    @property
    def unanswered(self):
        return [
            task.role for task, result in zip(self.tasks, self.results, strict=True) if not isinstance(result, Answer)
        ]

    @property
    def complete(self):
        return set(self.unanswered) <= set(OPTIONAL_ROLES)


def simulate(stages, providers, deadline=600.0, concurrency=16, progress=None):
    """Each stage is a list of tasks that are asked side by side, of the first provider's model by preference."""
    clock, tasks = SimulatedClock(deadline), [task for stage in stages for task in stage]
    models = [FIRST, SECOND][: len(providers)]
    by_name = {model.provider: provider for model, provider in zip(models, providers, strict=True)}

    class Adapter:
        def __init__(self, settings):
            self._provider = by_name[settings.name]

        def send(self, asked, capabilities, seconds):
            task, is_check = tasks[int(asked.seat)], asked.schema is not request(FIRST).schema
            if is_check:
                task = Task(task.role, min(task.tokens, 50), 1.0)
            refusal = self._provider.admit(task, clock.now())
            if refusal or not is_check:  # a check that is answered is no work done
                self._provider.requests.append((clock.now(), not refusal))
            takes = self._provider.refusal_seconds if refusal else task.seconds
            clock.sleep(min(takes, seconds))
            if takes > seconds:
                raise Fault("timeout")
            if refusal:
                raise refusal[0]
            return Reply('{"notes": []}', "done", Tokens(task.tokens, 1))

    def work(queue):
        while queue:
            seat = queue.popleft()
            asked = replace(request(FIRST, seat=str(seat)), role=tasks[seat].role)
            results[seat], got_around = gateway.ask_any(asked, models)
            passed.extend(got_around)

    with (
        mock.patch("quorum_review.models.gateway.Clock", lambda _: clock),
        mock.patch("quorum_review.models.retry.provider_state.open_adapter", Adapter),
        mock.patch("quorum_review.models.retry.failed_requests.price", lambda *_: None),
        mock.patch("quorum_review.models.retry.failed_requests.most_tokens", lambda _: Tokens()),
        mock.patch("quorum_review.models.retry.rate_limit.random", random.Random(0)),
    ):
        limits = {"deadline_seconds": deadline, "concurrency": concurrency, "max_input_tokens": 10**9}
        gateway = open_gateway(
            Config(models=tuple(map(str, models)), **limits),
            environ={},
            providers=[f"{name}=http://127.0.0.1:9/v1" for name in by_name],
            replies=None,
            budget_usd=1.0,
            trace=Trace(),
            progress=progress,
        )
        results, passed, seats = [None] * len(tasks), [], iter(range(len(tasks)))
        for stage in stages:
            queue = deque(next(seats) for _ in stage)
            clock.run([partial(work, queue) for _ in range(min(len(stage), gateway.calls_at_once))])
    answers = [answered for provider in providers for _, answered in provider.requests]
    return Outcome(tasks, results, passed, clock.now(), answers.count(True), answers.count(False))


def ideal_seconds(stages, provider, concurrency):
    """How long the work takes for a client that knows the limit and is never refused."""
    provider, now = replace(provider), 0.0
    for stage in stages:
        ends = []
        for task in stage:
            if len(ends) >= concurrency:
                now = max(now, heapq.heappop(ends))
            while refusal := provider.admit(task, now):
                now += refusal[1] + 1e-6
            heapq.heappush(ends, now + task.seconds)
        now = max(ends, default=now)
    return now


def scenario(seed):
    """The stages of a review, a provider and the settings, with a deadline of two to three times the ideal time."""
    rng = random.Random(seed)
    shards, latency = rng.choice([1, 1, 2, 3, 5, 10]), rng.choice([2, 10, 30])
    by_requests = rng.random() < 0.4

    def task(role, tokens):
        return Task(role, 1 if by_requests else tokens, latency * rng.uniform(0.5, 1.5))

    sizes = [rng.randint(3000, 40_000) for _ in range(shards)]
    stages = [
        [task(role, size) for size in sizes for role in (*["worker"] * 6, "investigator")],
        [task("editor", 3000)],
        [task("verifier", 4000) for _ in range(rng.randint(2, 10))],
    ]
    tokens = [task.tokens for stage in stages for task in stage]
    per_second = sum(tokens) / rng.uniform(20, 400)
    starts = [rng.choice([0, rng.uniform(0, 100)]) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
    provider = Provider(
        capacity=max(per_second * rng.choice([0, 10, 60, 60]), *tokens) if rng.random() < 0.85 else 1e12,
        per_second=per_second,
        window=rng.random() < 0.25,
        tells_wait=rng.random() < 0.5,
        outages=tuple((start, start + rng.choice([5, 12, 30, 90, 200])) for start in starts),
        outage_fault=rng.choice([Fault("server", status=529), Fault("server", status=503), Fault("rate", status=429)]),
        refusal_seconds=rng.choice([0.05, 0.3, 2]),
    )
    concurrency = rng.choice([4, 16, 16, 16, 64])
    deadline = max(60, ideal_seconds(stages, provider, concurrency) * rng.choice([2, 2, 3]))
    return stages, [provider], deadline, concurrency


if __name__ == "__main__":
    ratios, incomplete, plainer = [], [], []
    first = int(sys.argv[2]) if sys.argv[2:] else 0
    for seed in range(first, first + int(sys.argv[1])):
        outcome = simulate(*scenario(seed))
        ratios.append((round(outcome.refused / outcome.answered, 2), seed))
        incomplete += [] if outcome.complete else [seed]
        plainer += [seed] if outcome.unanswered else []
    ratios.sort()
    print(f"incomplete: {incomplete}; without an investigator or the editor: {plainer}")
    print(f"refused for each answer: median {ratios[len(ratios) // 2][0]}, over 2: {[r for r in ratios if r[0] > 2]}")
    print(f"highest: {ratios[-1][0]}")
