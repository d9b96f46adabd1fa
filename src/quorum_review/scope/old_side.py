"""The files as they were before a change. They are rebuilt from its diff, so any source of changes has them."""

from collections.abc import Collection, Iterable, Sequence

from quorum_review.repository import MemoryRepository, Repository, Wrapper
from quorum_review.scope.change import FileDiff
from quorum_review.scope.patch.hunks import fits, unapply
from quorum_review.text import decode_source, split_lines


class OldSide(Wrapper):
    """`below` with these diffs undone. A file whose old lines are not all known is listed, but cannot be read."""

    def __init__(self, below: Repository, files: Iterable[FileDiff]) -> None:
        files = tuple(files)
        self.below = below
        self._earlier = {file.old_path or file.path: file for file in files if file.status != "added"}
        self._touched = {file.path for file in files} | self._earlier.keys()

    def paths(self) -> Sequence[str]:
        return sorted({*self._untouched(self.below.paths()), *self._earlier})

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        files, untouched = (
            {path: self._earlier[path] for path in paths if path in self._earlier},
            self._untouched(paths),
        )
        now = self.below.read([*untouched, *(file.path for file in files.values() if file.status != "removed")])
        old = {path: data for path, file in files.items() if (data := _undone(file, now.get(file.path))) is not None}
        return {path: now[path] for path in untouched if path in now} | old

    def search(self, words: Collection[str]) -> Sequence[str]:
        changed = MemoryRepository(self.read(self._earlier))
        return sorted([*self._untouched(self.below.search(words)), *changed.search(words)])

    def _untouched(self, paths: Iterable[str]) -> list[str]:
        return [path for path in paths if path not in self._touched]


def _undone(file: FileDiff, now: bytes | None) -> bytes | None:
    if file.unreadable or file.kind in ("binary", "submodule"):
        return None
    if not file.hunks:
        return now
    if now is None and file.status != "removed":
        return None
    after = split_lines(decode_source(now or b""))
    return "".join(f"{line}\n" for line in unapply(file.hunks, after)).encode() if fits(file.hunks, after) else None
