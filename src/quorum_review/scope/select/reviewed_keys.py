"""Keys that say which edits have been reviewed, and survive a rebase or a rename.

A file has a key, and so has each run of changed lines in it. A run that adds several functions also has a key for each
part, and one for each joint between two parts: a joint is new where code was deleted, moved or copied.
"""

import base64
import hashlib
import json
import posixpath
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from quorum_review.report import Coverage
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.change import FileDiff, Hunk, Line
from quorum_review.scope.view.layout import units
from quorum_review.scope.view.names import declared, names_in

_SHORT_RUN = 40  # a run of no more lines is shown whole when a part of it is read again
_MOST_KEYS = 2000  # 16,000 characters of the stored state. Past that, parts are made larger
_PART_SIZES = (1, 4, 16, 64, 256)  # the functions in a part, on average


class _Unit(NamedTuple):
    key: str
    lines: Hunk
    blank_after: int


class _Parts(NamedTuple):
    """A run, divided. Part `n` lies between the joints `n` and `n + 1`."""

    lines: list[Hunk]
    keys: list[str]
    joints: list[str]

    def unreviewed(self, reviewed: Set[str]) -> list[Line]:
        """New parts, and old ones at a new joint that no new part explains, or between two new joints."""
        known = [True, *(key in reviewed for key in self.keys), True]
        owed: list[Line] = []
        for index, lines in enumerate(self.lines):
            new_before, new_after = (joint not in reviewed for joint in self.joints[index : index + 2])
            unexplained = (new_before and known[index]) or (new_after and known[index + 2])
            if not known[index + 1] or unexplained or (new_before and new_after):
                owed += lines
        return owed


@dataclass(frozen=True)
class _Run:
    key: str
    lines: Hunk
    owner: str  # a key of the rules and the path. Parts do not follow their code to another file
    neighbours: tuple[str, str]  # the unchanged lines before and after it

    @cached_property
    def _units(self) -> list[_Unit]:
        """A unit's key holds the names that it takes from the others, so deleting a function changes its callers."""
        removed = tuple(line for line in self.lines if line.kind == "-")
        added = tuple(line for line in self.lines if line.kind == "+")
        texts = [line.text for line in added]
        spans = units(texts) if added else []
        if len(spans) < 2:
            return []
        defined = set(declared(texts))
        found = [_Unit(_key(self.owner, "-", [line.text for line in removed]), removed, 0)] if removed else []
        for span in spans:
            text = "\n".join(texts[span.start : span.stop])
            code = text.rstrip()
            key = _key(self.owner, code, sorted(names_in(code) & defined))
            found.append(_Unit(key, added[span.start : span.stop], len(text) - len(code)))
        return found

    def parts(self, size: int) -> _Parts | None:
        groups: list[list[_Unit]] = []
        for unit in self._units:
            if not groups or base64.urlsafe_b64decode(unit.key)[0] % size == 0:
                groups.append([])
            groups[-1].append(unit)
        if len(groups) < 2:
            return None
        keys = [_key(size, [unit.key for unit in group]) for group in groups]
        gaps = [0, *(sum(unit.blank_after for unit in group) for group in groups)]
        joints = list(zip(pairwise([self.neighbours[0], *keys, self.neighbours[1]]), gaps, strict=True))
        copies = Counter(joints)
        lines = [tuple(line for unit in group for line in unit.lines) for group in groups]
        return _Parts(lines, keys, [_key(joint, copies[joint]) for joint in joints])

    def part_keys(self, size: int) -> list[str]:
        return [*parts.keys, *parts.joints] if (parts := self.parts(size)) else []

    def unreviewed(self, reviewed: Set[str]) -> Sequence[Line]:
        """If its key is new and its parts do not say why, all of it is owed."""
        if self.key in reviewed:
            return ()
        for parts in filter(None, map(self.parts, _PART_SIZES if reviewed else ())):
            if not reviewed.isdisjoint(parts.keys):
                return parts.unreviewed(reviewed) or self.lines
        return self.lines


