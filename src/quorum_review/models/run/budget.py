"""What a run has spent, and whether one more call could pass its limits."""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from quorum_review.models.protocol.json_schema import strict_schema
from quorum_review.models.protocol.output_tokens import last_resort
from quorum_review.models.protocol.reply import Tokens
from quorum_review.models.run.clock import Clock
from quorum_review.models.types import Model, Request
from quorum_review.report import Usage

Limit = Literal["max_cost_usd", "max_input_tokens", "deadline_seconds"]

_FRAMING_TOKENS = 500  # what a provider adds around the messages and the schema
BYTES_A_TOKEN = 3  # in typical code
_EDITOR_INPUT = 14_000  # its bound on a small change. On a large one, the investigator's own bound leaves more over


@dataclass(frozen=True)
class Charge:
    usd: float = 0.0
    input_tokens: int = 0
    exact_usd: Callable[[], float] | None = field(default=None, compare=False)  # set if `usd` is only a quick ceiling


class LimitReached(Exception):
    def __init__(self, limit: Limit) -> None:
        self.limit = limit


def most_tokens(request: Request[Any]) -> Tokens:
    """A bound that holds for any text, as no token is shorter than a byte."""
    text = request.system + request.prompt + json.dumps(strict_schema(request.schema))
    sent = len(text.encode()) + _FRAMING_TOKENS
    return Tokens(sent, request.max_output_tokens, cache_write=sent if request.cached_prefix else 0)


def reservation_bounds(request: Request[Any]) -> list[Tokens]:
    """The most that a call could use. An investigator's call must also be likely to leave enough for the editor's."""
    most = most_tokens(request)
    if request.role != "investigator":
        return [most]
    return [most, Tokens(most.input // BYTES_A_TOKEN + _EDITOR_INPUT, most.output + last_resort(request))]


class Budget:
    """Each call reserves the most that it could use, and settles for what it did use."""

    def __init__(self, limit: Charge, clock: Clock) -> None:
        self.limit, self._clock = limit, clock
        self._spent = Charge()
        self._reserved: list[tuple[Charge, Charge]] = []  # as asked for, and as counted now
        self._changed = clock.condition()

    def reserve(self, charge: Charge, share: float = 1.0) -> None:
        """Raises LimitReached if spending and this charge would pass that share of the money.

        It waits while only the reservations of calls in flight are in the way.
        """
        with self._changed:
            counted = charge
            while self._passed(share, counted) or self._passed(1.0, counted, *self._held()):
                if counted.exact_usd or any(held.exact_usd for held in self._held()):
                    counted = self._drop_ceilings(counted)
                elif limit := self._passed(share, counted):
                    raise LimitReached(limit)
                elif not self._changed.wait(self._clock.left()):
                    raise LimitReached("deadline_seconds")
            self._reserved.append((charge, counted))

    def has_ample_room(self, charge: Charge) -> bool:
        """Whether even a generous reservation would leave half of the money to others."""
        with self._changed:
            if self._passed(0.5, charge, *self._held()) == "max_cost_usd":
                charge = self._drop_ceilings(charge)
            return self._passed(0.5, charge, *self._held()) != "max_cost_usd"

    def settle(self, reserved: Charge, used: Charge) -> None:
        with self._changed:
            del self._reserved[[asked is reserved for asked, _ in self._reserved].index(True)]
            self._spent = Charge(self._spent.usd + used.usd, self._spent.input_tokens + used.input_tokens)
            self._changed.notify_all()

    def _held(self) -> list[Charge]:
        return [counted for _, counted in self._reserved]

    def _drop_ceilings(self, charge: Charge) -> Charge:
        """Counts every reservation at its real price from now on, and gives this charge's."""
        self._reserved = [(asked, _exact(counted)) for asked, counted in self._reserved]
        return _exact(charge)

    def _passed(self, share: float, *charges: Charge) -> Limit | None:
        if sum(charge.usd for charge in (self._spent, *charges)) > self.limit.usd * share:
            return "max_cost_usd"
        if sum(charge.input_tokens for charge in (self._spent, *charges)) > self.limit.input_tokens:
            return "max_input_tokens"
        return None


def _exact(charge: Charge) -> Charge:
    return Charge(charge.exact_usd(), charge.input_tokens) if charge.exact_usd else charge


class Meter:
    """The usage that a run reports."""

    def __init__(self) -> None:
        self.usage = Usage()
        self._waiting: set[str] = set()
        self._lock = threading.Lock()

    def billed(self, tokens: Tokens, usd: float | None) -> None:
        with self._lock:
            usage = self.usage
            self.usage = replace(
                usage,
                calls=usage.calls + 1,
                input_tokens=usage.input_tokens + tokens.input,
                output_tokens=usage.output_tokens + tokens.output,
                cost_usd=_plus(usage.cost_usd, usd),
                list_price_usd=_plus(usage.list_price_usd, usd),
            )

    def replayed(self, list_usd: float | None) -> None:
        with self._lock:
            usage = self.usage
            self.usage = replace(
                usage, replayed=usage.replayed + 1, list_price_usd=_plus(usage.list_price_usd, list_usd)
            )

    def waiting(self, key: str) -> None:
        with self._lock:
            self._waiting.add(key)
            self.usage = replace(self.usage, waiting=len(self._waiting))

    def answered(self, model: Model) -> None:
        with self._lock:
            self.usage = replace(self.usage, models=tuple(sorted({*self.usage.models, str(model)})))


def _plus(total: float | None, usd: float | None) -> float | None:
    return None if total is None or usd is None else round(total + usd, 10)
