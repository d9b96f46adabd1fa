"""When to stop waiting for a provider: one that is busy, one that is down, and one that fails on a single request.

The last two give the same error, but only an outage is worth waiting for until the deadline. So a request that keeps
failing is preceded by a trivial one, the health check. If that is answered and the request fails again, the request
gets a strike.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from quorum_review.models.protocol.errors import Cause
from quorum_review.models.retry.rate_limit import Delay
from quorum_review.models.run.clock import Clock
from quorum_review.models.types import OPTIONAL_ROLES, Model, Request

_SUSPECT_CAUSES: tuple[Cause, ...] = ("server", "connection")
_FAILURES_BEFORE_CHECKING = 4
_STRIKES = 4  # in a row, which a provider that fails at random seldom deals out
_STRIKES_WITH_STAND_IN = 2
_FIRST_PAUSE_SECONDS = 4.0  # after a strike; it doubles with each
_FIRST_PAUSE_SHARE = 1 / 40  # of the deadline, where that is shorter
_SECONDS_WITH_STAND_IN = 20.0
_SHARE_WITH_STAND_IN = 0.125  # of the deadline, where that is shorter
_SHARE_FOR_OPTIONAL_WORK = 2 / 3  # of the time that is left
_SECONDS_WHEN_IMPATIENT = 2.0


class _HealthReply(BaseModel):
    ok: bool


def health_check_for(suspect: Request[Any]) -> Request[Any]:
    """It shares only the model with the suspect, whose instructions or schema may be what fails."""
    return Request(suspect.role, suspect.seat, suspect.model, "Set `ok` to true.", "Reply now.", _HealthReply, 1024)


@dataclass
class FailureHistory:
    """What the failures of one request on one model say about it."""

    failures: int = 0
    strikes: int = 0
    check_passed: bool = False  # since its last failure

    def needs_health_check(self, pauses_in_a_row: int) -> bool:
        """The provider's pauses count too, as many failing requests take turns and so each is seldom tried.

        After that many pauses, an earlier check proves nothing.
        """
        if self.failures and pauses_in_a_row >= _FAILURES_BEFORE_CHECKING:
            return True
        return not self.check_passed and (self.strikes > 0 or self.failures >= _FAILURES_BEFORE_CHECKING)

    def note_failure(self, cause: Cause) -> None:
        if cause in _SUSPECT_CAUSES:
            self.failures += 1
            self.strikes = self.strikes + 1 if self.check_passed else 0
            self.check_passed = False
        else:
            self.clear()

    def clear(self) -> None:
        self.failures, self.strikes, self.check_passed = 0, 0, False

    def is_confirmed(self, has_stand_in: bool) -> bool:
        return self.strikes >= (_STRIKES_WITH_STAND_IN if has_stand_in else _STRIKES)

    def pause_seconds(self, deadline: float) -> float:
        return min(_FIRST_PAUSE_SECONDS, deadline * _FIRST_PAUSE_SHARE) * 2.0 ** (self.strikes - 1)


class WaitLimit:
    """Work waits until the deadline, unless another model can take it or the review can do without it.

    It lasts while the work moves from model to model.
    """

    def __init__(self, request: Request[Any], clock: Clock, next_start: Callable[[Model], float]) -> None:
        self._request, self._clock, self._next_start = request, clock, next_start
        self.stand_ins: Sequence[Model] = ()
        self.moved_to: Model | None = None  # the stand-in for which it last stopped waiting
        self.faults = 0
        self.histories: dict[Model, FailureHistory] = defaultdict(FailureHistory)
        self._held_since = self._refused_alone_since = math.inf

    def is_reached(self, delay: Delay) -> bool:
        now = self._clock.now()
        self._held_since = min(self._held_since, delay.since)
        if not self._request.patient:
            return self.faults > 1 or delay.until - now > _SECONDS_WHEN_IMPATIENT
        if delay.until >= self._clock.deadline or self._holds_up_the_review(delay, now):
            return True
        seconds = min(_SECONDS_WITH_STAND_IN, self._clock.deadline * _SHARE_WITH_STAND_IN)
        if self.stand_ins and delay.until > self._held_since + seconds:
            soonest = min(self.stand_ins, key=lambda model: max(self._next_start(model), now))
            self.moved_to = soonest if self._next_start(soonest) < delay.until else None
        return self.moved_to is not None

    def _holds_up_the_review(self, delay: Delay, now: float) -> bool:
        """Optional work waits as long as other work has to. Alone, it leaves time for the stages after it."""
        roles = {role for _, role in delay.refused}
        if self._request.role not in OPTIONAL_ROLES or not roles:
            return False
        if not roles <= set(OPTIONAL_ROLES):
            self._refused_alone_since = math.inf
            return False
        since = self._refused_alone_since = min(self._refused_alone_since, now)
        return delay.until > since + (self._clock.deadline - since) * _SHARE_FOR_OPTIONAL_WORK