@dataclass(frozen=True)
class FileKeys:
    whole: str
    hunks: tuple[tuple[str, ...], ...]  # for each hunk, one key for each run of changed lines
    runs: tuple[_Run, ...] = ()

    def unreviewed_lines(self, reviewed: Set[str]) -> list[Line]:
        """The added and removed lines that are not as they were when reviewed, in whole parts."""
        return [] if self.whole in reviewed else [line for run in self.runs for line in run.unreviewed(reviewed)]

    def unreviewed(self, file: FileDiff, reviewed: Set[str]) -> list[Hunk]:
        """The hunks that hold such lines, less what has been reviewed of their long runs."""
        if self.whole in reviewed:
            return []
        hunks = [hunk for hunk, keys in zip(file.hunks, self.hunks, strict=True) if not reviewed >= set(keys)]
        long = [run for run in self.runs if len(run.lines) > _SHORT_RUN] if reviewed else []
        # By their numbers, as a notebook's keys are of its code and its hunks of the raw file.
        done = {line[:3] for run in long for line in set(run.lines).difference(run.unreviewed(reviewed))}
        if not done:
            return hunks
        stretches = (pair for hunk in hunks for pair in groupby(hunk, lambda line: line[:3] in done))
        rest = [tuple(lines) for is_done, lines in stretches if not is_done]
        return [lines for lines in rest if any(line.kind != " " for line in lines)]


def _key(*parts: object) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(json.dumps(parts).encode()).digest()[:6]).decode()


def _edits(hunk: Hunk) -> Iterator[Hunk]:
    """Each run of changed lines with one line on either side: a rebase that alters those has a conflict."""
    position = 0
    for unchanged, run in groupby(hunk, lambda line: line.kind == " "):
        length = len(list(run))
        if not unchanged:
            yield hunk[max(position - 1, 0) : position + length + 1]
        position += length


def file_keys(files: Sequence[FileDiff], rules: Mapping[str, Sequence[Rule]], floor: str) -> dict[str, FileKeys]:
    """`rules` are those for each path, and `floor` is the least severity reported."""
    plain, owners = {}, {}
    for file in files:
        standard = _key(floor, sorted((rule.id, rule.check, rule.severity) for rule in rules[file.path]))
        origin = posixpath.splitext(file.path)[1] if file.status == "added" else file.old_path or file.path
        owners[file.path] = _key(standard, file.old_path or file.path)
        plain[file.path] = [
            [(_key(standard, origin, [line.kind + line.text for line in edit]), edit) for edit in _edits(hunk)]
            for hunk in file.hunks
        ]
    # One more copy of a reviewed edit is new code, so the number of copies is part of the key.
    copies = Counter(key for hunks in plain.values() for hunk in hunks for key, _ in hunk)
    found = {}
    for path, hunks in plain.items():
        by_hunk = [[_run(_key(key, copies[key]), edit, owners[path]) for key, edit in hunk] for hunk in hunks]
        runs = tuple(run for hunk in by_hunk for run in hunk)
        keys = tuple(tuple(run.key for run in hunk) for hunk in by_hunk)
        found[path] = FileKeys(_key([run.key for run in runs]), keys, runs)
    return found


def _run(key: str, edit: Hunk, owner: str) -> _Run:
    before, after = (line.text if line.kind == " " else "" for line in (edit[0], edit[-1]))
    return _Run(key, tuple(line for line in edit if line.kind != " "), owner, (before, after))


def coverage(keys: Mapping[str, FileKeys], earlier: Set[str], finished: Set[str]) -> Coverage:
    """What is covered once the files in `finished` have had their outstanding hunks reviewed."""
    files, edits, done = set(), set[str](), []
    for path, file in keys.items():
        owed = [] if path in finished or file.whole in earlier else [r for r in file.runs if r.key not in earlier]
        owed_keys = {run.key for run in owed}
        done += [run for run in file.runs if run.key not in owed_keys]
        if not owed:
            files.add(file.whole)
        elif earlier:
            edits |= {key for run in owed for size in _PART_SIZES for key in run.part_keys(size)} & earlier
    edits |= {run.key for run in done}
    finest_first = ({key for run in done for key in run.part_keys(size)} for size in _PART_SIZES)
    edits |= next((parts for parts in finest_first if len(edits) + len(parts) <= _MOST_KEYS), set())
    return Coverage(frozenset(files), frozenset(edits))
