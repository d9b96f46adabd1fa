"""Showing model calls on stderr while they run."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TextIO

from quorum_review.render.escape import log_text, one_line

if TYPE_CHECKING:
    from rich.console import RenderableType

    from quorum_review.models.types import Failure, Model, Progress, Role

_ACTIVITIES = {
    "worker": "Reviewing",
    "investigator": "Investigating",
    "editor": "Choosing what to post",
    "verifier": "Verifying findings",
    "synthesis": "Writing the verdict",
    "fix": "Checking fixes",
    "panel": "Asking the panel",
    "judge": "Judging matches",
    "learn": "Drafting and checking proposals",
}
_MOST_ROWS = 10  # for each role
_SECONDS_BETWEEN_WAIT_LINES = 15


@contextmanager
def live_progress(stream: TextIO | None = None) -> Iterator["Progress"]:
    """On a terminal, a row for each call that is wiped at the end. Elsewhere, a few plain lines."""
    stream = stream or sys.stderr
    if not stream.isatty() or os.environ.get("TERM") in ("dumb", "unknown"):
        yield _Lines(stream)
        return

    from rich.console import Console
    from rich.live import Live

    console = Console(file=stream)
    board = _Board("line" if console.options.ascii_only else "dots")
    with Live(console=console, get_renderable=board.picture, transient=True, redirect_stdout=False):
        yield board


class _Lines:
    """Says once when a model takes up a role, once for each way in which it fails, and now and then what it awaits."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._said: set[object] = set()
        self._started = time.monotonic()
        self._lock = threading.Lock()

    def started(self, role: "Role", seat: str, model: "Model") -> None:
        self._say((role, model), f"{_ACTIVITIES[role]} with {model}")

    def finished(self, role: "Role", seat: str, model: "Model", failure: "Failure | None") -> None:
        if failure:
            self._say((failure.kind, model), failure.message)

    def waiting(self, provider: str, seconds: float, reason: str) -> None:
        period = (time.monotonic() + seconds - self._started) // _SECONDS_BETWEEN_WAIT_LINES
        self._say((provider, reason, period), _wait_line(provider, seconds, reason))

    def _say(self, topic: object, line: str) -> None:
        with self._lock:
            if topic not in self._said:
                self._said.add(topic)
                print(log_text(one_line(line)), file=self._stream, flush=True)


@dataclass(frozen=True)
class _Call:
    role: "Role"
    seat: str
    model: "Model"
    started: float
    ended: float | None = None
    failure: "Failure | None" = None


class _Board:
    def __init__(self, spinner: str) -> None:
        from rich.spinner import Spinner

        self._spinner = Spinner(spinner, style="cyan")
        self._calls: list[_Call] = []
        self._waits: dict[str, tuple[float, str]] = {}  # for each provider, until when and why
        self._lock = threading.Lock()

    def started(self, role: "Role", seat: str, model: "Model") -> None:
        with self._lock:
            self._calls.append(_Call(role, seat, model, time.monotonic()))

    def finished(self, role: "Role", seat: str, model: "Model", failure: "Failure | None") -> None:
        with self._lock:
            for index, call in enumerate(self._calls):
                if call.ended is None and (call.role, call.seat, call.model) == (role, seat, model):
                    self._calls[index] = replace(call, ended=time.monotonic(), failure=failure)
                    return

    def waiting(self, provider: str, seconds: float, reason: str) -> None:
        with self._lock:
            self._waits[provider] = (time.monotonic() + seconds, reason)

    def picture(self) -> "RenderableType":
        """Every role that has a call running, or else the latest."""
        from rich.console import Group
        from rich.text import Text

        with self._lock:
            calls, waits, now = [*self._calls], {**self._waits}, time.monotonic()
        shown = {call.role for call in [call for call in calls if call.ended is None] or calls[-1:]}
        roles = dict.fromkeys(call.role for call in calls if call.role in shown)
        lines = (_wait_line(provider, ends - now, reason) for provider, (ends, reason) in waits.items() if ends > now)
        return Group(
            *(self._section([call for call in calls if call.role == role]) for role in roles),
            *(Text(one_line(line), "yellow") for line in lines),
        )

    def _section(self, calls: list[_Call]) -> "RenderableType":
        from rich.console import Group
        from rich.table import Table
        from rich.text import Text

        table = Table.grid(padding=(0, 1))
        running = [call for call in calls if call.ended is None]
        for call in calls if len(calls) <= _MOST_ROWS else running[:_MOST_ROWS]:
            seconds = f"{(call.ended or time.monotonic()) - call.started:.1f} s"
            result = Text(call.failure.kind.replace("_", " "), "red") if call.failure else Text("done", "green")
            cells = Text(one_line(call.seat)), Text(one_line(str(call.model))), Text(seconds, "dim")
            table.add_row(" ", *cells, self._spinner if call.ended is None else result)
        title = f"{_ACTIVITIES[calls[0].role]}: {len(calls) - len(running)} of {len(calls)} calls done"
        return Group(Text(title, "bold"), table)


def _wait_line(provider: str, seconds: float, reason: str) -> str:
    return f"Waiting {math.ceil(seconds)} s for {provider}, which is {reason}"
