"""The replies folder: stored replies, requests that wait, and answers written elsewhere."""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from quorum_review.errors import UsageError
from quorum_review.limits import MAX_RESPONSE_BYTES
from quorum_review.models.protocol.json_schema import strict_schema
from quorum_review.models.protocol.reply import Reply, Tokens, estimated_tokens
from quorum_review.models.protocol.validate_reply import RedFlag
from quorum_review.models.types import Request
from quorum_review.prompts import without_date
from quorum_review.text import decode_document

STORED_VERSION = 1


class _Stored(BaseModel):
    version: Literal[1]
    reply: str
    usage: Tokens


@dataclass(frozen=True)
class ReplyFiles:
    """One request's files."""

    folder: Path
    request: Request[Any]
    key: str

    @classmethod
    def of(cls, folder: Path, request: Request[Any]) -> "ReplyFiles":
        identity = json.dumps(_identity(request) | {"prompt": without_date(request.prompt)}, sort_keys=True)
        return cls(folder, request, hashlib.sha256(identity.encode()).hexdigest()[:32])

    @property
    def stored(self) -> Path:
        return self.folder / f"{self.key}.json"

    @property
    def answer(self) -> Path:
        return self.folder / f"{self.key}.answer.json"

    @property
    def waiting(self) -> Path:
        return self.folder / "waiting" / re.sub(r"[^\w-]", "_", self.request.seat)[:60] / f"{self.key}.json"

    def find(self) -> Path | None:
        return next((path for path in (self.stored, self.answer) if os.path.exists(path)), None)

    def read(self, path: Path) -> Reply:
        try:
            with path.open("rb") as file:
                text = decode_document(file.read(MAX_RESPONSE_BYTES))
        except OSError as error:
            raise RedFlag(f"it cannot be read ({error.strerror})") from None
        if path == self.answer:
            return Reply(text, "done", estimated_tokens(self.request, text))
        try:
            stored = _Stored.model_validate_json(text)
        except ValidationError:
            raise RedFlag(f"it is damaged, or not a stored reply of version {STORED_VERSION}") from None
        if not stored.usage.add_up:
            raise RedFlag("its token counts do not add up")
        return Reply(stored.reply, "done", stored.usage)

    def prepare(self) -> None:
        """Find out that a reply cannot be stored before paying for it."""
        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
        if not os.access(self.folder, os.W_OK):
            raise UsageError(f"cannot write to the replies folder {self.folder}")

    def store(self, reply: Reply) -> None:
        names = {"role": self.request.role, "seat": self.request.seat, "model": str(self.request.model)}
        self._write(self.stored, {**names, "reply": reply.text, "usage": asdict(reply.tokens)})
        self.stop_waiting()

    def wait(self) -> None:
        self._write(self.waiting, {**_identity(self.request), "answer_file": self.answer.name})

    def stop_waiting(self) -> None:
        """Seat folders stay, as another thread may be about to write into one. A read-only folder still replays."""
        with suppress(OSError):
            self.waiting.unlink()

    def _write(self, path: Path, fields: dict[str, Any]) -> None:
        draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
        text = json.dumps({"version": STORED_VERSION, **fields}, indent=1, ensure_ascii=False)
        with self._writing():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(text + "\n", encoding="utf-8")
            draft.replace(path)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise UsageError(f"cannot write to the replies folder {self.folder}: {error.strerror}") from error


def _identity(request: Request[Any]) -> dict[str, Any]:
    return {
        "role": request.role,
        "seat": request.seat,
        "model": str(request.model),
        "system": request.system,
        "prompt": request.prompt,
        "schema": strict_schema(request.schema),
    }
