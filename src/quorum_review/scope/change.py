"""A change, whatever it was read from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from quorum_review.repository import Repository

FileStatus = Literal["added", "modified", "removed", "renamed"]
FileKind = Literal["text", "binary", "symlink", "submodule"]


class Line(NamedTuple):
    """One line of a diff. `text` has no LF, but keeps the CR of a CRLF file."""

    kind: str  # "+", "-" or " "
    old: int | None
    new: int | None
    text: str


Hunk = tuple[Line, ...]


@dataclass(frozen=True)
class FileDiff:
    path: str
    status: FileStatus = "modified"
    hunks: tuple[Hunk, ...] = ()
    old_path: str | None = None  # set when the file was renamed
    kind: FileKind = "text"
    unreadable: str | None = None  # why the lines that changed are unknown; such a file makes a review partial
    commentable: bool = True  # false when the hunks were rebuilt because GitHub sent none, so it accepts no anchor
    verbatim: bool = True  # false when the file's bytes are not these lines in UTF-8, so a suggestion would damage it
    oversize: bool = False  # it is unreadable because of its size

    @property
    def text(self) -> str:
        """Every line of its hunks, on either side."""
        return "\n".join(line.text for hunk in self.hunks for line in hunk)

    def lines(self, kind: str) -> list[Line]:
        return [line for hunk in self.hunks for line in hunk if line.kind == kind]


@dataclass(frozen=True)
class Issue:
    number: int
    title: str
    body: str


@dataclass(frozen=True)
class Change:
    files: tuple[FileDiff, ...]
    head: Repository  # the files as they are after the change
    title: str = ""
    description: str = ""
    unlisted: int = 0  # changed files that the source would not list; they make a review partial
    issues: tuple[Issue, ...] = ()  # those that it closes
    # For each path, the language versions that manifests declare. `survey` fills it in.
    versions: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
