"""Cutting a prompt into blocks, so that each round of a conversation reads what the round before it cached."""

import hashlib
from dataclasses import replace
from itertools import pairwise
from typing import Any

from quorum_review.models.types import Request, T


class CachedPrefixes:
    """The prefixes that this run has had cached, each with the places where its blocks ended.

    A cache matches whole blocks, so the third round has to repeat the first round's cut as well as the second's.
    """

    def __init__(self) -> None:
        self._block_ends: dict[bytes, tuple[int, ...]] = {}

    def laid_out(self, request: Request[T]) -> Request[T]:
        """A prefix that this model has not cached gets no mark, as that would pay for a write."""
        earlier = self._block_ends.get(_key(request, request.reused_prefix), ()) if request.reused_prefix else ()
        block_ends = tuple(sorted({*earlier, request.cached_prefix} - {0}))
        return replace(request, reused_prefix=request.reused_prefix if earlier else 0, block_ends=block_ends)

    def note_sent(self, request: Request[Any]) -> None:
        if request.cached_prefix:
            ends = tuple(end for end in request.block_ends if end <= request.cached_prefix)
            self._block_ends[_key(request, request.cached_prefix)] = ends


def prompt_content(request: Request[Any], cache_mark: dict[str, Any] | None) -> str | list[dict[str, Any]]:
    """The prompt as it is sent. Both vendors read the cache only at a mark, and refuse a blank block."""
    if not (cache_mark and request.block_ends):
        return request.prompt
    marked = (request.reused_prefix, request.cached_prefix)
    return [
        {"type": "text", "text": request.prompt[start:end], **(cache_mark if end in marked else {})}
        for start, end in pairwise((0, *request.block_ends, len(request.prompt)))
        if request.prompt[start:end].strip()
    ]


def _key(request: Request[Any], length: int) -> bytes:
    return hashlib.sha256(f"{request.model}\0{request.system}\0{request.prompt[:length]}".encode()).digest()
