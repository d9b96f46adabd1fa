"""Finding the code that a finding is about in a later commit, wherever it has moved."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import accumulate

from quorum_review.config import Config
from quorum_review.findings import Anchor, Finding, Place, Side
from quorum_review.globs import matches
from quorum_review.history.nearby_edits import edits_digest, enclosing_span, span_beside
from quorum_review.history.records import Record, Spot, digest
from quorum_review.rulebook.patterns.ignore_comment import is_suppressed
from quorum_review.rulebook.rule import Rule, names_rule
from quorum_review.rulebook.settings.config_file import listed
from quorum_review.scope.change import Change, FileDiff, Line
from quorum_review.syntax import Function, functions
from quorum_review.text import decode_source, split_lines, squash

_NEIGHBOURS = 4
_DISTINCTIVE = 20  # characters; shorter code turns up in other files by chance
_QUOTABLE = 8  # characters; a shorter line is in a quote by chance

Span = tuple[int, int]  # a first and a last line
Copies = dict[str, list[Span]]  # by path


@dataclass(frozen=True)
class _Text:
    """One side of one file: all of it, or only what the diff shows."""

    lines: Mapping[int, str]
    changed: frozenset[int]
    _runs: dict[int, dict[str, list[Span]]] = field(default_factory=dict)

    @cached_property
    def _code(self) -> dict[int, str]:
        return {number: code for number in sorted(self.lines) if (code := squash(self.lines[number]))}

    @cached_property
    def _numbers(self) -> list[int]:
        return list(self._code)

    @cached_property
    def _joined(self) -> tuple[str, dict[int, int]]:
        """The code run together, and the index of the line that starts at each offset."""
        offsets = accumulate(map(len, self._code.values()), initial=0)
        return "".join(self._code.values()), {offset: index for index, offset in enumerate(offsets)}

    def runs(self, size: int) -> dict[str, list[Span]]:
        """Runs of whole lines with this much code, however they are indented or wrapped, by digest."""
        if size not in self._runs:
            (text, starts), runs = self._joined, defaultdict(list)
            for offset in (offset for offset in starts if size > 0 and offset + size in starts):
                span = self._numbers[starts[offset]], self._numbers[starts[offset + size] - 1]
                runs[digest(text[offset : offset + size])].append(span)
            self._runs[size] = dict(runs)
        return self._runs[size]

    def quote(self, line: int, end_line: int) -> str:
        return "\n".join(self.lines[number] for number in range(line, end_line + 1) if number in self.lines)

    def around(self, line: int, end_line: int) -> tuple[str, ...]:
        start, end = bisect_left(self._numbers, line), bisect_right(self._numbers, end_line)
        indexes = (start - 2, start - 1, end, end + 1)
        return tuple(digest(self._code[self._numbers[i]], 3) if 0 <= i < len(self._numbers) else "" for i in indexes)

    def touches(self, line: int, end_line: int) -> bool:
        return not self.changed.isdisjoint(range(line, end_line + 1))


def likeness(a: Spot, b: Spot) -> int:
    """How many of their neighbouring lines two spots share."""
    return _shared(a.around[:2], b.around[:2]) + _shared(a.around[2:], b.around[2:])


@lru_cache(maxsize=4096)
def _shared(a: tuple[str, ...], b: tuple[str, ...]) -> int:
    return (Counter(a) & Counter(b)).total()


class FindingLocator:
    """Finds a recorded finding's lines in the current commit. The change must have its secrets masked."""

    def __init__(self, change: Change, config: Config, rules: Iterable[Rule] = ()) -> None:
        self._change, self._config, self.fail_on = change, config, config.fail_on
        self._rules = {rule.id: rule for rule in rules}
        self.severities = {rule.id: rule.severity for rule in self._rules.values()}  # None where the workers decide
        self._files = {file.path: file for file in change.files}
        self._renamed = {file.old_path: file.path for file in change.files if file.old_path}
        self._texts = {(f.path, side): _from_diff(f, side) for f in change.files for side in ("RIGHT", "LEFT")}
        self._loaded: set[str] = set()
        self._whole: set[str] = set()
        self._functions: dict[str, list[Function]] = {}
        self._copies: dict[tuple[int, Side], dict[str, Copies]] = {}

    def load(self, paths: Collection[str]) -> None:
        """Read these files whole, in one go. Of the others, only the diff is searched."""
        wanted = {self._present_path(path) for path in paths} - self._loaded
        self._loaded |= wanted
        for path, data in (self._change.head.read(wanted) if wanted else {}).items():
            lines = dict(enumerate(split_lines(decode_source(data)), 1))
            shown = self._text(path, "RIGHT")
            self._texts[path, "RIGHT"] = _Text({**lines, **shown.lines}, shown.changed)
            self._whole.add(path)
            self._copies.clear()

    def spot(self, place: Place) -> Spot:
        text = self._text(place.path, place.side)
        code = squash(text.quote(place.line, place.end_line) or place.quote)
        spot = Spot(
            path=place.path,
            line=place.line,
            end_line=place.end_line,
            side=place.side,
            code=digest(code),
            size=len(code),
            around=text.around(place.line, place.end_line),
            changed=text.touches(place.line, place.end_line),
        )
        return self.with_copies_counted(spot)

    def with_copies_counted(self, spot: Spot) -> Spot:
        """Count identical copies of the flagged code, so that a copy is not mistaken for the original after a fix."""
        copies = self._copies_of(spot)
        shared = [likeness(spot, copy) for copy in self._at_copies(spot, copies, [spot.path]) if copy.line != spot.line]
        return spot.updated(copies=sum(map(len, copies.values())), closest_copy=max(shared, default=-1))

    def candidates(self, spot: Spot) -> list[Spot]:
        """Where the spot may be now. Code that cannot be seen is taken to be where it was."""
        path = self._present_path(spot.path)
        file = self._files.get(path)
        too_large = file and file.status != "removed" and not spot.changed and path not in self._whole
        if too_large or (file.unreadable if file else self._change.unlisted):
            return [] if spot.gone else [spot]
        copies = self._copies_of(spot)
        found = self._at_copies(spot, copies, [path])
        if not any(likeness(spot, copy) == _NEIGHBOURS for copy in found):
            found = self._at_copies(spot, copies, copies)
        a_copy_went = sum(map(len, copies.values())) < spot.copies
        return [copy for copy in found if self._may_be_the_original(spot, copy, a_copy_went=a_copy_went)]

    def _may_be_the_original(self, spot: Spot, copy: Spot, *, a_copy_went: bool) -> bool:
        shared = likeness(spot, copy)
        unmistakable = shared == _NEIGHBOURS or shared > spot.closest_copy
        if copy.path == self._present_path(spot.path):
            return (unmistakable and shared >= 2) if spot.gone else (unmistakable or not a_copy_went)
        if spot.gone or a_copy_went:
            return spot.path not in self._files and unmistakable and shared >= 3
        return shared > 0 or spot.size >= _DISTINCTIVE

    def is_edit_of(self, old: Spot, new: Spot, near: int) -> bool:
        """Whether `new` lies between the lines that were around `old`. Workers may quote more of it, or less."""
        same_file = self._present_path(old.path) == new.path
        if old.side != new.side or not (same_file or old.path not in self._files):
            return False
        if likeness(old, new) >= (2 if same_file and abs(old.line - new.line) <= near else 3):
            return True
        text, length = self._text(new.path, new.side), old.end_line - old.line
        starts = range(new.line - length, new.end_line + 1)
        return any(likeness(old, new.updated(around=text.around(start, start + length))) >= 3 for start in starts)

    def has_neighbours_of(self, spot: Spot, path: str) -> bool:
        """Whether the change adds to this file a line that was next to the spot, as when its function moves there."""
        added = self._files[path].lines("+") if path in self._files else ()
        return any(digest(squash(line.text), 3) in spot.around for line in added)

    def _copies_of(self, spot: Spot) -> Copies:
        """Changed code is looked for among all changed lines, and unchanged code in its own file."""
        if not spot.changed:
            path = self._present_path(spot.path)
            return {path: self._text(path, spot.side).runs(spot.size).get(spot.code, [])} if path in self._files else {}
        if (key := (spot.size, spot.side)) not in self._copies:
            self._copies[key] = defaultdict(dict)
            for path in self._files:
                text = self._text(path, spot.side)
                for code, spans in text.runs(spot.size).items():
                    self._copies[key][code][path] = [span for span in spans if text.touches(*span)]
        return self._copies[key][spot.code]

    def _at_copies(self, spot: Spot, copies: Copies, paths: Iterable[str]) -> list[Spot]:
        return [
            spot.updated(
                path=path, line=line, end_line=end, around=self._text(path, spot.side).around(line, end), gone=False
            )
            for path in paths
            for line, end in copies.get(path, ())
        ]

    def quoted(self, finding: Finding) -> Finding:
        """A remembered finding with its code filled in."""

        def filled(place: Place) -> Place:
            text = self._text(place.path, place.side)
            return replace(place, quote=place.quote or text.quote(place.line, place.end_line))

        return replace(finding, place=filled(finding.place), outside=tuple(map(filled, finding.outside)))

    def cited(self, spot: Spot) -> Spot:
        """Code that a finding cites, at the nearest place where it is now. If it is not found, where it was."""
        path = self._present_path(spot.path)
        spans = self._text(path, spot.side).runs(spot.size).get(spot.code, [])
        line, end_line = min(spans, key=lambda span: abs(span[0] - spot.line), default=(spot.line, spot.end_line))
        return spot.updated(path=spot.path if spot.side == "LEFT" else path, line=line, end_line=end_line)

    def context(self, record: Record, other_files: Sequence[str] = ()) -> str:
        """A digest of the edits in the finding's functions and in the files that it cites.

        It holds only the pull request's own edits, with no line number or path, so a rebase or a move keeps it.
        """
        own = [self._edits_in(self._function_of(spot), spot) for spot in record.spots]
        paths = [*(spot.path for spot in record.outside), *other_files]
        return digest(repr([*own, *(edits_digest(self._files.get(self._present_path(path))) for path in paths)]))

    def surroundings(self, record: Record) -> str:
        """The context without cited files, and with only the nearest lines for code that is in no function."""

        def span(spot: Spot) -> Span:
            return self._function_of(spot) or span_beside(self._functions.get(spot.path, ()), self.new_span(spot.place))

        return digest(repr([self._edits_in(span(spot), spot) for spot in record.spots]))

    def _edits_in(self, span: Span | None, spot: Spot) -> str:
        return "gone" if spot.gone else edits_digest(self._files.get(spot.path), span, self.new_span(spot.place)[0])

    def edits_in_files_of(self, record: Record) -> str:
        """A digest of the pull request's edits in the finding's files."""
        return digest(repr([edits_digest(self._files.get(self._present_path(spot.path))) for spot in record.spots]))

    def files_quoted(self, evidence: str, record: Record) -> tuple[str, ...]:
        """The files in which the evidence quotes an added line, leaving aside the lines of the finding's functions."""
        quoted, own = squash(evidence), ""
        for spot in record.spots:
            if not spot.gone and (span := self._function_of(spot)):
                own += squash(self._text(spot.path, "RIGHT").quote(*span))

        def is_quoted(line: Line) -> bool:
            code = squash(line.text)
            return len(code) >= _QUOTABLE and code in quoted and code not in own

        return tuple(path for path, file in self._files.items() if any(map(is_quoted, file.lines("+"))))

    def _function_of(self, spot: Spot) -> Span | None:
        if spot.path not in self._whole:
            return None
        lines = self._text(spot.path, "RIGHT").lines
        if spot.path not in self._functions:
            self._functions[spot.path] = functions(spot.path, "\n".join(lines.values()))
        return enclosing_span(self._functions[spot.path], lines, self.new_span(spot.place))

    def is_changed(self, path: str) -> bool:
        return self._present_path(path) in self._files

    def is_retired(self, rule_id: str, spots: Sequence[Spot]) -> bool:
        """Whether the rule has been deleted, or applies to none of these files. With no rules given, it is not."""
        rule = self._rules.get(rule_id)
        return not any(rule.applies_to(spot.path) for spot in spots) if rule else bool(self._rules)

    def is_ignored(self, rule: str, spot: Spot) -> bool:
        """Whether the config or a comment in the code has since asked not to be told of this."""
        disabled = any(names_rule(name, rule) for name in listed(*self._config.disable))
        if disabled or matches(self._config.ignore, spot.path):
            return True
        lines = self._text(spot.path, spot.side).lines
        return spot.side == "RIGHT" and is_suppressed(rule, lines, spot.line, spot.end_line)

    def anchor(self, place: Place) -> Anchor | None:
        """The place itself, if GitHub takes a comment there."""
        file = self._files.get(place.path)
        hunks = file.hunks if file and file.commentable else ()
        inside = any({place.line, place.end_line} <= {_number(line, place.side) for line in hunk} for hunk in hunks)
        return Anchor(place.line, place.end_line, place.side) if inside else None

    def new_span(self, place: Place) -> Span:
        """Its lines in the new file. Removed lines count as being where they were taken out."""
        file = self._files.get(place.path)
        if place.side == "RIGHT" or not file:
            return place.line, place.end_line
        position = 0
        for line in (line for hunk in file.hunks for line in hunk):
            position = line.new or position
            if line.old == place.line:
                break
        return position, position + 1

    def _present_path(self, path: str) -> str:
        return path if path in self._files else self._renamed.get(path, path)

    def _text(self, path: str, side: Side) -> _Text:
        return self._texts.get((path, side)) or _Text({}, frozenset())


def _number(line: Line, side: str) -> int | None:
    return line.new if side == "RIGHT" else line.old


def _from_diff(file: FileDiff, side: str) -> _Text:
    shown = {number: line for hunk in file.hunks for line in hunk if (number := _number(line, side))}
    changed = frozenset(number for number, line in shown.items() if line.kind != " ")
    return _Text({number: line.text for number, line in shown.items()}, changed)
