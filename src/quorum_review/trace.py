"""The trace: one JSON object a line, for every call and every decision."""

import dataclasses
import json
import threading
import time
from pathlib import Path
from typing import Any

from quorum_review.errors import UsageError
from quorum_review.masking import Mask

TRACE_VERSION = 1


class Trace:
    """Safe to share between threads. With no path it writes nothing."""

    def __init__(self, path: Path | None = None, mask: Mask | None = None) -> None:
        self._path, self._mask = path, mask or Mask()
        self._lock = threading.Lock()
        self._started = time.monotonic()
        if path:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(b"")
            except OSError as error:
                raise UsageError(f"cannot write the trace to {path}: {error.strerror}") from error

    def write(self, event: str, /, **fields: Any) -> None:
        if not self._path:
            return
        record = {"version": TRACE_VERSION, "event": event, "at": round(time.monotonic() - self._started, 3), **fields}
        line = self._mask(json.dumps(record, default=_plain))
        with self._lock, self._path.open("a", encoding="utf-8") as file:
            file.write(line + "\n")


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json")
    return sorted(value) if isinstance(value, set | frozenset) else str(value)
