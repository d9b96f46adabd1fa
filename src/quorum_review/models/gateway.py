"""The one way to ask a model: stored replies, red flags and the trace, over retries and the budget."""

import copy
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from quorum_review.config import Config, Effort, Tier
from quorum_review.errors import UsageError
from quorum_review.masking import Mask, credentials
from quorum_review.models.budget import Budget, Charge, Limit, LimitReached, Meter
from quorum_review.models.caching import CachedPrefixes
from quorum_review.models.call import Answer, Failure, Model, Progress, Request, Role, T
from quorum_review.models.caller import Caller
from quorum_review.models.connection import Connection
from quorum_review.models.faults import Fault, explain
from quorum_review.models.lineup import Roster, missing_key
from quorum_review.models.loading import load_in_background
from quorum_review.models.prices import ceiling, price
from quorum_review.models.providers import read_providers, vendors_with_keys
from quorum_review.models.reasoning import level_for, typical_output
from quorum_review.models.red_flags import RedFlag, read_reply
from quorum_review.models.stored import Slot
from quorum_review.models.wire import Reply, Tokens
from quorum_review.report import Usage
from quorum_review.text import plural
from quorum_review.trace import Trace

NO_KEY_HINT = "Set ANTHROPIC_API_KEY or OPENAI_API_KEY (both, for two model families)."
CALL_TIMEOUT_SECONDS = 120.0
CALL_SHARE_OF_DEADLINE = 0.25  # where that is longer, so that one setting makes room for a slow local model


