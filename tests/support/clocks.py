"""Clocks to put in the place of the gateway's."""

import heapq
import itertools
import threading

from quorum_review.models.run.clock import Clock


class SkippingClock(Clock):
    """Real time, except that a pause for a busy provider is skipped whenever no request is in flight."""

    def __init__(self, deadline):
        super().__init__(deadline)
        self._skipped, self._pauses, self._in_flight = 0.0, [], []
        self._lock = threading.Lock()

    def now(self):
        return super().now() + self._skipped

    def pause(self, condition, until):
        with self._lock:
            self._pauses.append(until)
        notified = condition.wait(0.01)
        with self._lock:
            if not (notified or self._in_flight) and until == min(self._pauses):
                self._skipped += max(until - self.now(), 0)
            self._pauses.remove(until)

    def call_within(self, seconds, call):
        self._in_flight.append(call)
        try:
            return super().call_within(seconds, call)
        finally:
            self._in_flight.remove(call)


class SimulatedClock(Clock):
    """No real time passes. Its threads run one at a time, in order of waking, so a run can be repeated exactly."""

    def __init__(self, deadline):
        self.deadline, self._now = deadline, 0.0
        self._wakings, self._order = [], itertools.count()

    def now(self):
        return self._now

    def condition(self):
        return _Condition(self)

    def call_within(self, seconds, call):
        return call()

    def sleep(self, seconds):
        _Condition(self).wait(seconds)

    def run(self, functions):
        """Runs each function on a thread of its own until all have ended."""
        over, remaining, errors = _Condition(self), [*functions], []

        def run_one(function, sleeper):
            sleeper.go.acquire()
            try:
                function()
            except Exception as error:  # noqa: BLE001 - raised again below
                errors.append(error)
            remaining.remove(function)
            over.notify_all()
            self.wake_next()

        for function in functions:
            sleeper = _Sleeper()
            self.wake_in(0, sleeper)
            threading.Thread(target=run_one, args=(function, sleeper), daemon=True).start()
        while remaining:
            over.wait(self.deadline)
        if errors:
            raise errors[0]

    def wake_in(self, seconds, sleeper):
        heapq.heappush(self._wakings, (self._now + max(seconds, 1e-6), next(self._order), sleeper))

    def wake_next(self):
        while True:
            at, _, sleeper = heapq.heappop(self._wakings)
            if sleeper.asleep:
                self._now, sleeper.asleep = at, False
                sleeper.go.release()
                return


class _Sleeper:
    def __init__(self):
        self.asleep, self.notified, self.go = True, False, threading.Lock()
        self.go.acquire()


class _Condition:
    """It needs no lock, as a thread runs undisturbed until it waits."""

    def __init__(self, clock):
        self._clock, self._sleepers = clock, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def wait(self, seconds):
        self._sleepers.append(sleeper := _Sleeper())
        self._clock.wake_in(seconds, sleeper)
        self._clock.wake_next()
        sleeper.go.acquire()
        return sleeper.notified

    def notify_all(self):
        for sleeper in self._sleepers:
            sleeper.notified = True
            self._clock.wake_in(0, sleeper)
        self._sleepers.clear()
