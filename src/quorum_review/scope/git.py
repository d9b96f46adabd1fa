"""Local git: running it, and reading a commit, the index or the working tree as a repository."""

import os
import re
import subprocess
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO

from quorum_review.config import CONFIG_PATH
from quorum_review.errors import UsageError
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.repository import Repository
from quorum_review.text import decode_source, is_binary

# Stored replies and a panel's ledger.
_OUTPUT_NAME = re.compile(r"(^|/)([0-9a-f]{32}(\.answer)?\.json|(claims|verifications|decisions)\.jsonl)$")
_SETTINGS = (CONFIG_PATH, CONFIG_PATH.replace(".yml", ".yaml"), ".github/review-rules/")


def git(
    root: Path, *args: str, stdin: bytes = b"", env: Mapping[str, str] | None = None, ok: Collection[int] = (0,)
) -> bytes:
    command = ["git", *args]
    try:
        done = subprocess.run(command, cwd=root, env=_environment(env), input=stdin, capture_output=True, check=False)
    except OSError as error:
        raise UsageError(f"cannot run git in {root}: {error.strerror}") from error
    if done.returncode not in ok:
        raise _failure(done.stderr)
    return done.stdout


@contextmanager
def git_output(root: Path, *args: str, env: Mapping[str, str] | None = None) -> Iterator[IO[bytes]]:
    """What git prints, as a stream. If it is not read to the end, git is stopped."""
    with tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                ["git", *args],
                cwd=root,
                env=_environment(env),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        except OSError as error:
            raise UsageError(f"cannot run git in {root}: {error.strerror}") from error
        with process:
            assert process.stdout
            yield process.stdout
            if process.stdout.read(1):
                process.kill()
            elif process.wait():
                errors.seek(0)
                raise _failure(errors.read())


def _environment(extra: Mapping[str, str] | None) -> dict[str, str]:
    inherited = {
        name: value for name, value in os.environ.items() if not re.fullmatch("GIT_(DIFF_OPTS|.*_PATHSPECS)", name)
    }
    return {**inherited, "GIT_OPTIONAL_LOCKS": "0", "GIT_LITERAL_PATHSPECS": "1", **(extra or {})}


def _failure(stderr: bytes) -> UsageError:
    return UsageError(f"git failed: {stderr.decode(errors='replace').strip()}")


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


def blob_sizes(root: Path, blobs: Collection[str]) -> dict[str, int]:
    rows = (row.split() for row in _cat(root, "--batch-check", blobs).decode().splitlines())
    return {row[0]: int(row[2]) for row in rows if len(row) == 3}


def _cat(root: Path, mode: str, blobs: Collection[str]) -> bytes:
    return git(root, "cat-file", mode, stdin="\n".join(blobs).encode() + b"\n") if blobs else b""


def _grep(root: Path, words: Collection[str], *where: str) -> list[str]:
    """The files that hold the longest line of any of these texts: git matches one line at a time."""
    lines = [line for word in words if "\0" not in word and (line := max(re.split("[\r\n]", word), key=len))]
    if not lines:
        return []
    options = ("--no-color", "--no-recurse-submodules", "-lzIF", "-f", "-")
    return names(git(root, "grep", *options, *where, stdin="\n".join(lines).encode(errors="replace"), ok=(0, 1)))


def _holding(repository: Repository, paths: Collection[str], words: Collection[str]) -> list[str]:
    """Those of the files found by `_grep` that hold a whole text."""
    if not any("\n" in word for word in words):
        return sorted(paths)
    texts = {path: decode_source(data) for path, data in repository.read(paths).items() if not is_binary(data)}
    return sorted(path for path, text in texts.items() if any(word and word in text for word in words))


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
        sizes = {blob: size for blob, size in blob_sizes(self._root, ids).items() if size <= MAX_FILE_BYTES}
        output, position, contents = _cat(self._root, "--batch", sizes), 0, {}
        for blob, size in sizes.items():
            start = output.index(b"\n", position) + 1
            contents[blob], position = output[start : start + size], start + size + 1
        return {path: contents[self._blobs[path]] for path in paths if self._blobs.get(path) in contents}

    def search(self, words: Collection[str]) -> Sequence[str]:
        found = [name.removeprefix(f"{self._ref}:") for name in _grep(self._root, words, self._ref, "--")]
        return _holding(self, found, words)


class Index(Commit):
    def __init__(self, root: Path) -> None:
        super().__init__(root, "")

    @cached_property
    def _blobs(self) -> dict[str, str]:
        rows = (row.split("\t", 1) for row in names(git(self._root, "ls-files", "-sz")))
        return {path: meta.split()[1] for meta, path in rows if not meta.startswith("160000")}

    def search(self, words: Collection[str]) -> Sequence[str]:
        return _holding(self, set(_grep(self._root, words, "--cached")), words)


class WorkingTree:
    """Tracked files, and untracked ones that git does not ignore. Nothing else on the disk can be read.

    The exception is the config and the rule files, which count even if git ignores them.
    """

    def __init__(self, root: Path, without: Collection[Path] = (), *, ignored_settings: bool = True) -> None:
        """`without` names this run's own output, which must not become part of what it reviews."""
        self.root, self._outputs, self._ignored_settings = root.resolve(), without, ignored_settings
        inside = [path.resolve() for path in without if path.resolve().is_relative_to(self.root)]
        self._without = tuple(f"{path.relative_to(self.root).as_posix()}/".removeprefix("./") for path in inside)

    def unignored(self) -> "WorkingTree":
        """The tree as models may see it, with no ignored file at all."""
        return WorkingTree(self.root, self._outputs, ignored_settings=False)

    def includes(self, path: str) -> bool:
        """An output folder may also hold other files, and those stay in."""
        in_folder = path.startswith(self._without) and _OUTPUT_NAME.search(path)
        return not (path.endswith("/") or f"{path}/" in self._without or in_folder)

    @cached_property
    def _paths(self) -> frozenset[str]:
        listed = names(git(self.root, "ls-files", "-z", "--cached", "--others", "--exclude-standard"))
        if self._ignored_settings:
            listed += names(git(self.root, "ls-files", "-z", "--others", "--", *_SETTINGS))
        return frozenset(filter(self.includes, listed)) - set(names(git(self.root, "ls-files", "-z", "--deleted")))

    def paths(self) -> Sequence[str]:
        return sorted(self._paths)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        found = {path: self._content(self.root / path) for path in paths if path in self._paths}
        return {path: data for path, data in found.items() if data is not None}

    def search(self, words: Collection[str]) -> Sequence[str]:
        found = _grep(self.root, words, "--untracked")
        if self._tracked_but_ignored:  # `--untracked` passes over these
            found += _grep(self.root, words, "--", *self._tracked_but_ignored)
        return _holding(self, self._paths.intersection(found), words)

    @cached_property
    def _tracked_but_ignored(self) -> list[str]:
        """Many such files stand as their top folders, which keeps the command short."""
        paths = names(git(self.root, "ls-files", "-z", "--cached", "--ignored", "--exclude-standard"))
        return paths if len(paths) <= 100 else sorted({path.partition("/")[0] for path in paths})

    def _content(self, file: Path) -> bytes | None:
        try:
            if not file.parent.resolve().is_relative_to(self.root):
                return None
            if file.is_symlink():
                return os.fsencode(os.readlink(file))
            return file.read_bytes() if file.is_file() and file.stat().st_size <= MAX_FILE_BYTES else None
        except OSError:
            return None
