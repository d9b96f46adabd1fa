"""The lines of a diff that can carry a comment."""

from bisect import bisect_left, bisect_right
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from quorum_review.findings import Anchor, Place, Side
from quorum_review.scope.change import FileDiff

_LONGEST_ANCHOR = 12


class _Row(NamedTuple):
    number: int
    hunk: int
    edited: bool


class DiffAnchors:
    """A file's diff by line number, so that it is walked once however many places are anchored in it."""

    def __init__(self, file: FileDiff) -> None:
        self._rows: dict[Side, list[_Row]] = {"LEFT": [], "RIGHT": []}
        for index, hunk in enumerate(file.hunks if file.commentable else ()):
            self._rows["LEFT"] += [_Row(line.old, index, line.kind != " ") for line in hunk if line.old]
            self._rows["RIGHT"] += [_Row(line.new, index, line.kind != " ") for line in hunk if line.new]
        for rows in self._rows.values():
            rows.sort()

    def anchor(self, place: Place) -> Anchor | None:
        """For a place that the change touches: as much of it as lies in one hunk."""
        rows, number = self._rows[place.side], attrgetter("number")
        within = rows[bisect_left(rows, place.line, key=number) : bisect_right(rows, place.end_line, key=number)]
        for _, in_one_hunk in groupby(within, key=attrgetter("hunk")):
            inside = list(in_one_hunk)
            if edited := [row.number for row in inside if row.edited]:
                first, last = inside[0].number, inside[-1].number
                if last - first >= _LONGEST_ANCHOR:
                    first, last = edited[0], min(edited[-1], edited[0] + _LONGEST_ANCHOR - 1)
                return Anchor(first, last, place.side)
        return None


def anchor_in_diff(file: FileDiff, place: Place) -> Anchor | None:
    return DiffAnchors(file).anchor(place)
