"""A clone's commits, and the pull requests that were last merged into its branch as cases. Only git is asked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.measure.cases import Case
from quorum_review.scope.git import git, resolve

_COMMITS_FOR_EACH = 50  # how far back it looks, for each pull request that is wanted
_MERGED = re.compile(r"Merge pull request #(\d+)")
_SQUASHED = re.compile(r"\s*\(#(\d+)\)$")


@dataclass(frozen=True)
class LogEntry:
    hash: str
    parents: tuple[str, ...]
    author: str
    subject: str
    body: str

    @property
    def number(self) -> str | None:
        """GitHub names the pull request in the subject of a merge or squash commit."""
        named = _MERGED.match(self.subject) or _SQUASHED.search(self.subject)
        return named[1] if named else None

    @property
    def purpose(self) -> tuple[str, str]:
        """The title and the description. A pull request's merge commit has both in its body."""
        title, _, rest = self.body.partition("\n")
        return (title, rest.strip()) if _MERGED.match(self.subject) else (self.subject, self.body)


def read_log(root: Path, most: int, *options: str, start: str = "HEAD") -> list[LogEntry]:
    """Newest first."""
    if not (commit := resolve(root, start)):
        raise UsageError(f"{root} has no commits" if start == "HEAD" else f"{root} has no commit {start}")
    log = ("log", "--no-show-signature", "--encoding=UTF-8", "-z", "--format=%H %P%n%an%n%s%n%b", f"-n{most}")
    entries = []
    for row in filter(None, git(root, *log, *options, commit, "--").decode(errors="replace").split("\0")):
        hashes, author, subject, body = [*row.split("\n", 3), ""][:4]
        own, *parents = hashes.split()
        entries.append(LogEntry(own, tuple(parents), author, subject, body.strip()))
    return entries


def as_case(commits: Sequence[LogEntry], number: str | None, dataset: str) -> Case:
    """One change, from its commits in a row, newest first."""
    newest, oldest = commits[0], commits[-1]
    title, description = oldest.purpose
    later = (f"{commit.subject}\n{commit.body}" for commit in reversed(commits[:-1]))
    return Case(
        id=f"#{number}" if number else newest.hash[:10],
        dataset=dataset,
        title=title,
        description="\n\n".join((description, *later)),
        repository=".",
        base=oldest.parents[0],
        head=newest.hash,
    )


def last_merged(root: Path, count: int) -> list[Case]:
    """A history that names no pull request gives its commits."""
    commits = [commit for commit in read_log(root, count * _COMMITS_FOR_EACH, "--first-parent") if commit.parents]
    if not commits:
        raise UsageError("this clone has no history to review; if it is shallow, run `git fetch --unshallow`")
    pulls: dict[str, LogEntry] = {}
    for commit in commits:
        if commit.number:
            pulls.setdefault(commit.number, commit)
    return [as_case([commit], commit.number, "merged") for commit in (list(pulls.values()) or commits)[:count]]


def is_shallow(root: Path) -> bool:
    return git(root, "rev-parse", "--is-shallow-repository").strip() == b"true"
