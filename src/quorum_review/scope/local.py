"""Changes read from local git or from a patch file."""

import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.path_kinds import has_binary_name, is_source
from quorum_review.repository import MemoryRepository, Repository, Wrapper
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.diff import parse_diff
from quorum_review.scope.git import Commit, Index, WorkingTree, git, git_output, resolve
from quorum_review.scope.large_files import large_files
from quorum_review.scope.old_side import OldSide
from quorum_review.scope.patch.encodings import from_contents
from quorum_review.scope.patch.hunks import apply, fits, reverse
from quorum_review.scope.patch.repair import keeping_bytes
from quorum_review.scope.patch.size_limit import trimmed
from quorum_review.text import decode_source, is_binary, split_lines

# Each of these overrides a git setting that would change the bytes of the diff.
_DIFF = (
    *("-c", "core.quotePath=false", "-c", "diff.suppressBlankEmpty=false", "-c", "index.sparse=false"),
    *("diff", "--no-color", "--no-ext-diff"),
    *("--no-textconv", "--no-relative", "--src-prefix=a/", "--dst-prefix=b/", "-M", "-l2000", "-U3"),
    *("--inter-hunk-context=0", "--diff-algorithm=myers", "--indent-heuristic", "--submodule=short"),
    *("--ignore-submodules=dirty", f"-O{os.devnull}"),
)
_AT_ONCE = 25  # files held in memory
_NOT_COMPARED = f"git shows no lines of it, and files over {MAX_FILE_BYTES >> 20} MiB are not compared otherwise"
_NO_LINES = "it is text, but the patch has no readable lines of it; review it from git, without --diff"


def _change(root: Path, start: str, head: Repository, *target: str, env: Mapping[str, str] | None = None) -> Change:
    """`target` tells `git diff` what to compare `start` with, and `head` holds the same files."""
    compared = (start, *target)
    large, names = large_files(root, compared, env)
    excluded = (f":(exclude,literal){name}" for name in names)
    with git_output(
        root, *_DIFF, *compared, "--", *excluded, env={**(env or {}), "GIT_LITERAL_PATHSPECS": "0"}
    ) as diff:
        text = keeping_bytes(trimmed(diff, "the change"))
    files = {file.path: file for file in (*parse_diff(text, "git's diff", head), *large)}
    doubtful = [file for file in files.values() if _may_be_text(file) and file not in large]
    files |= {file.path: file for file in _compared(doubtful, Commit(root, start), head)}
    return Change(tuple(files[path] for path in sorted(files)), head)


def _may_be_text(file: FileDiff) -> bool:
    """Git also calls a file binary for being UTF-16, or for its attributes."""
    return file.kind == "binary" and not has_binary_name(file.path)


def _compared(files: Sequence[FileDiff], before: Repository, after: Repository) -> Iterator[FileDiff]:
    """Each file as its two versions show it to be."""
    for batch in (files[start : start + _AT_ONCE] for start in range(0, len(files), _AT_ONCE)):
        old = before.read([file.old_path or file.path for file in batch if file.status != "added"])
        new = after.read([file.path for file in batch if file.status != "removed"])
        for file in batch:
            compared = from_contents(file, old.get(file.old_path or file.path), new.get(file.path))
            is_unread = compared is file and is_source(file.path)
            yield replace(file, kind="text", unreadable=_NOT_COMPARED, oversize=True) if is_unread else compared


def empty_tree(root: Path) -> str:
    return git(root, "hash-object", "-t", "tree", "--stdin").decode().strip()


def starting_point(root: Path, base: str | None) -> str:
    head = resolve(root, "HEAD")
    if base is None:
        return head or empty_tree(root)
    if ".." in base:
        raise UsageError(f"--base {base}: give one branch or commit, not a range")
    commit = resolve(root, base)
    if commit is None:
        hint = f"; did you mean origin/{base}?" if resolve(root, f"origin/{base}") else ""
        raise UsageError(f"--base {base}: this repository has no such branch or commit{hint}")
    shared = git(root, "merge-base", commit, head, ok=(0, 1)).decode().strip() if head else ""
    if not shared:
        raise UsageError(f"--base {base} shares no history with HEAD; in a shallow clone, run `git fetch --unshallow`")
    return shared


def working_change(tree: WorkingTree, base: str | None) -> Change:
    return _working_change(tree, starting_point(tree.root, base))


def change_since(tree: WorkingTree, start: str, *, staged: bool) -> Change:
    """`start` is compared as it is, even if it is no ancestor of HEAD."""
    return _change(tree.root, start, Index(tree.root), "--cached") if staged else _working_change(tree, start)


