"""Local git: running it, and reading a commit, the index or the working tree as a repository."""

import os
import re
import subprocess
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.limits import MAX_FILE_BYTES

# Stored replies and a panel's ledger.
_OUTPUT_NAME = re.compile(r"(^|/)([0-9a-f]{32}(\.answer)?\.json|(claims|verifications|decisions)\.jsonl)$")


def git(
    root: Path, *args: str, stdin: bytes = b"", env: Mapping[str, str] | None = None, ok: Collection[int] = (0,)
) -> bytes:
    environment = {**os.environ, "GIT_OPTIONAL_LOCKS": "0", "GIT_LITERAL_PATHSPECS": "1", **(env or {})}
    environment.pop("GIT_DIFF_OPTS", None)
    try:
        done = subprocess.run(["git", *args], cwd=root, env=environment, input=stdin, capture_output=True, check=False)
    except OSError as error:
        raise UsageError(f"cannot run git in {root}: {error.strerror}") from error
    if done.returncode not in ok:
        raise UsageError(f"git failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def find_root(start: Path) -> Path | None:
    """The top of the working tree that holds this folder."""
    try:
        return Path(os.fsdecode(git(start, "rev-parse", "--show-toplevel").removesuffix(b"\n")))
    except UsageError as error:
        if "dubious ownership" in str(error):
            raise
        return None


def resolve(root: Path, ref: str) -> str | None:
    found = git(root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}", ok=(0, 1, 128))
    return found.decode().strip() or None


def names(output: bytes) -> list[str]:
    return [name.decode(errors="replace") for name in output.split(b"\0") if name]


def _grep(root: Path, words: Collection[str], *where: str) -> list[str]:
    if not words:
        return []
    patterns = [part for word in words for part in ("-e", word)]
    return sorted(names(git(root, "grep", "--no-color", "-lzIF", *patterns, *where, ok=(0, 1))))


class Commit:
    def __init__(self, root: Path, ref: str) -> None:
        self._root, self._ref = root, ref

    @cached_property
    def _blobs(self) -> dict[str, str]:
        rows = (row.split("\t", 1) for row in names(git(self._root, "ls-tree", "-rz", "--full-tree", self._ref)))
        return {path: meta.split()[2] for meta, path in rows if meta.split()[1] == "blob"}

    def paths(self) -> Sequence[str]:
        return sorted(self._blobs)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        ids = {self._blobs[path] for path in paths if path in self._blobs}
        rows = (row.split() for row in self._cat("--batch-check", ids).decode().splitlines())
        sizes = {row[0]: int(row[2]) for row in rows if len(row) == 3 and int(row[2]) <= MAX_FILE_BYTES}
        output, position, contents = self._cat("--batch", sizes), 0, {}
        for blob, size in sizes.items():
            start = output.index(b"\n", position) + 1
            contents[blob], position = output[start : start + size], start + size + 1
        return {path: contents[self._blobs[path]] for path in paths if self._blobs.get(path) in contents}

    def search(self, words: Collection[str]) -> Sequence[str]:
        return [name.removeprefix(f"{self._ref}:") for name in _grep(self._root, words, self._ref)]

    def _cat(self, mode: str, blobs: Collection[str]) -> bytes:
        return git(self._root, "cat-file", mode, stdin="\n".join(blobs).encode() + b"\n") if blobs else b""


class Index(Commit):
    def __init__(self, root: Path) -> None:
        super().__init__(root, "")

    @cached_property
    def _blobs(self) -> dict[str, str]:
        rows = (row.split("\t", 1) for row in names(git(self._root, "ls-files", "-sz")))
        return {path: meta.split()[1] for meta, path in rows if not meta.startswith("160000")}

    def search(self, words: Collection[str]) -> Sequence[str]:
        return _grep(self._root, words, "--cached")


class WorkingTree:
    """Tracked files, and untracked ones that git does not ignore. Nothing else on the disk can be read."""

    def __init__(self, root: Path, without: Collection[Path] = ()) -> None:
        """`without` names this run's own output, which must not become part of what it reviews."""
        self.root = root.resolve()
        inside = [path.resolve() for path in without if path.resolve().is_relative_to(self.root)]
        self._without = tuple(f"{path.relative_to(self.root).as_posix()}/".removeprefix("./") for path in inside)

    def includes(self, path: str) -> bool:
        """An output folder may also hold other files, and those stay in."""
        in_folder = path.startswith(self._without) and _OUTPUT_NAME.search(path)
        return not (path.endswith("/") or f"{path}/" in self._without or in_folder)

    @cached_property
    def _paths(self) -> frozenset[str]:
        listed = names(git(self.root, "ls-files", "-z", "--cached", "--others", "--exclude-standard"))
        return frozenset(filter(self.includes, listed)) - set(names(git(self.root, "ls-files", "-z", "--deleted")))

    def paths(self) -> Sequence[str]:
        return sorted(self._paths)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        found = {path: self._content(self.root / path) for path in paths if path in self._paths}
        return {path: data for path, data in found.items() if data is not None}

    def search(self, words: Collection[str]) -> Sequence[str]:
        return [path for path in _grep(self.root, words, "--untracked") if path in self._paths]

    def _content(self, file: Path) -> bytes | None:
        try:
            if not file.parent.resolve().is_relative_to(self.root):
                return None
            if file.is_symlink():
                return os.fsencode(os.readlink(file))
            return file.read_bytes() if file.is_file() and file.stat().st_size <= MAX_FILE_BYTES else None
        except OSError:
            return None
