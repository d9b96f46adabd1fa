"""Telling the pattern matches that a change creates from those that it only moves or edits.

Each match that the change removes or edits can account for one match that it adds. So a second copy is new.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from quorum_review.rulebook.rule import Match
from quorum_review.scope.change import FileDiff

_WORD = re.compile(r"\w+")
_ALIKE_IN_PLACE = 0.5  # the share of words that an edit leaves in a match
_ALIKE_ELSEWHERE = 0.85  # the share of words that a move leaves on a match's lines
_WRAPPED_LINES = 8  # how far a formatter may spread one line
_WIDEST = 2000  # characters of a line that are compared
_MOST_PAIRS = 250_000  # with more than this, only identical code is recognised


@dataclass(frozen=True)
class Side:
    """A file before or after the change."""

    lines: Mapping[int, str]
    # The lines of each run of changes, on this side. An empty range stands just before the line at its start.
    edits: Sequence[range]

    def edits_in(self, match: Match) -> range:
        """The indexes of the edits that touch a match. They are the same on both sides of a file."""
        first = bisect_right(self.edits, match.line, key=lambda edit: edit.stop)
        return range(first, bisect_left(self.edits, match.end_line + 1, key=lambda edit: edit.start))


@dataclass(frozen=True, eq=False)
class Touched:
    """A match on lines that the change adds, removes or edits."""

    path: str  # after the change
    match: Match
    edits: range
    words: frozenset[str]  # of the match
    line_words: tuple[str, ...]  # of its whole lines
    nearby: str  # the words around it


def sides(file: FileDiff, after: Mapping[int, str]) -> tuple[Side, Side]:
    """The file before and after, from its diff and as many of its new lines as are known."""
    old_edits, new_edits, growth = [], [], [0]
    for hunk in file.hunks:
        for unchanged, group in groupby(hunk, lambda line: line.kind == " "):
            if unchanged:
                continue
            run = list(group)
            old, new = [line.old for line in run if line.old], [line.new for line in run if line.new]
            old_start = old[0] if old else new[0] - growth[-1]
            new_start = new[0] if new else old[0] + growth[-1]
            old_edits.append(range(old_start, old_start + len(old)))
            new_edits.append(range(new_start, new_start + len(new)))
            growth.append(growth[-1] + len(new) - len(old))
    added, ends = {line.new for line in file.lines("+")}, [edit.stop for edit in new_edits]
    before = {
        number - growth[bisect_right(ends, number)]: text for number, text in after.items() if number not in added
    }
    before |= {line.old: line.text for hunk in file.hunks for line in hunk if line.old}
    return Side(before, old_edits), Side(after, new_edits)


def touched(path: str, side: Side, matches: Iterable[Match]) -> Iterator[Touched]:
    def words(match: Match, around: int) -> list[str]:
        numbers = range(match.line - around, match.end_line + around + 1)
        return [word for number in numbers for word in _WORD.findall(side.lines.get(number, "")[:_WIDEST])]

    for match in matches:
        if edits := side.edits_in(match):
            own = frozenset(_WORD.findall(" ".join(match.values)))
            yield Touched(path, match, edits, own, tuple(words(match, 0)), _spaced(words(match, _WRAPPED_LINES)))


def created(new: Iterable[Touched], old: Iterable[Touched]) -> list[Touched]:
    """The new matches that no old match of the same rule accounts for."""
    by_rule: defaultdict[str, tuple[list[Touched], list[Touched]]] = defaultdict(lambda: ([], []))
    for index, matches in enumerate((new, old)):
        for one in matches:
            by_rule[one.match.rule.id][index].append(one)
    return [one for added, removed in by_rule.values() for one in _unaccounted(added, removed)]


def _unaccounted(new: list[Touched], old: list[Touched]) -> list[Touched]:
    """Matches in the same place pair up first, so that the comment goes on the copy and not on the original."""
    new, old = _without_equal(new, old, lambda one: (one.path, one.edits.start, _code(one)))
    if new and new[0].match.pattern.secret:  # another value is another secret, however alike the lines are
        return _without_equal(new, old, _code)[0]
    new, old = _without_alike(new, old, lambda one: one.path, _edited_in_place)
    new, old = _without_equal(new, old, _code)
    return _without_alike(new, old, lambda _: None, _moved)[0]


def _code(one: Touched) -> Hashable:
    return "".join("".join(one.match.values).split()) if one.match.pattern.secret else (one.words, one.line_words)


def _without_equal(
    new: list[Touched], old: list[Touched], key: Callable[[Touched], Hashable]
) -> tuple[list[Touched], list[Touched]]:
    waiting = defaultdict(list)
    for one in old:
        waiting[key(one)].append(one)
    left = []
    for one in new:
        if equal := waiting[key(one)]:
            equal.pop()
        else:
            left.append(one)
    return left, [one for rest in waiting.values() for one in rest]


def _without_alike(
    new: list[Touched], old: list[Touched], key: Callable[[Touched], Hashable], fit: Callable[[Touched, Touched], bool]
) -> tuple[list[Touched], list[Touched]]:
    """What is left when those that share a key and fit are paired, the most alike first."""
    candidates = defaultdict(list)
    for one in old:
        candidates[key(one)].append(one)
    if sum(len(candidates[key(one)]) for one in new) > _MOST_PAIRS:
        return new, old
    pairs = [(added, removed) for added in new for removed in candidates[key(added)] if fit(added, removed)]
    paired: set[Touched] = set()
    for pair in sorted(pairs, key=lambda pair: -_likeness(pair[0].line_words, pair[1].line_words)):
        if paired.isdisjoint(pair):
            paired.update(pair)
    return [one for one in new if one not in paired], [one for one in old if one not in paired]


def _edited_in_place(new: Touched, old: Touched) -> bool:
    same_edit = new.edits.start < old.edits.stop and old.edits.start < new.edits.stop
    return same_edit and _likeness(new.words, old.words) >= _ALIKE_IN_PLACE


def _moved(new: Touched, old: Touched) -> bool:
    """Moved with a small edit, or wrapped in another way."""
    if _likeness(new.line_words, old.line_words) >= _ALIKE_ELSEWHERE:
        return _likeness(new.words, old.words) >= _ALIKE_IN_PLACE
    return new.words == old.words and _spaced(new.line_words) in old.nearby and _spaced(old.line_words) in new.nearby


def _likeness(first: Iterable[str], second: Iterable[str]) -> float:
    """The share of words that two texts have in common, from 0 to 1."""
    one, other = frozenset(first), frozenset(second)
    return 2 * len(one & other) / (len(one) + len(other)) if one or other else 1.0


def _spaced(words: Iterable[str]) -> str:
    return f" {' '.join(words)} "
