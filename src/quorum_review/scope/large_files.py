"""Finding the changed files that are too large for git to compare in reasonable time and memory."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from quorum_review.limits import MAX_COMPARED_BYTES, MAX_FILE_BYTES, MAX_NOTEBOOK_BYTES
from quorum_review.path_kinds import has_binary_name, is_notebook, may_be_data
from quorum_review.scope.change import FileDiff, FileStatus
from quorum_review.scope.git import blob_sizes, git, git_output
from quorum_review.text import is_binary

_STATUS: dict[str, FileStatus] = {"A": "added", "D": "removed"}


@dataclass(frozen=True)
class _Version:
    name: str  # as the file system spells it
    blob: str | None  # None for a file in the working tree
    size: int


@dataclass(frozen=True)
class _Entry:
    status: FileStatus
    old: _Version
    new: _Version

    @property
    def path(self) -> str:
        return os.fsencode(self.new.name).decode(errors="replace")


def large_files(root: Path, compared: Sequence[str], env: Mapping[str, str] | None) -> tuple[list[FileDiff], list[str]]:
    """Those files without their lines, and the names to keep out of `git diff`. `compared` are its arguments."""
    large = [entry for entry in _entries(root, compared, env) if max(entry.old.size, entry.new.size) > _limit(entry)]
    removed = [entry for entry in large if entry.status == "removed"]
    files = []
    for entry in (entry for entry in large if entry.status != "removed"):
        origins = removed if entry.status == "added" else [entry]
        origin = next((other for other in origins if _is_same(root, other.old, entry.new)), None)
        if origin is None:
            files.append(_unread(root, entry, entry.new))
        elif origin is entry:
            files.append(FileDiff(entry.path))
        else:
            removed.remove(origin)
            files.append(FileDiff(entry.path, "renamed", old_path=origin.path))
    files += [_unread(root, entry, entry.old) for entry in removed]
    return files, [entry.new.name for entry in large]


def _entries(root: Path, compared: Sequence[str], env: Mapping[str, str] | None) -> Iterator[_Entry]:
    options = ("--raw", "-z", "--no-abbrev", "--no-renames", "--no-relative", "--ignore-submodules", f"-O{os.devnull}")
    fields = os.fsdecode(git(root, "-c", "index.sparse=false", "diff", *options, *compared, "--", env=env)).split("\0")
    rows = [(*meta.split()[2:], name) for meta, name in zip(fields[::2], fields[1::2], strict=False)]
    sizes = blob_sizes(root, {blob for row in rows for blob in row[:2] if blob.strip("0")})
    for old, new, letter, name in rows:
        on_disk = letter not in "DU" and not new.strip("0")
        latest = _Version(name, None, _size(root / name)) if on_disk else _Version(name, new, sizes.get(new, 0))
        yield _Entry(_STATUS.get(letter, "modified"), _Version(name, old, sizes.get(old, 0)), latest)


def _size(file: Path) -> int:
    try:
        return file.lstat().st_size
    except OSError:
        return 0


def _limit(entry: _Entry) -> int:
    if is_notebook(entry.path):
        return MAX_NOTEBOOK_BYTES
    return MAX_FILE_BYTES if may_be_data(entry.path) else MAX_COMPARED_BYTES


def _is_same(root: Path, old: _Version, new: _Version) -> bool:
    return old.size == new.size and old.blob == (new.blob or git(root, "hash-object", "--", new.name).decode().strip())


def _unread(root: Path, entry: _Entry, version: _Version) -> FileDiff:
    file = FileDiff(entry.path, entry.status)
    if has_binary_name(entry.path) or is_binary(_start(root, version)):
        return replace(file, kind="binary")
    return replace(file, unreadable=f"the file is over the limit of {_limit(entry) >> 20} MiB", oversize=True)


def _start(root: Path, version: _Version) -> bytes:
    if version.blob:
        with git_output(root, "-c", "core.bigFileThreshold=1m", "cat-file", "blob", version.blob) as output:
            return output.read(8000)
    try:
        with (root / version.name).open("rb") as file:
            return file.read(8000)
    except OSError:
        return b""
