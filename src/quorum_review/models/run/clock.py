"""A run's time. Every wait for a model goes through it, so that a test can put another clock in its place."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from quorum_review.parallel import in_background

Result = TypeVar("Result")


class Clock:
    """Times are seconds since the clock was made."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self._started = time.monotonic()

    def now(self) -> float:
        return time.monotonic() - self._started

    def left(self) -> float:
        return self.deadline - self.now()

    def condition(self) -> threading.Condition:
        return threading.Condition()

    def pause(self, condition: threading.Condition, until: float) -> None:
        """Let time pass, or less of it if the condition is notified."""
        condition.wait(until - self.now())

    def call_within(self, seconds: float, call: Callable[[], Result]) -> Result:
        """Raises TimeoutError. Socket timeouts start again with each byte, so only a thread can bound a whole call."""
        return in_background(call).result(seconds)
