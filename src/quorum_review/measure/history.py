"""The pull requests that were last merged into a clone's branch, as cases. Only git is asked."""

import re
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.measure.cases import Case
from quorum_review.scope.git import git, resolve

_COMMITS_FOR_EACH = 50  # how far back it looks, for each pull request that is wanted
_MERGED = re.compile(r"Merge pull request #(\d+)")
_SQUASHED = re.compile(r"\s*\(#(\d+)\)$")


def last_merged(root: Path, count: int) -> list[Case]:
    """GitHub names the pull request in a merge or squash commit. A history with no such commit gives its commits."""
    if count < 1:
        raise UsageError("--last must be at least 1")
    if not resolve(root, "HEAD"):
        raise UsageError(f"{root} has no commits")
    log = ("log", "--first-parent", "--no-show-signature", "-z", "--format=%H %P%n%s%n%b")
    entries = git(root, *log, f"-n{count * _COMMITS_FOR_EACH}", "HEAD", "--").decode(errors="replace").split("\0")
    pulls: dict[str, Case] = {}
    commits = []
    for entry in filter(None, entries):
        ids, subject, body = [*entry.split("\n", 2), ""][:3]
        commit, *parents = ids.split()
        if not parents:
            continue
        case = Case(id=commit[:10], title=subject, repository=".", base=parents[0], head=commit)
        commits.append(case)
        if named := _MERGED.match(subject) or _SQUASHED.search(subject):
            title = body.partition("\n")[0] if named.re is _MERGED else subject
            pulls.setdefault(named[1], case.model_copy(update={"id": f"#{named[1]}", "title": title}))
    if not commits:
        raise UsageError("this clone has no history to review; if it is shallow, run `git fetch --unshallow`")
    return (list(pulls.values()) or commits)[:count]


def is_shallow(root: Path) -> bool:
    return git(root, "rev-parse", "--is-shallow-repository").strip() == b"true"
