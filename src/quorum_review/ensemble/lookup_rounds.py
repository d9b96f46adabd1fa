"""Asking a model that may look things up before it answers.

What it wants to read is a field of its reply and not a provider's tool call, because that works on every server.
Each round only appends to the prompt, so the round after it reads that prompt from the cache.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from quorum_review.ensemble.schemas import MayAsk
from quorum_review.findings import Place
from quorum_review.job import Job
from quorum_review.models.types import Answer, Failure, Model, Request
from quorum_review.prompts import data_block
from quorum_review.scope.lookup.requests import Lookup

R = TypeVar("R", bound=MayAsk)

_LAST_WORD = "\nNothing more can be read. Leave `needs` empty and give your answer."


@dataclass(frozen=True)
class LookupLimits:
    """How much one model may look up."""

    lookup: Lookup | None  # None allows nothing
    rounds: int
    needs: int  # in one round
    usually_asks: bool  # whether a prompt is likely to be sent again, and so worth a cache write
    may_go_on: Callable[[], bool] = lambda: True  # once false, the next round is the last


@dataclass(frozen=True)
class LookupResult(Generic[R]):
    result: Answer[R] | Failure
    read: str = ""  # the answers to its look-ups
    got_around: tuple[Failure, ...] = ()  # failures of models that another stood in for


def ask_with_lookups(
    job: Job,
    request: Request[R],
    limits: LookupLimits,
    *,
    stand_ins: Sequence[Model] = (),
    place: Place | None = None,
    check: Callable[[R, str], str | None] = lambda reply, read: None,
) -> LookupResult[R]:
    """`check` names a red flag in a final reply, given what was read. `place` is what it is about, for the trace."""
    text, read, cached, seconds = request.prompt, "", 0, 0.0
    asked: set[str] = set()
    got_around: tuple[Failure, ...] = ()
    rounds_left = limits.rounds if limits.lookup else 0
    while True:
        worth_caching = rounds_left > 0 and limits.usually_asks

        def check_if_final(reply: R, read: str = read, may_ask: bool = rounds_left > 0) -> str | None:
            return None if may_ask and reply.needs else check(reply, read)

        this_round = replace(
            request,
            prompt=text + _LAST_WORD if asked and not rounds_left else text,
            check=check_if_final,
            cached_prefix=len(text) if worth_caching else 0,
            reused_prefix=cached,
        )
        result, passed = job.models.ask_any(this_round, stand_ins)
        got_around += passed
        if isinstance(result, Failure):
            return LookupResult(result, read, got_around)
        seconds += result.seconds
        if not (result.value.needs and rounds_left and limits.lookup):
            return LookupResult(replace(result, seconds=seconds), read, got_around)

        needs = [need for need in result.value.needs if need not in asked]
        found = limits.lookup.read(needs, limits.needs) if needs else "You have been given all of that above."
        job.trace.write("context", place=place, seat=request.seat, needs=result.value.needs, answer=found)
        asked.update(needs[: limits.needs])
        rounds_left = rounds_left - 1 if needs and limits.may_go_on() else 0
        request, cached = replace(request, model=result.model), this_round.cached_prefix
        text, read = f"{text}\n{data_block('requested_code', found)}", f"{read}\n{found}"
