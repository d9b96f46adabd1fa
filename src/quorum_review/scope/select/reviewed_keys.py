"""Keys that say which edits have been reviewed, and survive a rebase or a rename."""

import base64
import hashlib
import json
import posixpath
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import groupby

from quorum_review.report import Coverage
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.change import FileDiff, Hunk


@dataclass(frozen=True)
class FileKeys:
    whole: str
    hunks: tuple[tuple[str, ...], ...]  # for each hunk, one key for each run of changed lines

    def unreviewed(self, file: FileDiff, reviewed: Set[str]) -> list[Hunk]:
        if self.whole in reviewed:
            return []
        return [hunk for hunk, keys in zip(file.hunks, self.hunks, strict=True) if not reviewed >= set(keys)]


def _key(*parts: object) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(json.dumps(parts).encode()).digest()[:6]).decode()


def _edits(hunk: Hunk) -> Iterator[list[str]]:
    """Each run of changed lines with one line on either side: a rebase that alters those has a conflict."""
    position = 0
    for unchanged, run in groupby(hunk, lambda line: line.kind == " "):
        length = len(list(run))
        if not unchanged:
            yield [line.kind + line.text for line in hunk[max(position - 1, 0) : position + length + 1]]
        position += length


def file_keys(files: Sequence[FileDiff], rules: Mapping[str, Sequence[Rule]], floor: str) -> dict[str, FileKeys]:
    """`rules` are those for each path, and `floor` is the least severity reported."""
    plain = {}
    for file in files:
        standard = _key(floor, sorted((rule.id, rule.check, rule.severity) for rule in rules[file.path]))
        origin = posixpath.splitext(file.path)[1] if file.status == "added" else file.old_path or file.path
        plain[file.path] = [[_key(standard, origin, edit) for edit in _edits(hunk)] for hunk in file.hunks]
    # One more copy of a reviewed edit is new code, so the number of copies is part of the key.
    copies = Counter(key for hunks in plain.values() for hunk in hunks for key in hunk)
    counted = {
        path: tuple(tuple(_key(key, copies[key]) for key in hunk) for hunk in hunks) for path, hunks in plain.items()
    }
    return {path: FileKeys(_key([key for hunk in hunks for key in hunk]), hunks) for path, hunks in counted.items()}


def coverage(keys: Mapping[str, FileKeys], earlier: Set[str], finished: Set[str]) -> Coverage:
    """What is covered once the files in `finished` have had their outstanding hunks reviewed."""
    files, edits = set(), set()
    for path, file in keys.items():
        own = {key for hunk in file.hunks for key in hunk}
        done = own if path in finished or file.whole in earlier else own & earlier
        edits |= done
        if done == own:
            files.add(file.whole)
    return Coverage(frozenset(files), frozenset(edits))
