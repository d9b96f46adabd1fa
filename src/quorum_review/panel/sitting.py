"""Asking a panel in waves of parallel calls, and keeping track of what went wrong."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from quorum_review.errors import UsageError
from quorum_review.job import Job
from quorum_review.models.types import Answer, Failure, Model, Request, T
from quorum_review.parallel import in_parallel
from quorum_review.report import Status, Usage
from quorum_review.text import plural

MOST_CALLS = 80
ATTEMPTS = 2


@dataclass(frozen=True)
class RunSummary:
    """How a sitting went, whatever it concluded."""

    status: Status = "complete"
    cut_short: bool = False  # the budget, the deadline or a provider ran out, or requests wait
    notes: tuple[str, ...] = ()
    usage: Usage = field(default_factory=Usage)
    seconds: float = 0.0

    @property
    def exit_code(self) -> int:
        return 3 if self.status == "failed" else 0


class PanelRun:
    """Once `halted`, no further call is made: what a later wave would ask depends on replies that are missing."""

    def __init__(self, job: Job) -> None:
        if not job.models.lineup.panel:
            raise UsageError(f"a panel needs a model. {job.models.no_model_hint}")
        job.models.warm_up()
        self.halted = False
        self._models = job.models
        self._lineup = seating(job)
        self._notes: dict[str, None] = {}
        self._answered = self._lost_a_model = False
        self._unbilled = 0
        self._started = time.monotonic()

    def model(self, place: int) -> Model:
        """Neighbouring places get different families."""
        return self._lineup[place % len(self._lineup)]

    @property
    def calls_left(self) -> int:
        usage = self._models.usage()
        return MOST_CALLS - usage.calls - usage.replayed - self._unbilled

    def ask(self, request: Request[T]) -> T | None:
        (result,) = self.wave([request])
        return result.value if isinstance(result, Answer) else None

    def wave(self, requests: Sequence[Request[T]]) -> list[Answer[T] | Failure]:
        """One result for each request. A seat whose model cannot serve moves to another, of another family if any."""
        results: dict[int, Answer[T] | Failure] = {}
        tried: list[list[Model]] = [[] for _ in requests]
        todo = {n: replace(request, model=self._usable(request.model)) for n, request in enumerate(requests)}
        while todo and (attempts := self._attempts(len(todo))):
            sent = [replace(request, attempts=attempts, spare_attempt=False) for request in todo.values()]
            asked = in_parallel(lambda request: self._models.ask(request, stand_ins=self._lineup), sent)
            moved = {}
            for (n, request), result in zip(todo.items(), asked, strict=True):
                results[n] = result
                tried[n].append(request.model)
                if self._must_move(result) and (model := self._stand_in(tried[n])):
                    moved[n] = replace(request, model=model)
            todo = moved
        if results and not any(isinstance(result, Answer) or result.kind == "red_flag" for result in results.values()):
            self.halted = True
        return [results.get(n) or Failure("budget", "", request.model) for n, request in enumerate(requests)]

    def note(self, shortfall: str) -> None:
        self._notes[shortfall] = None

    def halt(self, why: str) -> None:
        if not self.halted:
            self.note(why)
        self.halted = True

    def conduct(self) -> RunSummary:
        usage, notes = self._models.usage(), [*self._notes]
        if usage.waiting:
            waiting = f"{plural(usage.waiting, 'request')} {'waits' if usage.waiting == 1 else 'wait'}"
            notes.append(f"{waiting} for an answer in the replies folder, under waiting/. Answer, then run again.")
        status: Status = "failed" if not (self._answered or usage.waiting) else "partial" if notes else "complete"
        notes += self._models.replies_notes()
        seconds = time.monotonic() - self._started
        return RunSummary(status, self.halted or self._lost_a_model, tuple(notes), usage, seconds)

    def _attempts(self, calls: int) -> int:
        if self.calls_left < calls:
            self.halt(f"The panel stopped at its limit of {MOST_CALLS} calls.")
        return 0 if self.halted else min(ATTEMPTS, self.calls_left // calls)

    def _must_move(self, result: Answer[Any] | Failure) -> bool:
        """Takes note of one result."""
        if isinstance(result, Answer):
            self._answered = True
        elif result.kind == "waiting":
            self.halted = True
        elif result.kind in ("budget", "deadline"):
            self.halt(result.message)
        else:
            self.note(result.message)
            if result.kind != "red_flag":
                self._lost_a_model |= result.model in self._lineup
                self._unbilled += 1
                return True
        return False

    def _usable(self, model: Model) -> Model:
        """A model that was down before any call, for want of a key, is asked once so that the reason is known."""
        known_down = self._lost_a_model and self._models.is_down(model)
        return (self._stand_in([model]) or model) if known_down else model

    def _stand_in(self, tried: Sequence[Model]) -> Model | None:
        others = [model for model in self._lineup if model not in tried and not self._models.is_down(model)]
        return min(others, key=lambda model: model.family == tried[0].family, default=None)


def request(seat: str, model: Model, system: str, schema: type[T], material: str, turn: str = "") -> Request[T]:
    """`material` is what this seat is shown in every round, so it is cached when a `turn` follows it."""
    text = f"{material}\n\n{turn}".strip()
    return Request("panel", seat, model, system, text, schema, cached_prefix=len(material) if turn else 0)


def value_of(result: Answer[Any] | Failure, schema: type[T]) -> T | None:
    return result.value if isinstance(result, Answer) and isinstance(result.value, schema) else None


def seating(job: Job) -> list[Model]:
    """The panel's models, with families alternating. Before a key is set, those that it would have."""
    models = job.models.lineup.panel or job.models.assuming_keys().lineup.panel
    return sorted(models, key=lambda model: [m for m in models if m.family == model.family].index(model))
