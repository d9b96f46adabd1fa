"""When the next request to one provider may start.

A temporary fault pauses all calls. After the pause one request goes out as a trial, and each failed trial doubles the
pause. Once a trial gets through, requests start at the rate that the provider was seen to admit, and then ever faster.
"""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from quorum_review.models.protocol.errors import TEMPORARY, Fault
from quorum_review.models.run.budget import LimitReached
from quorum_review.models.run.clock import Clock
from quorum_review.models.types import Model, Role

Work = tuple[Model, Role]

_FIRST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE = 0.1  # as a share of the deadline
_LONGEST_PAUSE_SECONDS = 120.0
_PAUSES_OF_A_SHORT_OUTAGE = 4
_JITTER = 0.1  # keeps runs that share a key from coming back together
# One long pause may be an outage and not a low rate. So the gap between starts goes straight to at most this share of
# the deadline, and beyond that grows by steps.
_LONGEST_FIRST_GAP = 0.04
_GAP_GROWTH = 4.0
_SLOWEST_REFUSAL_SECONDS = 5.0  # that the pace allows for once a trial has got through
_SHORTEST_GAP_SECONDS = 0.02
_CALLS_TO_COME = 6  # assumed, besides those that wait
_SPEED_UP = 0.9  # the nth request after a trial shortens the gap by at most this to the power of n


@dataclass(frozen=True)
class Delay:
    """Why a call may not start yet."""

    fault: Fault  # the provider's latest
    until: float
    since: float  # when the present run of faults began; the present, if it is over
    failed_trials: int
    refused: frozenset[Work]  # in the present run of faults


@dataclass(frozen=True, eq=False)
class _Waiter:
    work: Work
    faults: int


@dataclass(frozen=True, eq=False)
class _Start:
    at: float
    streak: int = 0  # of a trial: the pauses in a row before it
    gap: float = 0.0  # of a trial: between starts, if it gets through


