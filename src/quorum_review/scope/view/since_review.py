"""Which code of a file has changed since the last review."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from quorum_review.findings import Place
from quorum_review.scope.change import FileDiff, Line
from quorum_review.scope.view.file_view import new_positions
from quorum_review.scope.view.names import edited_names, names_in
from quorum_review.syntax import Function, functions

_NEAR = 30  # lines. Outside any function, an edit so close counts as one to the same code


@dataclass(frozen=True)
class EditedFile:
    diff: FileDiff
    after: Sequence[str]  # empty if unknown
    unreviewed: Sequence[Line]

    @cached_property
    def _functions(self) -> list[Function]:
        return functions(self.diff.path, "\n".join(self.after))

    @cached_property
    def _positions(self) -> Mapping[Line, int]:
        rows = (row for hunk in self.diff.hunks for row in zip(hunk, new_positions(hunk), strict=True))
        return {line: position for line, position in rows if line.kind != " "}

    @cached_property
    def _changed(self) -> list[int]:
        """Blank lines count only if there are no others, as those after a changed function lie outside it."""
        lines = [line for line in self.unreviewed if line.text.strip()] or self.unreviewed
        return sorted({self._positions[line] for line in lines})

    def changed_names(self) -> Set[str]:
        if not self.unreviewed:
            return set()
        texts = [line.text for line in self.unreviewed]
        return edited_names(texts, self._changed, self.after, self._functions).defined

    def is_changed_at(self, place: Place) -> bool:
        """Whether there is a new edit in its function or, if it is in none, near it and in none either."""
        span, in_function = self._span(place)
        near = [at for at in self._changed if at in span]
        return any(in_function or not self._around(at, at) for at in near)

    def is_edited_at(self, place: Place) -> bool:
        """Whether the whole change has an edit there, so that a review has shown it."""
        span, _ = self._span(place)
        return any(position in span for position in self._positions.values())

    def names_at(self, place: Place) -> Set[str]:
        span, in_function = self._span(place)
        return names_in("\n".join([place.quote, *(self.after[span.start - 1 : span.stop - 1] if in_function else ())]))

    def _span(self, place: Place) -> tuple[range, bool]:
        """The lines of its outermost function, or those near it, and which of the two."""
        lines = [place.line, place.end_line]
        if place.side == "LEFT":
            lines = [at for line, at in self._positions.items() if line.old in lines] or lines
        first, last = min(lines), max(lines)
        if around := self._around(first, last):
            return range(min(first, around[0].line), max(last, *(f.end_line for f in around)) + 1), True
        return range(first - _NEAR, last + _NEAR + 1), False

    def _around(self, first: int, last: int) -> list[Function]:
        return [function for function in self._functions if function.line <= last and first <= function.end_line]
