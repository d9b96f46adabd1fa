"""The edits around a finding. When they change, the finding may have been mended on another line."""

import re
from collections.abc import Iterator, Mapping, Sequence

from quorum_review.history.records import digest
from quorum_review.scope.change import FileDiff, Line
from quorum_review.syntax import Function

_DECORATOR = re.compile(r"\s*(@|#?\[)")
_BESIDE = 5  # lines


def enclosing_span(
    functions: Sequence[Function], lines: Mapping[int, str], span: tuple[int, int]
) -> tuple[int, int] | None:
    """The first and last line of the outermost function that holds the span, with its decorators."""
    holding = [function for function in functions if function.line <= span[1] and span[0] <= function.end_line]
    if not holding:
        return None
    first = min(span[0], *(function.line for function in holding))
    while _DECORATOR.match(lines.get(first - 1, "")):
        first -= 1
    return first, max(span[1], *(function.end_line for function in holding))


def span_beside(functions: Sequence[Function], span: tuple[int, int]) -> tuple[int, int]:
    """For code outside any function: its lines and a few on either side, short of the next function."""
    first = max([span[0] - _BESIDE, *(function.end_line + 1 for function in functions if function.end_line < span[0])])
    last = min([span[1] + _BESIDE, *(function.line - 1 for function in functions if function.line > span[1])])
    return first, last


def edits_digest(file: FileDiff | None, span: tuple[int, int] | None = None, flagged_line: int = 0) -> str:
    """A digest of the edits within the span, or in the whole file, and of which come before the flagged line."""
    edits = [
        (line.kind, line.text.rstrip(), position < flagged_line)
        for position, line in (_edits(file) if file else ())
        if line.text.strip() and (span is None or span[0] - (line.kind == "-") <= position <= span[1])
    ]
    return digest(repr(edits))


def _edits(file: FileDiff) -> Iterator[tuple[int, Line]]:
    """Each added line with its number, and each removed line with the number of the new line above it."""
    for hunk in file.hunks:
        position = next((line.new - 1 for line in hunk if line.new), 0)
        for line in hunk:
            position = line.new or position
            if line.kind != " ":
                yield position, line