class RateLimiter:
    """Safe to share between threads. It also keeps the calls in flight within `concurrency`."""

    def __init__(self, clock: Clock, concurrency: int) -> None:
        self._clock, self._free = clock, concurrency
        self._changed = clock.condition()
        self._waiting: list[_Waiter] = []
        self._next_start = 0.0
        self._gap = self._measured_gap = 0.0  # between starts: at present, and as set by the last trial
        self._admitted, self._counted_from = 0, 0.0  # since the last trial that got through
        self._refusals = self._starts = 0  # in the whole run
        # The present run of faults.
        self._fault: Fault | None = None
        self._streak = 0  # pauses in a row
        self._streak_began = self._pause_ends = self._time_to_refuse = 0.0
        self._refused: frozenset[Work] = frozenset()
        self._trial: _Start | None = None

    def next_start(self, work: Work) -> float:
        """Work that has not been refused gets an early trial, as the fault may lie with one model or one prompt."""
        refused = work in self._refused
        if self._at_rate_limit():  # which does not depend on the prompt
            refused = any(model == work[0] for model, _ in self._refused)
        return max(self._next_start, self._pause_ends if refused else 0.0)

    @contextmanager
    def turn(self, work: Work, faults: int, on_wait: Callable[[Delay | None], None]) -> Iterator[int]:
        """Waits for a turn to send, and gives the number of pauses in a row before it.

        Calls that have met fewer faults go first. `on_wait` may raise to give up.
        """
        start = self._wait(_Waiter(work, faults), on_wait)
        refusal = None
        try:
            yield start.streak
        except Fault as fault:
            refusal = fault if fault.cause in TEMPORARY else None
            raise
        finally:
            with self._changed:
                self._free += 1
                if refusal:
                    self._slow_down(start, work, refusal)
                elif start is self._trial:
                    self._recover(start)
                self._changed.notify_all()

    def _wait(self, waiter: _Waiter, on_wait: Callable[[Delay | None], None]) -> _Start:
        with self._changed:
            self._waiting.append(waiter)
            try:
                while True:
                    now = self._clock.now()
                    delay = self._hold(waiter.work, now)
                    on_wait(delay)
                    if now >= self._clock.deadline:
                        raise LimitReached("deadline_seconds")
                    if delay:
                        self._clock.pause(self._changed, min(delay.until, self._clock.deadline))
                    elif self._free and waiter is self._first(now):
                        return self._start(now)
                    else:
                        self._changed.wait(self._clock.left())
            finally:
                self._waiting.remove(waiter)
                self._changed.notify_all()

    def _hold(self, work: Work, now: float) -> Delay | None:
        if not self._fault or (until := self.next_start(work)) <= now:
            return None
        since = self._streak_began if self._streak and not self._trial else now
        return Delay(self._fault, until, since, max(self._streak - 1, 0), frozenset() if self._trial else self._refused)

    def _first(self, now: float) -> _Waiter:
        ready = (waiter for waiter in self._waiting if self.next_start(waiter.work) <= now)
        return min(ready, key=lambda waiter: waiter.faults)

    def _start(self, now: float) -> _Start:
        if self._trial:  # it has gone unrefused for longer than a refusal takes
            self._recover(self._trial)
        self._free -= 1
        self._admitted += 1
        self._starts += 1
        if self._streak:
            self._trial = start = _Start(now, self._streak, self._gap_after_pause(now))
            wait = max(start.gap, self._time_to_refuse)
        else:
            self._gap *= _SPEED_UP ** (self._admitted * (1 - self._excess_of_refusals()))
            # Refusals take time to arrive. Until they can, few more are sent than are known to get through.
            cautious = min(self._time_to_refuse, _SLOWEST_REFUSAL_SECONDS) / max(self._admitted / 2, 1)
            wait = max(self._gap, min(cautious, self._measured_gap or cautious))
            start = _Start(now)
        self._next_start = now + (min(wait, self._longest_gap()) if wait >= _SHORTEST_GAP_SECONDS else 0.0)
        return start

    def _at_rate_limit(self) -> bool:
        """Whether the latest fault, which may be over, was a rate limit."""
        return self._fault is not None and self._fault.cause == "rate"

    def _longest_gap(self) -> float:
        """A slower pace could not finish the work by the deadline, even if nothing were refused."""
        return self._clock.left() / (len(self._waiting) + _CALLS_TO_COME)

    def _gap_after_pause(self, now: float) -> float:
        """Estimate the allowed rate from the requests accepted between two 429s."""
        nothing_admitted_yet = not self._counted_from and self._admitted <= 1
        if not self._at_rate_limit() or nothing_admitted_yet:
            return self._gap / 2
        seen = (now - self._counted_from) / max(self._admitted, 1)
        longest = max(self._gap * _GAP_GROWTH, self._clock.deadline * _LONGEST_FIRST_GAP)
        return min(seen, self._gap + now - self._streak_began, longest)

    def _recover(self, trial: _Start) -> None:
        self._streak, self._refused, self._trial = 0, frozenset(), None
        self._admitted, self._counted_from, self._gap = 0, trial.at, trial.gap
        self._measured_gap = trial.gap if self._at_rate_limit() else 0.0
        self._next_start = min(self._next_start, trial.at + trial.gap)

    def _slow_down(self, start: _Start, work: Work, fault: Fault) -> None:
        now = self._clock.now()
        self._fault, self._time_to_refuse = fault, 1.5 * (now - start.at) + 0.25
        self._refused |= {work}
        self._refusals += 1
        self._admitted = max(self._admitted - 1, 0)
        if start.streak >= self._streak:  # requests that were sent together count as one
            if not self._streak:
                self._streak_began = now
            self._streak, self._trial = start.streak + 1, None
            self._next_start, self._pause_ends = now + _FIRST_PAUSE_SECONDS / 2, now + self._pause(fault)
        if fault.retry_after and now + fault.retry_after > self._next_start:
            self._next_start, self._trial = now + fault.retry_after, None

    def _pause(self, fault: Fault) -> float:
        """Pauses shorten towards the deadline, so that an outage that ends before it is noticed."""
        untold_limit = fault.cause == "rate" and not fault.retry_after  # such limits are mostly counted by the minute
        first = max(_FIRST_PAUSE_SECONDS * (2 if untold_limit else 1), self._gap / 2)
        wanted = first * 2.0 ** min(self._streak - 1, 20)
        if untold_limit or self._streak > _PAUSES_OF_A_SHORT_OUTAGE:
            wanted = max(wanted, self._longest_gap() * self._excess_of_refusals())
        longest = min(self._clock.deadline * _LONGEST_PAUSE, _LONGEST_PAUSE_SECONDS, self._clock.left() / 2)
        return min(wanted, max(longest, _FIRST_PAUSE_SECONDS)) * random.uniform(1, 1 + _JITTER)

    def _excess_of_refusals(self) -> float:
        """From 0, at one refusal for each call so far, to 1, at two. The higher it is, the warier the pace."""
        calls = self._starts - self._refusals + len(self._waiting) + 1
        return min(max((self._refusals - calls) / max(calls, _CALLS_TO_COME), 0), 1)
