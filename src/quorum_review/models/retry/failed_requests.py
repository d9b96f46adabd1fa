"""Getting one reply over the network, at the provider's pace and within the budget and the deadline."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tenacity import Retrying, retry_if_exception

from quorum_review.models.protocol.capabilities import Capabilities
from quorum_review.models.protocol.errors import TEMPORARY, Cause, Fault
from quorum_review.models.protocol.output_tokens import OutputCap
from quorum_review.models.protocol.reply import Reply, Tokens
from quorum_review.models.retry.give_up import FailureHistory, WaitLimit, health_check_for
from quorum_review.models.retry.provider_state import ProviderState
from quorum_review.models.retry.rate_limit import Delay
from quorum_review.models.run.budget import Budget, Charge, LimitReached, Meter, most_tokens, reservation_bounds
from quorum_review.models.run.call_log import CallLog
from quorum_review.models.run.clock import Clock
from quorum_review.models.run.prices import ceiling, price
from quorum_review.models.types import OPTIONAL_ROLES, Request

_TRIES_WHEN_GARBLED = 4  # a 200 that is no reply may be down to the prompt
_SHARE_FOR_ROOM_TO_REASON = 0.75  # of the money. The rest is for later rounds, the editor and the vote
_USUAL_CAP = 16_000  # a higher output cap lengthens the timeout in proportion


class GaveUp(Exception):
    """The call waits no longer for its provider, which has this fault."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


