"""The one way to ask a model: it answers from stored replies, or picks who is asked over the network."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from quorum_review.config import Config, Effort, Tier
from quorum_review.errors import UsageError
from quorum_review.masking import Mask, credentials
from quorum_review.models.protocol.errors import Fault, describe_wait
from quorum_review.models.protocol.output_tokens import last_resort, level_for, typical_output
from quorum_review.models.protocol.reply import Tokens
from quorum_review.models.protocol.validate_reply import RedFlag, read_reply
from quorum_review.models.providers.endpoints import read_providers, vendors_with_keys
from quorum_review.models.providers.lineup import AvailableModels
from quorum_review.models.retry.bad_replies import ReplyRetrier
from quorum_review.models.retry.failed_requests import RequestRetrier
from quorum_review.models.retry.give_up import WaitLimit
from quorum_review.models.retry.provider_state import ProviderState
from quorum_review.models.run.budget import Budget, Charge, Limit, LimitReached, Meter
from quorum_review.models.run.call_log import CallLog
from quorum_review.models.run.clock import Clock
from quorum_review.models.run.prices import ceiling, price
from quorum_review.models.run.replies_folder import RepliesFolder
from quorum_review.models.run.stored_replies import ReplyFiles
from quorum_review.models.sdk.preload import load_in_background
from quorum_review.models.types import Answer, Failure, Model, Progress, Request, Role, T
from quorum_review.report import Usage
from quorum_review.trace import Trace

NO_KEY_HINT = "Set ANTHROPIC_API_KEY or OPENAI_API_KEY (both, for two model families)."
NO_KEY_PLAN = "No key is set. This is the plan for when keys are."
AGENT_HINT = "With no key, a coding agent can do the review: have it run `quorum-review review --agent`."
_REPLIES_HINT = (
    "With no key, --replies needs the name of the model whose replies it replays or waits for: "
    "add --model anthropic:claude-haiku-5-5, for example."
)
CALL_TIMEOUT_SECONDS = 120.0
CALL_SHARE_OF_DEADLINE = 0.25  # where that is longer, so that one setting makes room for a slow local model


class Gateway:
    """Safe to share between threads."""

    def __init__(
        self,
        available: AvailableModels,
        mask: Mask,
        replies: Path | None,
        budget_usd: float,
        trace: Trace,
        progress: Progress | None,
    ) -> None:
        config = available.config
        self.lineup, self.notes = available.lineup()
        self._available, self._mask = available, mask
        self.replies = RepliesFolder(replies) if replies else None
        self._clock = clock = Clock(config.deadline_seconds)
        self._budget, self._meter = Budget(Charge(budget_usd, config.max_input_tokens), clock), Meter()
        self._call_log = CallLog(trace, progress, mask, available.providers, clock)
        call_seconds = max(CALL_TIMEOUT_SECONDS, config.deadline_seconds * CALL_SHARE_OF_DEADLINE)
        self._retriers: dict[str, ReplyRetrier] = {}
        for name, provider in available.providers.items():
            connection = ProviderState(provider, clock, config.concurrency, config.reasoning is not None)
            self._retriers[name] = ReplyRetrier(
                RequestRetrier(connection, self._budget, self._meter, clock, self._call_log, call_seconds)
            )

    def at_effort(self, effort: Effort) -> "Gateway":
        """A gateway that reasons as that effort asks. It shares this one's budget, deadline and usage."""
        other = copy.copy(self)
        other._available = replace(self._available, config=self._available.config.model_copy(update={"effort": effort}))
        return other

    def assuming_keys(self) -> "Gateway":
        """For a dry run, which asks nothing: the lineup and the prices as they will be once every key is set."""
        other = copy.copy(self)
        keyed = {name: replace(one, key=one.key or "unset") for name, one in self._available.providers.items()}
        other._available = replace(self._available, providers=keyed)
        other.lineup, other.notes = other._available.lineup()
        return other

    @property
    def no_model_hint(self) -> str:
        """What to do about an empty lineup."""
        return " ".join((*self.notes, _REPLIES_HINT, NO_KEY_HINT) if self.replies else self.notes or (NO_KEY_HINT,))

    def replies_notes(self) -> tuple[str, ...]:
        return self.replies.notes() if self.replies else ()

    def typical_output(self, role: Role) -> int:
        """Tokens in a typical reply, reasoning included."""
        return typical_output(role, self._available.config)

    def ask(self, request: Request[T], stand_ins: Sequence[Model] = ()) -> Answer[T] | Failure:
        """Blocks until there is a sound reply or a reason why not. A model's fault is never raised.

        A busy provider is waited for until the deadline, or less if one of the stand-ins could take the request.
        """
        return self._ask(request, self._wait_limit(request), stand_ins)

    def ask_any(self, request: Request[T], models: Sequence[Model]) -> tuple[Answer[T] | Failure, tuple[Failure, ...]]:
        """Ask the request's model and, while that is unavailable, too busy or refuses, the others.

        Also returns the failures that it got around. Moving work from a busy model that answers other calls is not
        one. If no model answers and one refused, the refusal is the result, as a part of the prompt may still pass.
        """
        model, wait_limit = request.model, self._wait_limit(request)
        other_providers_first = sorted(models, key=lambda other: other.provider == request.model.provider)
        candidates = list(dict.fromkeys((model, *other_providers_first)))
        failures: dict[Model, Failure] = {}
        while True:
            result = self._ask(replace(request, model=model), wait_limit, candidates)
            failures.pop(model, None)
            if isinstance(result, Answer) or result.kind == "waiting":
                only_busy = [other for other in candidates if str(other) in self.usage().models]
                return result, tuple(failure for other, failure in failures.items() if other not in only_busy)
            is_only_worker_model = request.role == "worker" and candidates == [model] and not failures
            if result.kind == "refused" and is_only_worker_model:  # as with one key: a verifier's model stands in
                candidates += [other for other in self.lineup.verifiers if other != model][:1]
            failures[model] = result
            if not wait_limit.moved_to:  # a model that was only busy may be asked again
                candidates.remove(model)
            if not candidates or result.kind not in ("unavailable", "refused"):
                final = next((failure for failure in failures.values() if failure.kind == "refused"), result)
                return final, tuple(failure for failure in failures.values() if failure is not final)
            model = wait_limit.moved_to or candidates[0]

    @property
    def calls_at_once(self) -> int:
        """How many calls can be in flight, and so how many threads are worth starting."""
        providers = {model.provider for model in (*self.lineup.workers, *self.lineup.verifiers, *self.lineup.panel)}
        return self._available.config.concurrency * max(len(providers), 1)

    def usage(self) -> Usage:
        return self._meter.usage

    def at_tier(self, model: Model, tier: Tier) -> Model:
        """The same provider's model of at least that tier; the model itself if its tier is unknown."""
        return self._available.at_tier(model, tier)

    def is_down(self, model: Model) -> bool:
        if not self._available.can_call(model):
            return self.replies is None
        return self._retriers[model.provider].connection.outage(model) is not None

    def resolve(self, text: str) -> Model:
        """The model written `provider:model`. It is a UsageError if nothing could answer for it."""
        model = self._available.parse(text)
        if not (self.replies or self._available.can_call(model)):
            raise UsageError(self._available.missing_key(model))
        return model

    def estimate(self, model: Model, input_tokens: int, output_tokens: int) -> float | None:
        return self._price(model, Tokens(input_tokens, output_tokens))

    def ceiling(self, model: Model, input_tokens: int, output_tokens: int) -> float | None:
        """At least the estimate, found without the price list where that is possible."""
        tokens = Tokens(input_tokens, output_tokens)
        return ceiling(model, tokens) or self._price(model, tokens)

    def pricing(self, model: Model) -> Callable[[Tokens], float | None]:
        return partial(self._price, model)

    def least_room(self, request: Request[T]) -> Request[T]:
        """The request as it is sent on the tightest budget."""
        request = replace(request, reasoning=level_for(request.role, self._available.config))
        return replace(request, max_output_tokens=last_resort(request))

    def warm_up(self) -> None:
        """Start importing what the lineup needs. With stored replies that may be nothing."""
        models = (*self.lineup.workers, *self.lineup.verifiers, *self.lineup.panel)
        if not self.replies:
            callable_models = filter(self._available.can_call, models)
            load_in_background(self._available.providers[model.provider].api for model in callable_models)

    def connect(self, models: Iterable[Model]) -> None:
        """Wait until calls to these models can be sent at once. Stored replies may make that needless."""
        for model in models:
            if not self.replies and self._available.can_call(model):
                self._retriers[model.provider].connection.open()

    def _wait_limit(self, request: Request[Any]) -> WaitLimit:
        def next_start(model: Model) -> float:
            return self._retriers[model.provider].connection.limiter.next_start((model, request.role))

        return WaitLimit(request, self._clock, next_start)

    def _ask(self, request: Request[T], wait_limit: WaitLimit, stand_ins: Sequence[Model]) -> Answer[T] | Failure:
        usable = (model for model in stand_ins if self._available.can_call(model) and not self.is_down(model))
        wait_limit.stand_ins, wait_limit.moved_to = [model for model in usable if model != request.model], None
        self._call_log.started(request)
        started = self._clock.now()
        result = self._obtain(self._without_keys(request), wait_limit)
        self._call_log.finished(request, result if isinstance(result, Failure) else None)
        if isinstance(result, Failure):
            return result
        self._meter.answered(request.model)
        return Answer(result, request.model, self._clock.now() - started)

    def _obtain(self, request: Request[T], wait_limit: WaitLimit) -> T | Failure:
        model = request.model
        files = None
        if self.replies:
            files = ReplyFiles.of(self.replies.path, request)
            if path := files.find():
                self.replies.found = True
                return self._replay(request, files, path)
            self.replies.missed = True
            self.replies.ignore_in_git()
        if self._available.can_call(model):
            try:
                return self._call(request, files, wait_limit)
            except RedFlag as flag:
                return Failure("red_flag", f"{model} gave no usable reply {flag}.", model)
            except Fault as fault:
                if wait_limit.moved_to:
                    return Failure("unavailable", f"{model} is {describe_wait(fault)}, so work was moved.", model)
                return self._call_log.explain(fault, model)
            except LimitReached as reached:
                return self._stopped(reached.limit, model)
        if not files:
            return Failure("unavailable", self._available.missing_key(model), model)
        files.wait()
        self._meter.waiting(files.key)
        self._call_log.call(request, "waiting", file=files.waiting)
        return Failure("waiting", f"A request for {model} waits for an answer in {files.folder / 'waiting'}.", model)

    def _replay(self, request: Request[T], files: ReplyFiles, path: Path) -> T | Failure:
        try:
            reply = files.read(path)
            value = read_reply(self._mask(reply.text), request)
        except RedFlag as flag:
            self._call_log.call(request, "red_flag", problem=str(flag), file=path)
            message = f"The reply of {request.model} in {path} cannot be used: {flag}. Correct or delete that file."
            return Failure("red_flag", self._mask(message), request.model)
        files.stop_waiting()
        self._meter.replayed(self._price(request.model, reply.tokens))
        self._call_log.call(request, "replayed", reply, file=path)
        return value

    def _call(self, request: Request[T], files: ReplyFiles | None, wait_limit: WaitLimit) -> T:
        if files:
            files.prepare()
        reasoning = level_for(request.role, self._available.config)
        value, reply = self._retriers[request.model.provider].ask(replace(request, reasoning=reasoning), wait_limit)
        if files:
            files.store(reply)
        return value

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
        return price(model, self._available.providers[model.provider], tokens)

    def _stopped(self, limit: Limit, model: Model) -> Failure:
        if limit == "deadline_seconds":
            seconds = self._available.config.deadline_seconds
            return Failure("deadline", f"{model} had not answered by the deadline (`{limit}`: {seconds:g}).", model)
        amount = f"${self._budget.limit.usd:g}" if limit == "max_cost_usd" else f"{self._budget.limit.input_tokens:,}"
        return Failure(
            "budget", f"A call to {model} was not made: it could pass the budget (`{limit}`: {amount}).", model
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
    available = AvailableModels(config, read_providers(environ, providers), stored_replies=replies is not None)
    return Gateway(available, credentials(environ), replies, budget_usd, trace, progress)


def warm_up(environ: Mapping[str, str]) -> None:
    """Start importing the SDK of each vendor that has a key, before any config is read."""
    load_in_background(vendors_with_keys(environ))
