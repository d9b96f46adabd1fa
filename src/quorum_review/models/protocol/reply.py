"""What passes between the gateway and an adapter, and telling from it that a server has cut the prompt."""

import re
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeVar

from pydantic import BaseModel, ValidationError

from quorum_review.limits import MAX_RESPONSE_BYTES
from quorum_review.models.protocol.capabilities import Capabilities
from quorum_review.models.protocol.errors import Fault, classify
from quorum_review.models.types import Request
from quorum_review.text import estimate_tokens, squash

Body = TypeVar("Body", bound=BaseModel)
Ending = Literal["done", "cut off", "refused", "overflow", "truncated prompt"]
_SMALLEST_COUNT = 256  # a lower count of prompt tokens is a placeholder
# Ollama keeps half of a context, or in older releases all of it. 40,960 is the context of the larger Qwen3 models.
_USUAL_COUNTS = (*(2**power for power in range(10, 19)), 20_480, 40_960)
_ROUND_STEPS = (500, 512)  # half of any context that a person would configure is a multiple of one of these
_KEPT_TOKENS = 8  # at most, from the start of a prompt that is cut

# Code has about 3.3 bytes a token, so a prompt that was cut to half a context seems to have over 6.
_BYTES_AT_A_USUAL_COUNT = 4.2
_BYTES_AT_A_ROUND_COUNT = 5.0
_BYTES_AT_ANY_COUNT = 5.0  # indentation left out
_PIECE = re.compile(r"[^\W\d_]+|\d{1,3}|[^\w\s]{2,}|[^\w\s](?![^\W\d_])")  # no token spans two of these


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
    def send(self, request: Request[Any], capabilities: Capabilities, seconds: float) -> Reply:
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


def was_truncated(prompt: str, counted: int) -> bool:
    """The more a count looks like a context's size, the less it has to fall short of the prompt."""
    if counted < _SMALLEST_COUNT:
        return False
    size = len(prompt.encode(errors="replace"))
    fewest_tokens = len(_PIECE.findall(prompt))
    if any(abs(counted - usual) <= _KEPT_TOKENS for usual in _USUAL_COUNTS):
        return size > counted * _BYTES_AT_A_USUAL_COUNT or counted < fewest_tokens * 0.8
    if size > counted * _BYTES_AT_A_ROUND_COUNT and any(counted % step <= _KEPT_TOKENS for step in _ROUND_STEPS):
        return True
    return counted < min(len(squash(prompt).encode(errors="replace")) / _BYTES_AT_ANY_COUNT, fewest_tokens)
