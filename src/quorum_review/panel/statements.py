"""What panel members say, tidied so that it can be compared and shown."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from quorum_review.findings import Side
from quorum_review.text import clip

LONGEST = 600
_BOLD = re.compile(r"(?<!\S)\*\*(\w[^*]*)(?<! )\*\*")
_NOTHING = re.compile(r"none|null|n/a|-|abstain|abstention|no concerns?|")


@dataclass(frozen=True)
class Ground:
    point: str
    path: str | None = None
    quote: str | None = None
    found: bool | None = None  # whether the file holds the quote; None if no file is cited
    line: int | None = None  # where the quote was found, whatever the model said
    end_line: int | None = None
    side: Side = "RIGHT"  # LEFT for removed code, which is numbered as in the old file

    @property
    def where(self) -> str:
        span = f"{self.line}-{self.end_line}" if self.end_line != self.line else self.line
        return f"`{self.path}:{span}`" + ", removed code" * (self.side == "LEFT")

    def __str__(self) -> str:
        if self.found is None:
            return self.point
        if not self.found:
            return f"{self.point} (unverified: the quote was not found in `{self.path}`)"
        return f"{self.point} ({self.where})"


def tidy(text: str, limit: int = LONGEST) -> str:
    return clip(" ".join(text.split()), limit)


def without_bold(text: str) -> str:
    return _BOLD.sub(r"\1", text)


def wording(text: str) -> str:
    """Equal for texts that differ only in case, spacing, emphasis, quotation marks or a full stop."""
    return " ".join(without_bold(text).replace("`", "").casefold().split()).strip("\"'“”‘’ ").rstrip(".")


def meant(text: str | None) -> str | None:
    """None for the words that models put in a field which they mean to leave empty."""
    return None if _NOTHING.fullmatch(wording(text or "")) else text


def distinct(texts: Iterable[str], limit: int = LONGEST) -> tuple[str, ...]:
    """The first spelling of each text that says anything."""
    kept: dict[str, str] = {}
    for text in (tidy(text, limit) for text in texts):
        kept.setdefault(wording(text), text)
    return tuple(text for key, text in kept.items() if key)
