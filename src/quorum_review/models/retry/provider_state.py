"""One provider during one run: its client, its pace, and what has been learned about it."""

import threading
from collections import Counter
from typing import Any

from quorum_review.models.protocol.capabilities import Capabilities, assumed_capabilities
from quorum_review.models.protocol.errors import Fault
from quorum_review.models.protocol.reply import Adapter, Reply
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.retry.rate_limit import Delay, RateLimiter
from quorum_review.models.run.clock import Clock
from quorum_review.models.sdk.preload import open_adapter
from quorum_review.models.types import OPTIONAL_ROLES, Model, Request

_HANGS = 4  # in a row, of one model's requests. One call's two tries may be down to its prompt
_TRIALS_OF_AN_ADDRESS = 3
_MODEL_FAULTS = ("model", "forbidden", "no_access")


class ProviderState:
    def __init__(self, provider: Provider, clock: Clock, concurrency: int, reasoning_is_set: bool) -> None:
        self.provider, self.limiter = provider, RateLimiter(clock, concurrency)
        self._clock, self._reasoning_is_set = clock, reasoning_is_set
        self._opening = threading.Lock()
        self._adapter: Adapter | None = None
        self._lock = threading.Lock()
        self._capabilities: dict[Model, Capabilities] = {}
        self._account_fault: Fault | None = None
        self._model_faults: dict[Model, Fault] = {}
        self._hangs: Counter[Model] = Counter()
        self._address_works = False
        self._address_fault: Fault | None = None

    def open(self) -> Adapter:
        with self._opening:
            self._adapter = self._adapter or open_adapter(self.provider)
            return self._adapter

    def outage(self, model: Model) -> Fault | None:
        """Why calling this model is of no use."""
        address_fault = None if self._address_works else self._address_fault
        return self._account_fault or self._model_faults.get(model) or address_fault

    def capabilities(self, model: Model) -> Capabilities:
        return self._capabilities.get(model) or assumed_capabilities(model, self.provider, self._reasoning_is_set)

    def send(self, request: Request[Any], capabilities: Capabilities, seconds: float) -> Reply:
        """A dialect is remembered only once it has worked, so a rejection for some other reason costs nothing later."""
        adapter = self.open()
        try:
            reply = self._clock.call_within(seconds, lambda: adapter.send(request, capabilities, seconds))
        except TimeoutError:
            raise Fault("timeout") from None
        with self._lock:
            self._address_works = True
            self._capabilities[request.model] = capabilities
            self._model_faults.pop(request.model, None)
            del self._hangs[request.model]
        return reply

    def note_fault(self, request: Request[Any], fault: Fault) -> None:
        with self._lock:
            self._address_works |= not fault.suggests_wrong_address
            hung = fault.cause == "timeout" and request.role not in OPTIONAL_ROLES
            self._hangs[request.model] += hung
            if fault.cause in ("key", "login", "certificate", "credit"):
                self._account_fault = fault
            elif fault.cause in _MODEL_FAULTS or (hung and self._hangs[request.model] >= _HANGS):
                self._model_faults[request.model] = fault

    def note_delay(self, delay: Delay) -> None:
        """An address at which no model server has ever answered is more likely wrong than busy."""
        if not self._address_works and delay.failed_trials >= _TRIALS_OF_AN_ADDRESS:
            self._address_fault = delay.fault