@dataclass(frozen=True)
class RequestRetrier:
    connection: ProviderState
    budget: Budget
    meter: Meter
    clock: Clock
    call_log: CallLog
    call_seconds: float

    def call(self, request: Request[Any], room: OutputCap, wait_limit: WaitLimit) -> Reply:
        """Raises Fault or LimitReached. The pace does the waiting between tries."""
        met: Counter[Cause] = Counter()
        tries_twice = request.patient and request.role not in OPTIONAL_ROLES

        def may_pass(error: BaseException) -> bool:
            if not isinstance(error, Fault):
                return False
            met[error.cause] += 1
            if error.cause == "timeout":
                return tries_twice and met["timeout"] == 1
            wait_limit.faults += error.cause in TEMPORARY
            return error.cause in TEMPORARY and met["garbled"] < _TRIES_WHEN_GARBLED

        try:
            return Retrying(retry=retry_if_exception(may_pass))(self._in_turn, request, room, wait_limit)
        except GaveUp as gave_up:
            raise replace(gave_up.fault) from None  # a copy, as other threads raise the same one

    def _in_turn(self, request: Request[Any], room: OutputCap, wait_limit: WaitLimit) -> Reply:
        """A fault that earns the request a strike is kept from the pace, so that it holds up no other call."""
        history, on_wait = wait_limit.histories[request.model], partial(self._while_waiting, request, wait_limit)
        while True:
            with self.connection.limiter.turn((request.model, request.role), wait_limit.faults, on_wait) as pauses:
                try:
                    if history.needs_health_check(pauses):
                        self._send_check(request, history)
                        continue
                    reply = self._negotiate(request, room)
                except Fault as fault:
                    history.note_failure(fault.cause)
                    if not history.strikes:
                        raise
                    strike = fault
                else:
                    history.clear()
                    return reply
            if history.is_confirmed(bool(wait_limit.stand_ins)):
                raise replace(strike, cause="fails_alone")
            self._pause_alone(request, strike, history.pause_seconds(self.clock.deadline))

    def _while_waiting(self, request: Request[Any], wait_limit: WaitLimit, delay: Delay | None) -> None:
        if delay:
            self.connection.note_delay(delay)
        if outage := self.connection.outage(request.model):
            raise GaveUp(outage)
        if delay and wait_limit.is_reached(delay):
            raise GaveUp(delay.fault)
        if delay and delay.refused:
            self.call_log.waiting(request.model, delay.fault, delay.until)

    def _send_check(self, suspect: Request[Any], history: FailureHistory) -> None:
        check, started = health_check_for(suspect), self.clock.now()
        history.check_passed = False
        reply = self._negotiate(check, OutputCap(check.max_output_tokens, check.max_output_tokens))
        self.call_log.call(check, "probe", reply, started)
        history.check_passed = True

    def _pause_alone(self, request: Request[Any], fault: Fault, seconds: float) -> None:
        until = self.clock.now() + min(max(seconds, fault.retry_after or 0), self._seconds_left())
        self.call_log.waiting(request.model, fault, until)
        never_notified = self.clock.condition()
        with never_notified:
            while self.clock.now() < until:
                self.clock.pause(never_notified, until)

    def _negotiate(self, request: Request[Any], room: OutputCap) -> Reply:
        capabilities = self.connection.capabilities(request.model)
        while True:
            started = self.clock.now()
            sized, reserved = self._reserve(request, room, capabilities)
            try:
                return self._pay_for(sized, reserved, capabilities)
            except Fault as fault:
                other = capabilities.after(fault, sized)
                self.call_log.fault(request, replace(fault, cause="rejected") if other else fault, started)
                if not other:
                    if fault.cause == "timeout":
                        self._seconds_left()
                    self.connection.note_fault(request, fault)
                    raise
                capabilities = other

    def _reserve(self, request: Request[Any], room: OutputCap, able: Capabilities) -> tuple[Request[Any], Charge]:
        """The request with the highest cap that the budget allows, and what is reserved for it.

        Room beyond the least must leave plenty to other calls. The investigator and the editor, who gain most by it,
        wait for calls in flight to settle. The many others take less room at once.
        """
        *higher, lowest = room.choices()
        for tokens in higher:
            sized = replace(request, max_output_tokens=able.cap(request, tokens))
            charge, is_extra = self._worst_case(sized), tokens > room.least
            if request.role in OPTIONAL_ROLES or not is_extra or self.budget.has_ample_room(charge):
                with suppress(LimitReached):
                    self.budget.reserve(charge, _SHARE_FOR_ROOM_TO_REASON if is_extra else 1.0)
                    return sized, charge
        sized = replace(request, max_output_tokens=able.cap(request, lowest))
        self.budget.reserve(charge := self._worst_case(sized))
        return sized, charge

    def _pay_for(self, request: Request[Any], reserved: Charge, capabilities: Capabilities) -> Reply:
        used = Charge()
        try:
            self.connection.open()
            reply = self.connection.send(request, capabilities, self._timeout(request))
            usd = self._price(request, reply.tokens)
            used = Charge(usd or 0.0, reply.tokens.input)
            self.meter.billed(reply.tokens, usd)
            return replace(reply, room=request.max_output_tokens)
        except Fault as fault:
            if fault.cause in ("timeout", "oversized"):  # the provider may well bill for a reply that nobody read
                used = Charge(self._price(request, most_tokens(request)) or 0.0, reserved.input_tokens)
            raise
        finally:
            self.budget.settle(reserved, used)

    def _worst_case(self, request: Request[Any]) -> Charge:
        bounds = reservation_bounds(request)

        def exact() -> float:
            return max(self._price(request, tokens) or 0.0 for tokens in bounds)

        quick = max(ceiling(request.model, tokens) or 0.0 for tokens in bounds)
        return Charge(quick, bounds[0].input, exact) if quick else Charge(exact(), bounds[0].input)

    def _price(self, request: Request[Any], tokens: Tokens) -> float | None:
        return price(request.model, self.connection.provider, tokens)

    def _timeout(self, request: Request[Any]) -> float:
        """Optional work that hangs leaves half of the time to the stages after it."""
        share = 0.5 if request.role in OPTIONAL_ROLES else 1.0
        return min(self.call_seconds * max(request.max_output_tokens / _USUAL_CAP, 1), self._seconds_left() * share)

    def _seconds_left(self) -> float:
        if (left := self.clock.left()) <= 0:
            raise LimitReached("deadline_seconds")
        return left
