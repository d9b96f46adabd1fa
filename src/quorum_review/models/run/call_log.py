"""Telling the trace and the progress display what becomes of each call."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from quorum_review.masking import Mask
from quorum_review.models.protocol.errors import Fault, describe_wait, explain
from quorum_review.models.protocol.reply import Reply
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.run.clock import Clock
from quorum_review.models.types import Failure, Model, Progress, Request
from quorum_review.trace import Trace


@dataclass(frozen=True)
class CallLog:
    trace: Trace
    progress: Progress | None
    mask: Mask
    providers: Mapping[str, Provider]
    clock: Clock
    _announced: dict[str, float] = field(default_factory=dict)  # the end of each provider's latest pause

    def started(self, request: Request[Any]) -> None:
        if self.progress:
            self.progress.started(request.role, request.seat, request.model)

    def finished(self, request: Request[Any], failure: Failure | None) -> None:
        if self.progress:
            self.progress.finished(request.role, request.seat, request.model, failure)
        if failure:
            self.trace.write("no_answer", **_names(request), kind=failure.kind, message=failure.message)

    def waiting(self, model: Model, fault: Fault, until: float) -> None:
        """Says so once for each pause, however many calls share it."""
        if until < self._announced.get(model.provider, -math.inf) + 1:
            return
        self._announced[model.provider] = until
        seconds, reason = max(until - self.clock.now(), 0), describe_wait(fault)
        self.trace.write("wait", provider=model.provider, seconds=round(seconds, 3), reason=reason)
        if tell := getattr(self.progress, "waiting", None):
            tell(model.provider, seconds, reason)

    def explain(self, fault: Fault, model: Model) -> Failure:
        return explain(fault, model, self.providers[model.provider], self.mask)

    def fault(self, request: Request[Any], fault: Fault, started: float) -> None:
        self.call(request, fault.cause, None, started, problem=self.explain(fault, request.model).message)

    def call(
        self,
        request: Request[Any],
        outcome: str,
        reply: Reply | None = None,
        started: float | None = None,
        **more: object,
    ) -> None:
        self.trace.write(
            "call",
            **_names(request),
            outcome=outcome,
            seconds=0.0 if started is None else round(self.clock.now() - started, 3),
            usage=reply.tokens if reply else None,
            **more,
            system=request.system,
            prompt=request.prompt,
            reply=self.mask(reply.text) if reply else None,
        )


def _names(request: Request[Any]) -> dict[str, str]:
    return {"role": request.role, "seat": request.seat, "model": str(request.model)}