class Gateway:
    """Safe to share between threads."""

    def __init__(
        self,
        roster: Roster,
        mask: Mask,
        replies: Path | None,
        budget_usd: float,
        trace: Trace,
        progress: Progress | None,
    ) -> None:
        config = roster.config
        self.lineup, self.notes = roster.lineup()
        self._roster, self._mask, self._replies, self._trace, self._progress = roster, mask, replies, trace, progress
        self._budget, self._meter = Budget(Charge(budget_usd, config.max_input_tokens)), Meter()
        self._cached = CachedPrefixes()
        ends = time.monotonic() + config.deadline_seconds
        call_seconds = max(CALL_TIMEOUT_SECONDS, config.deadline_seconds * CALL_SHARE_OF_DEADLINE)
        self._callers = {
            name: Caller(Connection(provider, config.concurrency), self._budget, self._meter, ends, call_seconds)
            for name, provider in roster.providers.items()
        }

    def at_effort(self, effort: Effort) -> "Gateway":
        """A gateway that reasons as that effort asks. It shares this one's budget, deadline and usage."""
        other = copy.copy(self)
        other._roster = replace(self._roster, config=self._roster.config.model_copy(update={"effort": effort}))
        return other

    def typical_output(self, role: Role) -> int:
        """Tokens in a typical reply, reasoning included."""
        return typical_output(role, self._roster.config)

    def ask(self, request: Request[T], stand_ins: Sequence[Model] = ()) -> Answer[T] | Failure:
        """Blocks until there is a sound reply or a reason why not. A model's fault is never raised."""
        if self._progress:
            self._progress.started(request.role, request.seat, request.model)
        started = time.monotonic()
        result = self._obtain(self._without_keys(request))
        failure = result if isinstance(result, Failure) else None
        if self._progress:
            self._progress.finished(request.role, request.seat, request.model, failure)
        if isinstance(result, Failure):
            self._trace.write("no_answer", **_names(request), kind=result.kind, message=result.message)
            return result
        self._meter.answered(request.model)
        return Answer(result, request.model, time.monotonic() - started)

    def ask_any(self, request: Request[T], models: Sequence[Model]) -> tuple[Answer[T] | Failure, tuple[Failure, ...]]:
        """Ask the request's model and, while that fails through no fault of the prompt, the others.

        The failures are those that it got around.
        """
        result = self.ask(request)
        passed: list[Failure] = []
        others = [model for model in models if model != request.model]
        for model in sorted(others, key=lambda model: model.provider == request.model.provider):
            if isinstance(result, Failure) and result.kind in ("unavailable", "refused"):
                passed.append(result)
                result = self.ask(replace(request, model=model))
        return result, tuple(passed)

    @property
    def calls_at_once(self) -> int:
        """How many calls can be in flight, and so how many threads are worth starting."""
        providers = {model.provider for model in (*self.lineup.workers, *self.lineup.verifiers, *self.lineup.panel)}
        return self._roster.config.concurrency * max(len(providers), 1)

    def usage(self) -> Usage:
        return self._meter.usage

    def at_tier(self, model: Model, tier: Tier) -> Model:
        """The same provider's model of at least that tier; the model itself if its tier is unknown."""
        return self._roster.at_tier(model, tier)

    def is_down(self, model: Model) -> bool:
        if not self._roster.can_call(model):
            return self._replies is None
        return self._callers[model.provider].connection.outage(model) is not None

    def resolve(self, text: str) -> Model:
        """The model written `provider:model`. It is a UsageError if nothing could answer for it."""
        model = self._roster.parse(text)
        if not (self._replies or self._roster.can_call(model)):
            raise UsageError(missing_key(model))
        return model

    def estimate(self, model: Model, input_tokens: int, output_tokens: int) -> float | None:
        return self._price(model, Tokens(input_tokens, output_tokens))

    def ceiling(self, model: Model, input_tokens: int, output_tokens: int) -> float | None:
        """At least the estimate, found without the price list where that is possible."""
        tokens = Tokens(input_tokens, output_tokens)
        return ceiling(model, tokens) or self._price(model, tokens)

    def warm_up(self) -> None:
        """Start importing what the lineup needs. With stored replies that may be nothing."""
        models = (*self.lineup.workers, *self.lineup.verifiers, *self.lineup.panel)
        if not self._replies:
            callable_models = filter(self._roster.can_call, models)
            load_in_background(self._roster.providers[model.provider].api for model in callable_models)

    def connect(self, models: Iterable[Model]) -> None:
        """Wait until calls to these models can be sent at once. Stored replies may make that needless."""
        for model in models:
            if not self._replies and self._roster.can_call(model):
                self._callers[model.provider].connection.open()

    def _obtain(self, request: Request[T]) -> T | Failure:
        model = request.model
        slot = Slot.of(self._replies, request) if self._replies else None
        if slot and (path := slot.find()):
            return self._replay(request, slot, path)
        if self._roster.can_call(model):
            try:
                return self._call(request, slot)
            except Fault as fault:
                return self._explain(fault, model)
            except LimitReached as reached:
                return self._stopped(reached.limit, model)
        if not slot:
            return Failure("unavailable", missing_key(model), model)
        slot.wait()
        self._meter.waiting(slot.key)
        self._record(request, "waiting", file=slot.waiting)
        return Failure("waiting", f"A request for {model} waits for an answer in {slot.folder / 'waiting'}.", model)

    def _replay(self, request: Request[T], slot: Slot, path: Path) -> T | Failure:
        try:
            reply = slot.read(path)
            value = read_reply(self._mask(reply.text), request)
        except RedFlag as flag:
            self._record(request, "red_flag", problem=str(flag), file=path)
            message = f"The reply of {request.model} in {path} cannot be used: {flag}. Correct or delete that file."
            return Failure("red_flag", self._mask(message), request.model)
        slot.stop_waiting()
        self._meter.replayed(self._price(request.model, reply.tokens))
        self._record(request, "replayed", reply, file=path)
        return value

    def _call(self, request: Request[T], slot: Slot | None) -> T | Failure:
        def on_fault(fault: Fault, seconds: float) -> None:
            self._record(request, fault.cause, None, seconds, problem=self._explain(fault, request.model).message)

        if slot:
            slot.prepare()
        request = self._cached.laid_out(replace(request, reasoning=level_for(request.role, self._roster.config)))
        attempts, problem = max(request.attempts, 1), ""
        for _ in range(attempts):
            started = time.monotonic()
            reply = self._callers[request.model.provider].call(request, on_fault)
            self._cached.note_sent(request)
            reply, seconds = replace(reply, text=self._mask(reply.text)), time.monotonic() - started
            if reply.ending in ("overflow", "truncated prompt"):
                self._record(request, "overflow", reply, seconds)
                raise Fault("overflow", f"the server stopped at {plural(reply.tokens.input, 'token')}")
            try:
                value = _read_live(reply, request)
            except RedFlag as flag:
                problem = self._mask(str(flag))
                self._record(request, "red_flag", reply, seconds, problem=problem)
                continue
            self._record(request, "answered", reply, seconds)
            if slot:
                slot.store(reply)
            return value
        message = f"{request.model} gave no usable reply in {plural(attempts, 'attempt')}: {problem}."
        return Failure("red_flag", message, request.model)

    def _without_keys(self, request: Request[T]) -> Request[T]:
        def clean(text: str) -> str:
            return self._mask(text).encode(errors="replace").decode()  # a lone surrogate cannot be sent

        return replace(
            request,
            system=clean(request.system),
            prompt=clean(request.prompt),
            cached_prefix=len(clean(request.prompt[: request.cached_prefix])),
            reused_prefix=len(clean(request.prompt[: request.reused_prefix])),
        )

    def _price(self, model: Model, tokens: Tokens) -> float | None:
        return price(model, self._roster.providers[model.provider], tokens)

    def _explain(self, fault: Fault, model: Model) -> Failure:
        return explain(fault, model, self._roster.providers[model.provider], self._mask)

    def _stopped(self, limit: Limit, model: Model) -> Failure:
        if limit == "deadline_seconds":
            seconds = self._roster.config.deadline_seconds
            return Failure("deadline", f"{model} had not answered by the deadline (`{limit}`: {seconds:g}).", model)
        amount = f"${self._budget.limit.usd:g}" if limit == "max_cost_usd" else f"{self._budget.limit.input_tokens:,}"
        return Failure(
            "budget", f"A call to {model} was not made: it could pass the budget (`{limit}`: {amount}).", model
        )

    def _record(
        self, request: Request[Any], outcome: str, reply: Reply | None = None, seconds: float = 0.0, **more: object
    ) -> None:
        self._trace.write(
            "call",
            **_names(request),
            outcome=outcome,
            seconds=round(seconds, 3),
            usage=reply.tokens if reply else None,
            **more,
            system=request.system,
            prompt=request.prompt,
            reply=self._mask(reply.text) if reply else None,
        )


def open_gateway(
    config: Config,
    *,
    environ: Mapping[str, str],
    providers: Sequence[str],
    replies: Path | None,
    budget_usd: float,
    trace: Trace,
    progress: Progress | None,
) -> Gateway:
    """The run's deadline starts now. No SDK is imported until a call needs it."""
    if replies and replies.exists() and not replies.is_dir():
        raise UsageError(f"--replies needs a folder, and {replies} is a file")
    roster = Roster(config, read_providers(environ, providers), stored_replies=replies is not None)
    return Gateway(roster, credentials(environ), replies, budget_usd, trace, progress)


def warm_up(environ: Mapping[str, str]) -> None:
    """Start importing the SDK of each vendor that has a key, before any config is read."""
    load_in_background(vendors_with_keys(environ))


def _names(request: Request[Any]) -> dict[str, str]:
    return {"role": request.role, "seat": request.seat, "model": str(request.model)}


def _read_live(reply: Reply, request: Request[T]) -> T:
    if reply.ending != "done":
        raise RedFlag(f"it was {reply.ending}")
    return read_reply(reply.text, request)
