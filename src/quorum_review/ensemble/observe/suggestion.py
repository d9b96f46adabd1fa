"""Whether replacement code is safe to offer as a suggestion that can be committed with one click."""

import ast
import re
import threading
import warnings
from collections.abc import Sequence
from functools import lru_cache

from quorum_review.findings import Anchor, Place
from quorum_review.masking import MASK
from quorum_review.scope.view.file_view import FileView
from quorum_review.syntax import language_of, syntax_errors
from quorum_review.text import split_lines, squash

_LONGEST = 40  # lines
_FENCED = re.compile(r"\A\s*```\w*\n(.*?)\n\s*```\s*\Z", re.DOTALL)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffd]")
_WARNINGS = threading.Lock()  # `catch_warnings` changes state that all threads share


def tidy(suggestion: str) -> str:
    text = suggestion.replace("\r\n", "\n")
    return (fenced[1] if (fenced := _FENCED.match(text)) else text).strip("\n")


def can_replace(view: FileView, place: Place, anchor: Anchor | None) -> bool:
    """GitHub applies a suggestion to the anchored lines, and does not say which line ends it then writes."""
    if place.side == "LEFT" or anchor != Anchor(place.line, place.end_line) or view.after is None:
        return False
    return view.diff.verbatim and not any(
        text.endswith("\r") or MASK in text for text in view.after[place.line - 1 : place.end_line]
    )


def flaw(view: FileView, place: Place, anchor: Anchor | None, suggestion: str) -> str | None:
    """Why this text cannot replace the place's lines, if it cannot."""
    if view.after is None or not can_replace(view, place, anchor):
        return "these lines cannot take a suggestion"
    above, old, below = (
        view.after[: place.line - 1],
        view.after[place.line - 1 : place.end_line],
        view.after[place.end_line :],
    )
    new = split_lines(suggestion)
    if not suggestion.strip() or len(new) > _LONGEST or MASK in suggestion or _UNPRINTABLE.search(suggestion):
        return "it is empty, too long or holds characters that are not code"
    if [text.rstrip() for text in new] == [text.rstrip() for text in old]:
        return "it changes nothing"
    if _indent(new) != _indent(old):
        return "it does not keep the indentation"
    if _repeats(new[0], above[-3:], old) or _repeats(new[-1], below[:3], old):
        return "it repeats a line next to those that it replaces"
    if _errors(view.path, "\n".join([*above, *new, *below, ""])) > _errors(view.path, "\n".join([*view.after, ""])):
        return "the file no longer parses with it"
    return None


def _indent(lines: Sequence[str]) -> str:
    first = next((text for text in lines if text.strip()), "")
    return first[: len(first) - len(first.lstrip())]


def _repeats(edge: str, neighbours: Sequence[str], old: Sequence[str]) -> bool:
    return len(squash(edge)) > 3 and edge in neighbours and edge not in old


@lru_cache(maxsize=16)
def _errors(path: str, text: str) -> tuple[bool, int]:
    """ast-grep's parser forgives wrong indentation, so Python is also put to Python's own."""
    rejected = False
    if language_of(path) == "python":
        try:
            with _WARNINGS, warnings.catch_warnings(action="ignore"):
                ast.parse(text.lstrip("\ufeff"))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            rejected = True
    return rejected, syntax_errors(path, text)
