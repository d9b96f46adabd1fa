"""Telling that a server has cut a prompt. Ollama does so and answers as usual; only its count of tokens shows it."""

import re

from quorum_review.text import squash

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
