"""Local git: running it, and reading a commit, the index or the working tree as a repository."""

import os
import re
import stat
import subprocess
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import IO

from quorum_review.errors import UsageError
from quorum_review.findings import RULES_FOLDER
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.rulebook.settings.config_file import CONFIG_PATHS
from quorum_review.scope.lookup.text_store import TextSearch

# Stored replies and a panel's ledger.
_OUTPUT_NAME = re.compile(r"(^|/)([0-9a-f]{32}(\.answer)?\.json|(claims|verifications|decisions)\.jsonl)$")
_SETTINGS = (*CONFIG_PATHS, RULES_FOLDER)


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
    return git(root, "cat-file", mode, "--buffer", stdin="\n".join(blobs).encode() + b"\n") if blobs else b""


def _grep(root: Path, lines: Sequence[str], *where: str) -> list[str]:
    options = ("--no-color", "--no-recurse-submodules", "-lzIF", "-f", "-")
    return names(git(root, "grep", *options, *where, stdin="\n".join(lines).encode(errors="replace"), ok=(0, 1)))


class Commit:
    def __init__(self, root: Path, ref: str) -> None:
        self._root, self._ref = root, ref
        self._sizes: dict[str, int] = {}  # by blob, as far as they have been asked for
        self._search = TextSearch(self, self._files_with)

    @cached_property
    def _blobs(self) -> dict[str, str]:
        rows = (row.split("\t", 1) for row in names(git(self._root, "ls-tree", "-rz", "--full-tree", self._ref)))
        return {path: meta.split()[2] for meta, path in rows if meta.split()[1] == "blob"}

    def paths(self) -> Sequence[str]:
        return sorted(self._blobs)

    def sizes(self, paths: Collection[str]) -> dict[str, int]:
        blobs = {path: self._blobs[path] for path in paths if path in self._blobs}
        self._sizes.update(blob_sizes(self._root, {blob for blob in blobs.values() if blob not in self._sizes}))
        return {path: self._sizes[blob] for path, blob in blobs.items() if blob in self._sizes}

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        sizes = {self._blobs[path]: size for path, size in self.sizes(paths).items() if size <= MAX_FILE_BYTES}
        output, position, contents = _cat(self._root, "--batch", sizes), 0, {}
        for blob, size in sizes.items():
            start = output.index(b"\n", position) + 1
            contents[blob], position = output[start : start + size], start + size + 1
        return {path: contents[self._blobs[path]] for path in paths if self._blobs.get(path) in contents}

    def search(self, words: Collection[str]) -> Sequence[str]:
        return self._search(words)

    def _files_with(self, lines: Sequence[str]) -> Collection[str]:
        return [name.removeprefix(f"{self._ref}:") for name in _grep(self._root, lines, self._ref, "--")]


class Index(Commit):
    def __init__(self, root: Path) -> None:
        super().__init__(root, "")

    @cached_property
    def _blobs(self) -> dict[str, str]:
        rows = (row.split("\t", 1) for row in names(git(self._root, "ls-files", "-sz")))
        return {path: meta.split()[1] for meta, path in rows if not meta.startswith("160000")}

    def _files_with(self, lines: Sequence[str]) -> Collection[str]:
        return set(_grep(self._root, lines, "--cached"))


class WorkingTree:
    """Tracked files, and untracked ones that git does not ignore. Nothing else on the disk can be read.

    The exception is the config and the rule files, which count even if git ignores them.
    """

    def __init__(self, root: Path, without: Collection[Path] = (), *, ignored_settings: bool = True) -> None:
        """`without` names this run's own output, which must not become part of what it reviews."""
        self.root, self._outputs, self._ignored_settings = root.resolve(), without, ignored_settings
        inside = [path.resolve() for path in without if path.resolve().is_relative_to(self.root)]
        self._without = tuple(f"{path.relative_to(self.root).as_posix()}/".removeprefix("./") for path in inside)
        self._search = TextSearch(self, self._files_with)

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

    def sizes(self, paths: Collection[str]) -> dict[str, int]:
        return {path: status.st_size for path, status in self._statuses(paths)}

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        contents = {}
        for path, status in self._statuses(paths):
            with suppress(OSError):
                if stat.S_ISLNK(status.st_mode):
                    contents[path] = os.fsencode(os.readlink(f"{self.root}/{path}"))
                elif stat.S_ISREG(status.st_mode) and status.st_size <= MAX_FILE_BYTES:
                    with open(f"{self.root}/{path}", "rb", buffering=0) as file:
                        contents[path] = file.readall()
        return contents

    def _statuses(self, paths: Collection[str]) -> Iterator[tuple[str, os.stat_result]]:
        """Of those that are in the tree, and not behind a linked folder that leads out of it."""

        @cache
        def is_inside(folder: str) -> bool:
            if folder and not os.path.islink(f"{self.root}/{folder}") and is_inside(folder.rpartition("/")[0]):
                return True  # which is far quicker than resolving it
            return (self.root / folder).resolve().is_relative_to(self.root)

        for path in paths:
            with suppress(OSError):
                if path in self._paths and is_inside(path.rpartition("/")[0]):
                    yield path, os.lstat(f"{self.root}/{path}")

    def search(self, words: Collection[str]) -> Sequence[str]:
        return self._search(words)

    def _files_with(self, lines: Sequence[str]) -> Collection[str]:
        """`--untracked` passes over tracked files that an ignore pattern matches."""
        found = _grep(self.root, lines, "--untracked")
        if self._tracked_but_ignored:
            found += _grep(self.root, lines, "--", *self._tracked_but_ignored)
        return self._paths.intersection(found)

    @cached_property
    def _tracked_but_ignored(self) -> list[str]:
        """Many such files stand as their top folders, which keeps the command short."""
        paths = names(git(self.root, "ls-files", "-z", "--cached", "--ignored", "--exclude-standard"))
        return paths if len(paths) <= 100 else sorted({path.partition("/")[0] for path in paths})