def _working_change(tree: WorkingTree, start: str) -> Change:
    """Untracked files join the diff through a scratch copy of the index, so the repository is not written to."""
    root = tree.root
    others = git(root, "ls-files", "-z", "--others", "--exclude-standard").split(b"\0")
    untracked = [name for name in others if name and tree.includes(os.fsdecode(name))]
    located = git(root, "rev-parse", "--git-path", "index", "--git-path", "objects")
    index, objects = (root / os.fsdecode(line) for line in located.splitlines())
    with tempfile.TemporaryDirectory() as scratch:
        env = {
            "GIT_INDEX_FILE": f"{scratch}/index",
            "GIT_OBJECT_DIRECTORY": scratch,
            "GIT_ALTERNATE_OBJECT_DIRECTORIES": json.dumps(str(objects), ensure_ascii=False),  # quoted: it is a list
        }
        if index.exists():
            shutil.copy2(index, env["GIT_INDEX_FILE"])
        if untracked:
            settings = ("-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false")
            add = ("add", "-N", "--pathspec-from-file=-", "--pathspec-file-nul")
            git(root, *settings, *add, stdin=b"\0".join(untracked), env=env)
        change = _change(root, start, tree.unignored(), env=env)
    return replace(change, files=tuple(file for file in change.files if tree.includes(file.path)))


def staged_change(root: Path, base: str | None) -> Change:
    return _change(root, starting_point(root, base), Index(root), "--cached")


def commit_change(root: Path, base: str, head: str) -> Change:
    for ref in (base, head):
        if not resolve(root, ref):
            raise UsageError(f"{root} has no commit {ref}")
    return _change(root, base, Commit(root, head), head)


def patch_change(files: tuple[FileDiff, ...], around: Repository) -> Change:
    """A patch, over a tree that may hold it already, may be what it applies to, or may be neither."""
    present = around.read({name for file in files for name in (file.path, file.old_path) if name})
    changed: dict[str, bytes | None] = {file.old_path: None for file in files if file.old_path}
    for file in files:
        changed[file.path] = _after(file, present)
    checked = (_without_lines(file, present.get(file.path)) if _may_be_text(file) else file for file in files)
    rebuilt = all(changed[f.path] is not None for f in files if f.hunks and f.status != "removed")
    return Change(tuple(checked), _Overlay(around, changed, is_whole=rebuilt and around != MemoryRepository()))


def with_file_as_before(repository: Repository, change: Change, path: str) -> Repository:
    """The repository, less whatever the change does to this one file."""
    files = [file for file in change.files if path in (file.path, file.old_path)]
    return _Overlay(repository, {path: OldSide(change.head, files).read([path]).get(path)}) if files else repository


def _without_lines(file: FileDiff, present: bytes | None) -> FileDiff:
    is_text = is_source(file.path) if present is None else not is_binary(present)
    return replace(file, kind="text", unreadable=_NO_LINES) if is_text and file.status != "removed" else file


def _after(file: FileDiff, present: Mapping[str, bytes]) -> bytes | None:
    if file.status == "removed":
        return None
    now, before = present.get(file.path), present.get(file.old_path or file.path)
    if file.unreadable or file.kind == "binary":
        return now
    if file.status == "added":
        return _joined(apply(file.hunks, []))
    lines = split_lines(decode_source(before)) if before is not None else None
    applies = lines is not None and fits(reverse(file.hunks), lines)
    # Both sides fit when lines come or go at the very end of a file. The longer side is then the true one.
    shrinks = len(file.lines("-")) > len(file.lines("+"))
    if now is not None and fits(file.hunks, split_lines(decode_source(now))) and not (applies and shrinks):
        return now
    return _joined(apply(file.hunks, lines or [])) if applies else None


def _joined(lines: Sequence[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


@dataclass(frozen=True)
class _Overlay(Wrapper):
    below: Repository
    changed: Mapping[str, bytes | None]  # None hides a file
    is_whole: bool = True  # not so for a patch that came without the tree that it belongs to

    def lists_every_file(self) -> bool:
        return self.is_whole and super().lists_every_file()

    def searches_every_file(self) -> bool:
        return self.is_whole and super().searches_every_file()

    def paths(self) -> Sequence[str]:
        return sorted(path for path in {*self.below.paths(), *self.changed} if self.changed.get(path, b"") is not None)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        own = {path: data for path in paths if (data := self.changed.get(path)) is not None}
        return self.below.read([path for path in paths if path not in self.changed]) | own

    def search(self, words: Collection[str]) -> Sequence[str]:
        own = [
            path
            for path, data in self.changed.items()
            if data and any(word and word in decode_source(data) for word in words)
        ]
        return sorted([*own, *(path for path in self.below.search(words) if path not in self.changed)])
