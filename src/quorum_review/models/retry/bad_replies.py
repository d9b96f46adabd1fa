"""Asking one provider's model until its reply is sound: again after a red flag, and with more room after a cut."""

from dataclasses import replace
from typing import Any

from quorum_review.limits import MAX_REPLY_BYTES
from quorum_review.models.protocol.errors import Fault
from quorum_review.models.protocol.output_tokens import (
    MOST_ROOM,
    ROOM_TO_REASON,
    OutputCap,
    last_resort,
    lists_many,
    stopped_short,
)
from quorum_review.models.protocol.prompt_cache import CachedPrefixes
from quorum_review.models.protocol.reply import Reply
from quorum_review.models.protocol.validate_reply import RedFlag, read_reply
from quorum_review.models.retry.failed_requests import RequestRetrier
from quorum_review.models.retry.give_up import WaitLimit, health_check_for
from quorum_review.models.retry.rate_limit import Work
from quorum_review.models.retry.refusals import RefusalHistory
from quorum_review.models.run.budget import LimitReached
from quorum_review.models.types import Request, T
from quorum_review.text import plural

_PROBE = "There is nothing to read this time. Give the shortest reply that fits the schema."
_REJECTIONS = ("refused", "overflow")


class ReplyRetrier:
    """Safe to share between threads."""

    def __init__(self, requests: RequestRetrier) -> None:
        self.connection, self._requests, self._call_log = requests.connection, requests, requests.call_log
        self._cached, self._refusals = CachedPrefixes(), RefusalHistory()
        self._room_needed: dict[Work, int] = {}

    def ask(self, request: Request[T], wait_limit: WaitLimit) -> tuple[T, Reply]:
        """Raises Fault, LimitReached, or a RedFlag that reads "in 3 attempts: it was cut off"."""
        self._refusals.screen(request, lambda: self._probe(request, wait_limit))
        try:
            return self._attempts(self._cached.laid_out(request), wait_limit)
        except Fault as fault:
            if fault.by_safety_policy:
                self._check_access(request, wait_limit)
            if fault.cause in _REJECTIONS:
                self._refusals.note_rejection(request, fault)
            raise

    def _attempts(self, request: Request[T], wait_limit: WaitLimit) -> tuple[T, Reply]:
        room, attempts = self._first_room(request), 0
        cuts: list[Reply] = []
        while True:
            started, attempts = self._requests.clock.now(), attempts + 1
            reply = self._call(request, room, wait_limit)
            try:
                value = _read(reply, request)
            except RedFlag as flag:
                problem = self._call_log.mask(str(flag))
                self._call_log.call(request, "red_flag", reply, started, problem=problem)
                if reply.ending == "cut off":
                    cuts.append(reply)
                    room = self._more_room(request, cuts) or room
                if attempts >= max(request.attempts, 2 if cuts and request.spare_attempt else 1):
                    raise RedFlag(f"in {plural(attempts, 'attempt')}: {problem}") from None
                continue
            self._call_log.call(request, "answered", reply, started)
            self._refusals.note_reply(request)
            if cuts:
                self._room_needed[request.model, request.role] = reply.room
            return value, reply

    def _call(self, request: Request[Any], room: OutputCap, wait_limit: WaitLimit) -> Reply:
        """Raises a Fault also for a reply that the same request would only get again."""
        started = self._requests.clock.now()
        reply = self._requests.call(request, room, wait_limit)
        reply = replace(reply, text=self._call_log.mask(reply.text))
        self._cached.note_sent(request)
        if reply.ending == "refused":
            fault = Fault("refused", reply.refusal)
        elif reply.ending in ("overflow", "truncated prompt"):
            fault = Fault("overflow", f"the server stopped at {plural(reply.tokens.input, 'token')}")
        elif len(reply.text.encode(errors="replace")) > MAX_REPLY_BYTES and lists_many(reply):
            fault = Fault("overflow", "its reply lists too much to be read")
        else:
            return reply
        self._call_log.call(request, fault.cause, reply, started)
        raise fault

    def _first_room(self, request: Request[Any]) -> OutputCap:
        """A model that is not known to reason gets room for that once it has needed it."""
        reasons = self.connection.capabilities(request.model).most_reasoning is not None
        wanted = request.max_output_tokens + (ROOM_TO_REASON[request.reasoning] if reasons else 0)
        wanted = max(wanted, self._room_needed.get((request.model, request.role), 0))
        return OutputCap(wanted, request.max_output_tokens, last_resort(request))

    def _more_room(self, request: Request[Any], cuts: list[Reply]) -> OutputCap | None:
        """Raises an overflow where less code would help and more room cannot."""
        reply, capabilities = cuts[-1], self.connection.capabilities(request.model)
        can_grow = capabilities.cap(request, MOST_ROOM) > reply.room
        if lists_many(reply) and (len(cuts) > 1 or not can_grow):
            raise Fault("overflow", "its reply lists more than there is room for")
        if (capabilities.context_tokens and not can_grow) or (len(cuts) > 1 and all(map(stopped_short, cuts[-2:]))):
            raise Fault("overflow", "too little room is left for the reply")
        return OutputCap.after(reply) if can_grow else None

    def _check_access(self, flagged: Request[Any], wait_limit: WaitLimit) -> None:
        """Gives the model up if its policy refuses a trivial request too. Access can be lost in the middle of a run."""
        check, started = health_check_for(flagged), self._requests.clock.now()
        room = OutputCap(check.max_output_tokens, check.max_output_tokens)
        try:
            self._call_log.call(check, "probe", self._call(check, room, wait_limit), started)
        except LimitReached:
            return
        except Fault as fault:
            if fault.by_safety_policy:
                lost = replace(fault, cause="no_access")
                self.connection.note_fault(check, lost)
                raise lost from None

    def _probe(self, request: Request[Any], wait_limit: WaitLimit) -> Fault | None:
        """The rejection that the request meets with no code in it, if any."""
        probe, started = replace(request, prompt=_PROBE, cached_prefix=0, reused_prefix=0), self._requests.clock.now()
        try:
            self._call_log.call(probe, "probe", self._call(probe, self._first_room(probe), wait_limit), started)
        except Fault as fault:
            if fault.cause in _REJECTIONS:
                return fault
            raise
        return None


def _read(reply: Reply, request: Request[T]) -> T:
    if reply.ending != "done":
        raise RedFlag(f"it was {reply.ending}")
    return read_reply(reply.text, request)
