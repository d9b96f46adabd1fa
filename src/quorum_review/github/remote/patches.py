"""Turning GitHub's list of changed files into diffs. Where a patch is missing or garbled, the contents are compared."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from quorum_review.errors import UsageError
from quorum_review.github.remote.repository import GitHubFiles
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.path_kinds import has_binary_name, is_table, left_out_by_path
from quorum_review.scope.change import FileDiff, FileStatus
from quorum_review.scope.diff import parse_hunks
from quorum_review.scope.patch.encodings import from_contents, is_garbled

_STATUS: dict[str, FileStatus] = {"added": "added", "copied": "added", "removed": "removed", "renamed": "renamed"}
_SUBMODULE = re.compile(r"@@ [^\n]*(\n[-+]Subproject commit [0-9a-f]{40,64}){1,2}\n?")
_LIKE_SYMLINK = re.compile(r"@@ [^\n]*(\n[-+][^\n]*\n\\ No newline at end of file){1,2}\n?")
_LARGEST_TABLE = 256 * 2**10  # a larger one is bulk data, which is slow to compare and is left out anyway
_NO_PATCH = "GitHub sent no diff for it"
_TOO_LARGE = f"{_NO_PATCH}, and files over {MAX_FILE_BYTES // 2**20} MiB are not compared"
_BULK_TABLE = f"{_NO_PATCH}, and tables over {_LARGEST_TABLE // 2**10} KiB are not compared"


@dataclass(frozen=True)
class Patches:
    base: GitHubFiles
    head: GitHubFiles
    find_merge_base: Callable[[], GitHubFiles]  # it costs a request, so it is called only if an old version is needed
    paths: Sequence[str]  # of every changed file, old names included
    is_wanted: Callable[[str, str], bool]  # whether the team wants this path read, though it is of this kind of bulk

    @cached_property
    def _merge_base(self) -> GitHubFiles:
        return self.find_merge_base()

    def read(self, entries: Sequence[Any]) -> tuple[FileDiff, ...]:
        files = [self._as_sent(entry) for entry in entries]
        unusable = [file for file in files if (file.unreadable or is_garbled(file)) and self._is_read(file.path)]
        rebuilt = {file.path: file for file in self._rebuild(unusable)}
        return tuple(sorted((rebuilt.get(file.path, file) for file in files), key=lambda file: file.path))

    def _is_read(self, path: str) -> bool:
        """A recording is read for the secret patterns: real traffic is where a token slips in unseen."""
        kind = left_out_by_path(path)
        return not kind or kind == "recording" or self.is_wanted(path, kind)

    def _as_sent(self, entry: Any) -> FileDiff:
        status = _STATUS.get(entry["status"], "modified")
        old_path = entry.get("previous_filename") if status == "renamed" else None
        file = FileDiff(entry["filename"], status, old_path=old_path)
        missing = replace(file, unreadable=_TOO_LARGE, oversize=True, commentable=False)
        if not (patch := entry.get("patch")):
            if self._has_same_contents(file, entry):
                return file
            return replace(file, kind="binary", commentable=False) if has_binary_name(file.path) else missing
        if _SUBMODULE.fullmatch(patch):
            return replace(file, kind="submodule")
        try:
            file = replace(file, hunks=parse_hunks(patch))
        except UsageError:
            return missing
        if len(file.lines("+")) < entry["additions"] or len(file.lines("-")) < entry["deletions"]:
            return missing
        if _LIKE_SYMLINK.fullmatch(patch):
            listed = (self.base if status == "removed" else self.head).entry(file.path, self.paths)
            return replace(file, kind="symlink") if listed and listed.symlink else file
        return file

    def _has_same_contents(self, file: FileDiff, entry: Any) -> bool:
        """GitHub also counts no changes in a diff that it found too large, so the object ids have to be compared."""
        if entry["changes"] or file.status not in ("modified", "renamed"):
            return False
        before = self.base.entry(file.old_path or file.path, self.paths)
        return before is not None and before.oid == entry["sha"]

    def _rebuild(self, files: Sequence[FileDiff]) -> list[FileDiff]:
        """Binary files and bulk data are told apart first, so that they are never fetched."""
        settled = self._not_worth_comparing(self.head, [file for file in files if file.status != "removed"])
        if removed := [file for file in files if file.status == "removed"]:
            settled |= self._not_worth_comparing(self._merge_base, removed)
        texts = [file for file in files if file.path not in settled]
        new = self.head.read([file.path for file in texts if file.status != "removed"])
        earlier = [file.old_path or file.path for file in texts if _needs_old_version(file)]
        old = self._merge_base.read(earlier) if earlier else {}

        def compared(file: FileDiff) -> FileDiff:
            before = old.get(file.old_path or file.path) if _needs_old_version(file) else b""
            return from_contents(file, before, new.get(file.path))

        return [*settled.values(), *map(compared, texts)]

    def _not_worth_comparing(self, commit: GitHubFiles, files: Sequence[FileDiff]) -> dict[str, FileDiff]:
        """Those that are binary or too large in this commit, marked as such."""
        sizes = commit.sizes([file.path for file in files])
        tables = (path for path, size in sizes.items() if is_table(path) and size > _LARGEST_TABLE)
        bulk = {path for path in tables if not self.is_wanted(path, "data")}
        binaries = commit.binaries(sizes.keys() - bulk)
        settled = {}
        for file in files:
            if file.path in binaries:
                settled[file.path] = replace(file, kind="binary", hunks=(), unreadable=None, oversize=False)
            elif file.path in bulk:
                settled[file.path] = replace(file, unreadable=file.unreadable and _BULK_TABLE)
            elif sizes.get(file.path, 0) > MAX_FILE_BYTES:
                settled[file.path] = file
        return settled


def _needs_old_version(file: FileDiff) -> bool:
    """A garbled patch needs it only for its removed lines, or if it is of UTF-16 text, whose lines git miscounts."""
    if file.status in ("added", "removed") or not file.hunks:
        return file.status != "added"
    return any("\0" in line.text or (line.kind == "-" and not line.text.isascii()) for h in file.hunks for line in h)
