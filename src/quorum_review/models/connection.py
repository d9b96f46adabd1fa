"""One provider during one run: its client, its share of calls, and what has been learned about it."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from quorum_review.models.budget import LimitReached
from quorum_review.models.call import Model, Request
from quorum_review.models.dialect import Dialect, first_dialect
from quorum_review.models.faults import PASSING, Fault
from quorum_review.models.loading import open_adapter
from quorum_review.models.providers import Provider
from quorum_review.models.wire import Adapter, Reply
from quorum_review.parallel import in_background

_STRIKES = 2  # calls in a row that ran out of retries. One alone may be down to its prompt


class Connection:
    def __init__(self, provider: Provider, concurrency: int) -> None:
        self.provider = provider
        self._turns = threading.Semaphore(concurrency)
        self._opening = threading.Lock()
        self._adapter: Adapter | None = None
        self._lock = threading.Lock()
        self._dialects: dict[Model, Dialect] = {}
        self._account_fault: Fault | None = None
        self._model_faults: dict[Model, Fault] = {}
        self._strikes: Counter[Model] = Counter()

    def open(self) -> Adapter:
        with self._opening:
            self._adapter = self._adapter or open_adapter(self.provider)
            return self._adapter

    def outage(self, model: Model) -> Fault | None:
        """Why calling this model is of no use."""
        return self._account_fault or self._model_faults.get(model)

    def dialect(self, model: Model) -> Dialect:
        return self._dialects.get(model) or first_dialect(model, self.provider)

    @contextmanager
    def turn(self, ends: float) -> Iterator[None]:
        if not self._turns.acquire(timeout=max(ends - time.monotonic(), 0)):
            raise LimitReached("deadline_seconds")
        try:
            yield
        finally:
            self._turns.release()

    def send(self, request: Request[Any], dialect: Dialect, seconds: float) -> Reply:
        """A dialect is remembered only once it has worked, so a rejection for some other reason costs nothing later."""
        adapter = self.open()
        try:
            reply = _within(seconds, lambda: adapter.send(request, dialect, seconds))
        except Fault as fault:
            if fault.cause in ("key", "login", "certificate", "credit"):
                self._account_fault = fault
            raise
        with self._lock:
            self._dialects[request.model] = dialect
            self._model_faults.pop(request.model, None)
            del self._strikes[request.model]
        return reply

    def gave_up(self, model: Model, fault: Fault) -> None:
        with self._lock:
            self._strikes[model] += fault.cause in PASSING
            if fault.cause in ("model", "forbidden") or (fault.cause in PASSING and self._strikes[model] >= _STRIKES):
                self._model_faults[model] = fault


def _within(seconds: float, call: Callable[[], Reply]) -> Reply:
    """Socket timeouts start again with each byte. Only leaving the call to a daemon thread bounds the whole of it."""
    try:
        return in_background(call).result(seconds)
    except TimeoutError:
        raise Fault("timeout") from None
