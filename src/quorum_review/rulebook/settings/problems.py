"""Mistakes in a config or rule file, gathered so that one run reports them all."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from quorum_review.errors import UsageError
from quorum_review.text import plural

_MOST_SHOWN = 50
_MOST_LISTED = 12
_LONGEST_QUOTE = 60


@dataclass(frozen=True, order=True)
class Problem:
    path: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.message}"


def refuse(problems: Iterable[Problem]) -> None:
    """Raise one UsageError for all of the problems, if there are any."""
    lines = [str(problem) for problem in sorted(set(problems))]
    if len(lines) == 1:
        raise UsageError(lines[0])
    if lines:
        rest = [f"and {len(lines) - _MOST_SHOWN:,} more"] if len(lines) > _MOST_SHOWN else []
        raise UsageError("\n".join([f"{plural(len(lines), 'problem')}:", *lines[:_MOST_SHOWN], *rest]))


def quoted(value: object) -> str:
    text = " ".join(str(value).split())
    return f"`{text}`" if len(text) <= _LONGEST_QUOTE else f"`{text[:_LONGEST_QUOTE]}...`"


def nearest(word: str, valid: Iterable[str], otherwise: str = "") -> str:
    """The end of a message: the valid word that was probably meant or, if they are few, all of them."""
    choices = list(dict.fromkeys(valid))
    word = word[:_LONGEST_QUOTE].lower()
    close = [choice for choice in choices if choice.lower().endswith(f"/{word}")]
    close += get_close_matches(word, choices, n=1, cutoff=0.65)
    close += [choice for choice in choices if len(word) > 2 and choice.lower().startswith(word)]
    if close:
        return f"; did you mean `{close[0]}`?"
    return f"; use one of {', '.join(choices)}" if 0 < len(choices) <= _MOST_LISTED else otherwise
