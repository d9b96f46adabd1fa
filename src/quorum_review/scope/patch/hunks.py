"""Computing with hunks: applying, reversing, composing and rebuilding them."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby

from quorum_review.scope.change import Hunk, Line

_OPPOSITE = {"+": "-", "-": "+", " ": " "}
_UNKNOWN = "\0"  # starts the placeholder for a line that no hunk shows


def reverse(hunks: Iterable[Hunk]) -> tuple[Hunk, ...]:
    return tuple(tuple(Line(_OPPOSITE[line.kind], line.new, line.old, line.text) for line in hunk) for hunk in hunks)


def fits(hunks: Iterable[Hunk], after: Sequence[str]) -> bool:
    """Whether these are the lines that the hunks produce. Line ends and encodings may differ."""
    return all(
        line.new <= len(after)
        and (after[line.new - 1] == line.text or _ascii(after[line.new - 1]) == _ascii(line.text))
        for hunk in hunks
        for line in hunk
        if line.new is not None
    )


def _ascii(text: str) -> bytes:
    return text.encode("ascii", errors="ignore").rstrip()


def interleave(hunks: Iterable[Hunk], after: Sequence[str]) -> Iterator[Line]:
    """The whole new file as one diff: the hunks' lines, with every other line as context."""
    old = new = 0
    for line in (line for hunk in hunks for line in hunk):
        gap = line.new - 1 - new if line.new is not None else (line.old or 0) - 1 - old
        for text in after[new : new + max(gap, 0)]:
            old, new = old + 1, new + 1
            yield Line(" ", old, new, text)
        old, new = line.old or old, line.new or new
        yield line
    for text in after[new:]:
        old, new = old + 1, new + 1
        yield Line(" ", old, new, text)


def unapply(hunks: Iterable[Hunk], after: Sequence[str]) -> list[str]:
    return [line.text for line in interleave(hunks, after) if line.kind != "+"]


def apply(hunks: Iterable[Hunk], before: Sequence[str]) -> list[str]:
    return unapply(reverse(hunks), before)


def between(old: Sequence[str], new: Sequence[str]) -> tuple[Hunk, ...]:
    hunks = []
    for group in SequenceMatcher(None, old, new).get_grouped_opcodes(3):
        lines: list[Line] = []
        for tag, old_start, old_end, new_start, new_end in group:
            olds, news = range(old_start, old_end), range(new_start, new_end)
            if tag == "equal":
                lines += [Line(" ", i + 1, j + 1, new[j]) for i, j in zip(olds, news, strict=True)]
            else:
                lines += [Line("-", i + 1, None, old[i]) for i in olds] + [Line("+", None, j + 1, new[j]) for j in news]
        hunks.append(tuple(lines))
    return tuple(hunks)


def compose(first: Sequence[Hunk], second: Sequence[Hunk]) -> tuple[Hunk, ...] | None:
    """One diff with the effect of two in a row, or None if the second does not follow from the first."""
    known = {line.new: line.text for hunk in first for line in hunk if line.new}
    for line in (line for hunk in second for line in hunk):
        if line.old and known.setdefault(line.old, line.text) != line.text:
            return None
    last = max((max(line.old or 0, line.new or 0) for hunk in (*first, *second) for line in hunk), default=0)
    last += sum(map(len, (*first, *second)))  # with no context, a line's number on the other side is not given
    middle = [known.get(number, f"{_UNKNOWN}{number}") for number in range(1, last + 1)]
    runs = (
        tuple(run)
        for hunk in between(unapply(first, middle), apply(second, middle))
        for unknown, run in groupby(hunk, lambda line: line.text.startswith(_UNKNOWN))
        if not unknown
    )
    return tuple(run for run in runs if any(line.kind != " " for line in run))
