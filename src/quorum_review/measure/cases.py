"""Labelled cases: reading the file, and opening each case's change."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError, model_validator

from quorum_review.errors import UsageError
from quorum_review.repository import MemoryRepository, Repository
from quorum_review.scope.change import Change
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.git import Commit, WorkingTree, find_root
from quorum_review.scope.local import commit_change, patch_change
from quorum_review.scope.patchfile import read_input
from quorum_review.text import decode_document


class Label(BaseModel):
    summary: str
    path: str | None = None
    line: int | None = None
    end_line: int | None = None


class Case(BaseModel):
    id: str
    title: str = ""
    patch: str | None = None
    repository: str | None = None
    base: str | None = None
    head: str | None = None
    issues: list[Label]
    rejected: list[Label] = []

    @model_validator(mode="after")
    def _has_a_change(self) -> "Case":
        if not self.patch and not (self.repository and self.base and self.head):
            raise ValueError("a case needs `patch`, or `repository`, `base` and `head`")
        return self


def read_cases(path: Path) -> list[Case]:
    cases: dict[str, Case] = {}
    for number, line in enumerate(decode_document(read_input(str(path))).split("\n"), 1):
        if not line.strip():
            continue
        try:
            case = Case.model_validate_json(line)
        except ValidationError as error:
            problems = "; ".join(f"{'.'.join(map(str, e['loc']))}: {e['msg']}".lstrip(": ") for e in error.errors())
            raise UsageError(f"{path}:{number}: {problems}") from error
        if cases.setdefault(case.id, case) is not case:
            raise UsageError(f"{path}:{number}: another case has the id {case.id}")
    if not cases:
        raise UsageError(f"{path} holds no case")
    return list(cases.values())


def half(cases: Sequence[Case], which: Literal["tune", "test"] | None) -> list[Case]:
    """Every other case in the order of their ids' hashes, so the split owes nothing to the file's order."""
    if which is None:
        return list(cases)
    shuffled = sorted(cases, key=lambda case: hashlib.sha256(case.id.encode()).digest())
    return [case for case in cases if shuffled.index(case) % 2 == (which == "test")]


def open_case(case: Case, folder: Path, clones: Path | None) -> tuple[Change, Repository]:
    """The change, and where its rules come from: the base commit, or the working tree if the clone is this one."""
    if case.patch:
        files = parse_patch(read_input(str(folder / case.patch)), case.patch)
        return patch_change(files, MemoryRepository()), MemoryRepository()
    name, home = case.repository or "", clones or folder
    places = [home / name, home / name.replace("/", "+"), home / name.rpartition("/")[2]]
    root = next((place for place in places if (place / ".git").exists() or (place / "HEAD").is_file()), None)
    if root is None:
        raise UsageError(f"case {case.id}: no clone of {name} at {places[0]}; clone it there or set --clones")
    change = commit_change(root, case.base or "", case.head or "")
    return change, WorkingTree(root) if root.resolve() == find_root(Path.cwd()) else Commit(root, case.base or "")
