"""Cases: reading the file, and opening each case's change."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from quorum_review.errors import UsageError
from quorum_review.repository import MemoryRepository, Repository
from quorum_review.scope.change import Change
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.git import Commit, WorkingTree, find_root, git, resolve
from quorum_review.scope.local import commit_change, patch_change
from quorum_review.scope.patch.repair import read_input
from quorum_review.text import decode_document


class _Row(BaseModel):
    """As exports write it: an id may be a number, and null or blank text stands for a field that is left out."""

    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, row: Any) -> Any:
        return {name: value for name, value in row.items() if value not in (None, "")} if isinstance(row, dict) else row


class Label(_Row):
    summary: str
    path: str | None = None
    line: int | None = None
    end_line: int | None = None

    @field_validator("path")
    @classmethod
    def _as_git_writes_it(cls, path: str) -> str:
        return path.replace("\\", "/").removeprefix("./").lstrip("/")


class Case(_Row):
    id: str
    title: str = ""
    patch: str | None = None
    repository: str | None = None
    base: str | None = None
    head: str | None = None
    issues: list[Label] = []
    rejected: list[Label] = []
    description: str = ""
    dataset: str | None = None
    fix: str | None = None  # a later commit that mended a bug of this change
    later_fixes: list[str] = []

    @property
    def fixes(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.fix, *self.later_fixes))))

    @property
    def is_labelled(self) -> bool:
        """An empty list of issues is a label too: it says that the change is clean."""
        return "issues" in self.model_fields_set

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
            if not error.errors()[0]["loc"] and error.errors()[0]["type"] != "value_error":
                hint = f"each line must be one whole JSON object ({error.errors()[0]['msg']})"
                raise UsageError(f"{path}:{number}: {hint}") from error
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
    if len(cases) < 2:
        raise UsageError("--half needs at least two cases")
    shuffled = sorted(cases, key=lambda case: hashlib.sha256(case.id.encode()).digest())
    return [case for case in cases if shuffled.index(case) % 2 == (which == "test")]


def open_case(case: Case, folder: Path, clones: Path | None) -> tuple[Change, Repository]:
    """The change, and where its rules come from: the base commit, or the working tree if the clone is this one.

    A case with a fix never gets the working tree, whose rules and notes may have been written because of its bug.
    """
    rules_from: Repository
    if case.patch:
        files = parse_patch(read_input(str(folder / case.patch)), case.patch)
        change, rules_from = patch_change(files, MemoryRepository()), MemoryRepository()
    else:
        root, base, head = find_clone(case, folder, clones), case.base or "", case.head or ""
        start = _fork_point(root, base, head)
        change, rules_from = commit_change(root, start, head), Commit(root, start if case.fixes else base)
        if not case.fixes and root.resolve() == find_root(Path.cwd()):
            rules_from = WorkingTree(root)
    return replace(change, title=case.title, description=case.description), rules_from


def find_clone(case: Case, folder: Path, clones: Path | None) -> Path:
    name, home = case.repository or "", clones or folder
    places = [home / name, home / name.replace("/", "+"), home / name.rpartition("/")[2]]
    root = next((place for place in places if (place / ".git").exists() or (place / "HEAD").is_file()), None)
    if root is None:
        raise UsageError(f"case {case.id}: no clone of {name} at {places[0]}; clone it there or set --clones")
    return root


def _fork_point(root: Path, base: str, head: str) -> str:
    """As on a pull request, what the base gained later is left out. A head before the base undoes a fix."""
    start, end = resolve(root, base), resolve(root, head)
    shared = git(root, "merge-base", start, end, ok=(0, 1)).decode().strip() if start and end else ""
    return base if shared in ("", end) else shared


def stray_paths(case: Case, change: Change) -> list[str]:
    """Paths that labels name and the change does not touch."""
    named = {label.path for label in (*case.issues, *case.rejected) if label.path}
    return sorted(named - {file.path for file in change.files})
