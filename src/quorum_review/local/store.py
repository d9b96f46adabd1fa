"""A branch's memory, and the file that holds it. `BranchMemory` is a stored format: add fields with defaults."""

import hashlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import Field

from quorum_review.errors import UsageError
from quorum_review.history.records import Fate, State, Stored
from quorum_review.local.checkout import Checkout
from quorum_review.scope.git import git, resolve

VERSION = 1
WORK_FOLDER = ".quorum-review"  # in the working tree, where an agent's sandbox lets it write

KeysByPath = Mapping[str, frozenset[str]]


class GivenTask(Stored):
    """What a task showed a coding agent."""

    name: str
    keys: KeysByPath
    files: Mapping[str, str]  # a digest of each file's diff
    findings: Mapping[str, str] = Field(default_factory=dict)  # the context of each open finding, by its record's id


class BranchMemory(Stored):
    version: int
    head: str = ""  # HEAD at the last run
    start: str = ""  # the commit that the last run compared with
    first_start: str = ""  # the one that findings are followed from; earlier than `start` after a narrower run
    base: str = ""  # the last branch given as --base
    staged: bool = False  # whether the last run read the index
    state: State = State()
    reviewed: KeysByPath = Field(default_factory=dict)  # by models
    self_reviewed: KeysByPath = Field(default_factory=dict)  # by the coding agent
    reported: Mapping[str, Fate] = Field(default_factory=dict)  # by record id, as of the last finished run
    reasons: Mapping[str, str] = Field(default_factory=dict)  # for dismissals, likewise
    tasks: tuple[GivenTask, ...] = ()  # those with no answer yet
    scan: str = ""  # a digest of the change and the rules that patterns last checked
    matched: frozenset[str] = frozenset()  # the files that had any finding or trouble in that run


class Store:
    """One file for each branch, shared by all worktrees, and one for each worktree's detached head.

    Where the git directory cannot be written, the file goes to `WORK_FOLDER`. The later of the two counts.
    """

    def __init__(self, checkout: Checkout) -> None:
        self._checkout = checkout
        self.problem = ""  # why the memory could not be read
        self._is_newer = False

    def read(self) -> BranchMemory:
        checkout = self._checkout
        # A former name that is in use again has become another branch's.
        former = checkout.former_names()
        names = [checkout.branch, *(name for name in former if not resolve(checkout.root, f"refs/heads/{name}"))]
        for path in [*self._newest_first(names), *self._newest_first(former)]:
            try:
                memory = _load(path)
            except _Unreadable as error:
                self.problem = f"The memory of earlier runs ({path}) cannot be read: {error}."
                self._is_newer = isinstance(error, _NewerVersion)
                return BranchMemory(version=VERSION)
            if checkout.branch and checkout.has_been_at(memory.head):
                return memory
        return self._from_before_switch() or BranchMemory(version=VERSION)

    def _newest_first(self, branches: Iterable[str]) -> dict[Path, str]:
        found = {path: branch for branch in branches if (path := self._latest(branch))}
        return {path: found[path] for path in sorted(found, key=_written_at, reverse=True)}

    def _from_before_switch(self) -> BranchMemory | None:
        """The memory of the same work, for a new branch or a detached head."""
        checkout = self._checkout
        came_from, visited = checkout.last_switch
        previous = "" if re.fullmatch("[0-9a-f]{40,}", came_from) else came_from
        at_tip = [] if checkout.branch else checkout.branches_at(visited)
        names = {previous} if checkout.branch else {"", previous, *at_tip}
        for path, name in self._newest_first(names).items():
            with suppress(_Unreadable):
                memory = _load(path)
                # Of another branch's work, only what was not committed there comes along.
                if name in at_tip or (memory.head in visited and (not name or memory.start == memory.head)):
                    return memory
        return None

    def _paths(self, branch: str) -> tuple[Path, Path]:
        checkout, name = self._checkout, _file_name(branch)
        git_dir = checkout.common_dir if branch else checkout.git_dir
        return git_dir / "quorum-review" / name, checkout.root / WORK_FOLDER / name

    def _latest(self, branch: str) -> Path | None:
        usual, spare = self._paths(branch)
        found = [usual] if os.path.exists(usual) else []
        found += [spare] if os.path.exists(spare) and _is_own_folder(self._checkout.root) else []
        return max(found, key=_written_at, default=None)

    def write(self, memory: BranchMemory) -> None:
        """Call it inside `locked`, after `read`. A newer version's file is left alone."""
        if self._is_newer:
            raise UsageError(self.problem)
        usual, spare = self._paths(self._checkout.branch)
        try:
            write_atomically(usual, memory.as_json())
        except OSError:
            write_work_file(self._checkout.root, spare.name, memory.as_json())

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Held from reading the memory to writing it, and never while a model is asked."""
        if sys.platform == "win32":
            import msvcrt

            with open(self._checkout.common_dir / "quorum-review.lock", "ab") as file:
                msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                yield
        else:
            import fcntl

            folder = os.open(self._checkout.common_dir, os.O_RDONLY)  # locking it needs no right to write
            try:
                with suppress(OSError):  # some network file systems have no locks; writes are still atomic
                    fcntl.flock(folder, fcntl.LOCK_EX)
                yield
            finally:
                os.close(folder)


class _Unreadable(Exception):
    """Its text is a clause about the file."""


class _NewerVersion(_Unreadable):
    pass


def _load(path: Path) -> BranchMemory:
    try:
        data = json.loads(path.read_bytes())
        if data["version"] > VERSION:
            raise _NewerVersion("a newer version of quorum-review wrote it")
        memory = BranchMemory.model_validate(data)
    except OSError as error:
        raise _Unreadable(error.strerror) from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise _Unreadable("it is damaged") from None
    has_places = all(record.spots for record in (*memory.state.records, *memory.state.voted_down))
    if not has_places or not re.fullmatch("[0-9a-f]*", memory.start + memory.first_start):
        raise _Unreadable("it is damaged")
    return memory


def _file_name(branch: str) -> str:
    """The digest keeps names apart that differ only in case or punctuation."""
    if not branch:
        return "detached.json"
    readable = re.sub(r"[^A-Za-z0-9]+", "-", branch)[:60]
    return f"branch-{readable}-{hashlib.sha256(os.fsencode(branch)).hexdigest()[:8]}.json"


def _written_at(path: Path) -> int:
    return path.stat().st_mtime_ns


def _is_own_folder(root: Path) -> bool:
    """A repository must not be able to bring its own memory or answers, or to lead writes elsewhere."""
    return not (root / WORK_FOLDER).is_symlink() and not git(root, "ls-files", "--", WORK_FOLDER)


def write_work_file(root: Path, name: str, text: str) -> None:
    """Write into `WORK_FOLDER`, which git is told to ignore."""
    folder = root / WORK_FOLDER
    if not _is_own_folder(root):
        raise UsageError(f"{folder} is a link or is tracked by git; remove it, as quorum-review keeps its files there")
    try:
        write_atomically(folder / ".gitignore", "*\n")
        write_atomically(folder / name, text)
    except OSError as error:
        raise UsageError(f"cannot write in {folder}: {error.strerror}") from error


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, suffix=".tmp")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(text.encode(errors="replace"))
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
