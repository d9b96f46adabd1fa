"""The changes in a clone's history that later commits blame for a bug, as cases."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from quorum_review.measure.blame import Reference, blamed_in
from quorum_review.measure.cases import Case
from quorum_review.measure.history import LogEntry, as_case, read_log
from quorum_review.scope.git import git

_MOST_COMMITS = 100_000
_SHORTEST_HASH = 7
_QUOTES_OTHER_PROJECTS = re.compile("dependabot|renovate", re.IGNORECASE)  # authors who paste release notes
# Where pull requests are rebased or merged by other tools, a line of the body names them.
_NAMED_IN_BODY = re.compile(
    r"^(?:Closes:? (?:#|\S+/pull/)|(?:PR-URL|PR|Pull[ -]Request(?: resolved)?|Reviewed-on): (?:#|\S+/pulls?/)"
    r"|See merge request \S*!)(\d+)\.?\s*$",
    re.IGNORECASE | re.MULTILINE,
)

Commits = tuple[LogEntry, ...]  # of one change, newest first


@dataclass(frozen=True)
class Escaped:
    cases: list[Case]
    not_found: int  # causes that were named on the way, and that the clone does not identify


def find_escaped(root: Path, count: int) -> Escaped:
    """One case for each blamed change, with all its fixes. The change that was fixed last comes first."""
    history = _History(root)
    causes: list[Commits] = []
    fixes: dict[str, dict[str, str]] = {}  # by the cause's last commit, then by the pull request or commit of the fix
    not_found = 0
    for fix, reference in history.blames():
        candidates = history.named_by(reference)
        if len(causes) == count and not any(commits[0].hash in fixes for commits in candidates):
            continue
        earlier = [commits for commits in candidates if history.precedes(commits[0], fix)]
        if len(earlier) != 1 or not earlier[0][-1].parents:
            not_found += not any(fix in commits for commits in candidates)
            continue
        cause = earlier[0]
        if history.pull_of(cause[0]) == history.pull_of(fix):
            continue  # it was mended before it was merged
        if cause[0].hash not in fixes:
            if len(causes) == count:
                continue
            causes.append(cause)
        fixes.setdefault(cause[0].hash, {})[history.pull_of(fix)] = fix.hash
    cases: dict[str, Case] = {}
    for cause in causes:
        first, *later = reversed(fixes[cause[0].hash].values())
        number = None if f"#{cause[0].number}" in cases else cause[0].number
        case = as_case(cause, number, "escaped").model_copy(update={"fix": first, "later_fixes": later})
        cases[case.id] = case
    return Escaped(list(cases.values()), not_found)


class _History:
    def __init__(self, root: Path) -> None:
        self._root, self._log = root, read_log(root, _MOST_COMMITS)
        self._commits = {commit.hash: commit for commit in self._log}
        self._by_hash: dict[str, list[LogEntry]] = defaultdict(list)
        self._by_subject: dict[str, list[LogEntry]] = defaultdict(list)
        self._by_number: dict[str, list[LogEntry]] = defaultdict(list)
        self._by_body: dict[str, list[LogEntry]] = defaultdict(list)
        for commit in self._log:
            self._by_hash[commit.hash[:_SHORTEST_HASH]].append(commit)
            self._by_subject[commit.subject].append(commit)
            if number := commit.number:
                self._by_number[number].append(commit)
            for number in set(_NAMED_IN_BODY.findall(commit.body)):
                self._by_body[number].append(commit)
        self._merges = self._merges_of_branches()
        remotes = git(root, "config", "--get-regexp", r"^remote\..*\.url$", ok=(0, 1)).decode(errors="replace")
        self._names = {name.removesuffix(".git") for name in re.split(r"[\s/:+]", f"{root.name} {remotes}".lower())}

    def blames(self) -> Iterator[tuple[LogEntry, Reference]]:
        """A number in a link to another project says nothing of this one."""
        for commit in self._log:
            if commit.parents and not _QUOTES_OTHER_PROJECTS.search(commit.author):
                for reference in dict.fromkeys(blamed_in(f"{commit.subject}\n\n{commit.body}")):
                    if reference.hash or not reference.project or reference.project.lower() in self._names:
                        yield commit, reference

    def named_by(self, reference: Reference) -> list[Commits]:
        """A rebase changes a commit's hash, so the subject that is quoted with an unknown hash stands in for it."""
        if start := reference.hash:
            found = [commit for commit in self._by_hash[start[:_SHORTEST_HASH]] if commit.hash.startswith(start)]
            by_subject = self._by_subject[reference.subject] if reference.subject else []
            return [(commit,) for commit in [c for c in found if c in by_subject] or found or by_subject]
        number = reference.number or ""
        named = self._by_number[number] or self._by_body[number]
        merges: list[Commits] = [(commit,) for commit in named if len(commit.parents) > 1]
        return (merges or _in_rows(named))[-1:]  # a later one is a backport, or lands it again

    def precedes(self, commit: LogEntry, other: LogEntry) -> bool:
        return commit != other and not git(self._root, "rev-list", "-n1", commit.hash, f"^{other.hash}", "--")

    def pull_of(self, commit: LogEntry) -> str:
        """The number of the pull request that brought the commit in, or its own hash if that is not known."""
        merge = self._merges.get(commit.hash)
        numbers = (commit.number, merge.number if merge else None, *_NAMED_IN_BODY.findall(commit.body)[-1:])
        return next(filter(None, numbers), commit.hash)

    def _merges_of_branches(self) -> dict[str, LogEntry | None]:
        """For each commit, the merge of the branch that it was made on. The checked-out branch has none."""
        merges: dict[str, LogEntry | None] = {}
        branches: list[tuple[str, LogEntry | None]] = [(self._log[0].hash, None)]
        while branches:
            tip, merge = branches.pop()  # the oldest first, as later branches may hold its commits too
            while tip not in merges and (commit := self._commits.get(tip)):
                merges[tip] = merge
                branches += [(parent, commit) for parent in commit.parents[1:]]
                tip = commit.parents[0] if commit.parents else ""
        return merges


def _in_rows(commits: Sequence[LogEntry]) -> list[Commits]:
    """Commits that follow one another are one rebased pull request."""
    rows: list[Commits] = []
    for commit in commits:
        if rows and rows[-1][-1].parents[:1] == (commit.hash,):
            rows[-1] += (commit,)
        else:
            rows.append((commit,))
    return rows
