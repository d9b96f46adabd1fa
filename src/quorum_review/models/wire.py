"""What passes between the gateway and an adapter, whatever the provider."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeVar

from pydantic import BaseModel, ValidationError

from quorum_review.limits import MAX_RESPONSE_BYTES
from quorum_review.models.call import Request
from quorum_review.models.dialect import Dialect
from quorum_review.models.faults import Fault, classify
from quorum_review.text import estimate_tokens

Body = TypeVar("Body", bound=BaseModel)
Ending = Literal["done", "cut off", "refused", "overflow", "truncated prompt"]


@dataclass(frozen=True)
class Tokens:
    input: int = 0  # cached ones included
    output: int = 0
    cache_read: int = 0
    cache_write: int = 0

    @property
    def add_up(self) -> bool:
        return min(self.output, self.cache_read, self.cache_write, self.input - self.cache_read - self.cache_write) >= 0


@dataclass(frozen=True)
class Reply:
    text: str
    ending: Ending
    tokens: Tokens
    refusal: str = ""  # the category of a refusal, or the model's words, if there are any
    room: int = 0  # the output cap that it was asked for with


class Adapter(Protocol):
    def send(self, request: Request[Any], dialect: Dialect, seconds: float) -> Reply:
        """Make one HTTP request, or raise a Fault."""


def estimated_tokens(request: Request[Any], reply: str) -> Tokens:
    """For replies that come with no count."""
    return Tokens(estimate_tokens(request.system + request.prompt), estimate_tokens(reply))


def read_body(chunks: Iterable[bytes], shape: type[Body], seconds: float) -> Body:
    """The body of a 200. Proxies and routers also send that status with a sign-in page or an error."""
    data, ends = bytearray(), time.monotonic() + seconds
    for chunk in chunks:
        data += chunk
        if len(data) > MAX_RESPONSE_BYTES:
            raise Fault("oversized")
        if time.monotonic() > ends:
            raise Fault("timeout")
    try:
        return shape.model_validate_json(data)
    except ValidationError:
        raise classify(200, data.decode(errors="replace"), {}) from None
