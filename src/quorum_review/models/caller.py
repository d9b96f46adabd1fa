"""Getting one reply over the network, within the budget and the deadline."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from tenacity import RetryCallState, Retrying, retry_if_exception

from quorum_review.models.budget import Budget, Charge, LimitReached, Meter, most_tokens
from quorum_review.models.call import Request
from quorum_review.models.connection import Connection
from quorum_review.models.dialect import Dialect
from quorum_review.models.faults import PASSING, Fault
from quorum_review.models.prices import ceiling, price
from quorum_review.models.wire import Reply

FIRST_BACKOFF_SECONDS = 0.4  # doubled each time
_TRIES = 4
_TRIES_WHEN_TOLD_TO_WAIT = 6
_TRIES_WHEN_HUNG = 2
_LONGEST_WAIT_SECONDS = 120.0  # told to wait longer, a worker does better on another provider

OnFault = Callable[[Fault, float], None]  # told of each request that failed, and how many seconds it took


@dataclass(frozen=True)
class Caller:
    connection: Connection
    budget: Budget
    meter: Meter
    ends: float  # the run's deadline, on the monotonic clock
    call_seconds: float

    def call(self, request: Request[Any], on_fault: OnFault) -> Reply:
        """Raises Fault or LimitReached."""
        retrying = Retrying(
            retry=retry_if_exception(lambda error: self._may_pass(request, error)),
            wait=_pause,
            stop=self._should_stop,
            reraise=True,
        )
        try:
            return retrying(self._negotiate, request, on_fault)
        except Fault as fault:
            if fault.cause == "timeout":
                self._seconds_left()
            self.connection.gave_up(request.model, fault)
            raise

    def _may_pass(self, request: Request[Any], error: BaseException) -> bool:
        return isinstance(error, Fault) and error.cause in PASSING and not self.connection.outage(request.model)

    def _should_stop(self, state: RetryCallState) -> bool:
        fault, pause = _fault_of(state), state.upcoming_sleep
        tries = _TRIES_WHEN_TOLD_TO_WAIT if fault.cause == "rate" and fault.retry_after else _TRIES
        if state.attempt_number >= (_TRIES_WHEN_HUNG if fault.cause == "timeout" else tries):
            return True
        return pause > _LONGEST_WAIT_SECONDS or time.monotonic() + pause >= self.ends

    def _negotiate(self, request: Request[Any], on_fault: OnFault) -> Reply:
        with self.connection.turn(self.ends):
            dialect = self.connection.dialect(request.model)
            while True:
                if outage := self.connection.outage(request.model):
                    raise Fault(outage.cause, outage.detail, outage.status)
                started = time.monotonic()
                try:
                    return self._pay_for(request, dialect)
                except Fault as fault:
                    plainer = dialect.after(fault)
                    on_fault(replace(fault, cause="rejected") if plainer else fault, time.monotonic() - started)
                    if not plainer:
                        raise
                    dialect = plainer

    def _pay_for(self, request: Request[Any], dialect: Dialect) -> Reply:
        reserved, used = self._worst_case(request), Charge()
        self.budget.reserve(reserved, self.ends)
        try:
            self.connection.open()
            reply = self.connection.send(request, dialect, min(self.call_seconds, self._seconds_left()))
            usd = price(request.model, self.connection.provider, reply.tokens)
            used = Charge(usd or 0.0, reply.tokens.input)
            self.meter.billed(reply.tokens, usd)
            return reply
        except Fault as fault:
            if fault.cause in ("timeout", "oversized"):  # the provider may well bill for a reply that nobody read
                used = reserved
            raise
        finally:
            self.budget.settle(reserved, used)

    def _worst_case(self, request: Request[Any]) -> Charge:
        tokens = most_tokens(request)
        usd = ceiling(request.model, tokens)
        if usd is None or not self.budget.has_ample_room(Charge(usd)):
            usd = price(request.model, self.connection.provider, tokens)
        return Charge(usd or 0.0, tokens.input)

    def _seconds_left(self) -> float:
        if (left := self.ends - time.monotonic()) <= 0:
            raise LimitReached("deadline_seconds")
        return left


def _fault_of(state: RetryCallState) -> Fault:
    fault = state.outcome.exception() if state.outcome else None
    assert isinstance(fault, Fault)
    return fault


def _pause(state: RetryCallState) -> float:
    """Jitter keeps parallel workers from coming back together."""
    jitter = random.uniform(0, FIRST_BACKOFF_SECONDS / 2)
    return (_fault_of(state).retry_after or FIRST_BACKOFF_SECONDS * 2.0 ** (state.attempt_number - 1)) + jitter
