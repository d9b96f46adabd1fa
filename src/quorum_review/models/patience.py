"""How long one piece of work waits for a provider that is busy."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from quorum_review.models.call import OPTIONAL_ROLES, Model, Request
from quorum_review.models.clock import Clock
from quorum_review.models.pace import Hold
from quorum_review.models.suspicion import Suspicion

_SECONDS_WITH_STAND_IN = 20.0
_SHARE_WITH_STAND_IN = 0.125  # of the deadline, where that is shorter
_SHARE_FOR_OPTIONAL_WORK = 2 / 3  # of the time that is left
_SECONDS_WHEN_IMPATIENT = 2.0


class Patience:
    """Work waits until the deadline, unless another model can take it or the review can do without it.

    It lasts while the work moves from model to model.
    """

    def __init__(self, request: Request[Any], clock: Clock, next_start: Callable[[Model], float]) -> None:
        self._request, self._clock, self._next_start = request, clock, next_start
        self.stand_ins: Sequence[Model] = ()
        self.moved_to: Model | None = None  # the stand-in for which it last stopped waiting
        self.faults = 0
        self.suspicions: dict[Model, Suspicion] = defaultdict(Suspicion)
        self._held_since = self._refused_alone_since = math.inf

    def runs_out(self, hold: Hold) -> bool:
        now = self._clock.now()
        self._held_since = min(self._held_since, hold.since)
        if not self._request.patient:
            return self.faults > 1 or hold.until - now > _SECONDS_WHEN_IMPATIENT
        if hold.until >= self._clock.deadline or self._holds_up_the_review(hold, now):
            return True
        seconds = min(_SECONDS_WITH_STAND_IN, self._clock.deadline * _SHARE_WITH_STAND_IN)
        if self.stand_ins and hold.until > self._held_since + seconds:
            soonest = min(self.stand_ins, key=lambda model: max(self._next_start(model), now))
            self.moved_to = soonest if self._next_start(soonest) < hold.until else None
        return self.moved_to is not None

    def _holds_up_the_review(self, hold: Hold, now: float) -> bool:
        """Optional work waits as long as other work has to. Alone, it leaves time for the stages after it."""
        roles = {role for _, role in hold.refused}
        if self._request.role not in OPTIONAL_ROLES or not roles:
            return False
        if not roles <= set(OPTIONAL_ROLES):
            self._refused_alone_since = math.inf
            return False
        since = self._refused_alone_since = min(self._refused_alone_since, now)
        return hold.until > since + (self._clock.deadline - since) * _SHARE_FOR_OPTIONAL_WORK
