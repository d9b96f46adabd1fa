"""What git says of the checked-out branch: its name, its earlier names, and where its own work starts."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from quorum_review.scope.git import git, resolve
from quorum_review.scope.local import empty_tree

_TRUNKS = (
    *(f"refs/remotes/{remote}/{name}" for remote in ("upstream", "origin") for name in ("HEAD", "main", "master")),
    *("refs/heads/main", "refs/heads/master"),
)
_SWITCH = re.compile(r"checkout: moving from (\S+) to ")
_RENAME = re.compile(r"^\w+ Branch: (?:renamed|copied) refs/heads/(\S+) to ", re.MULTILINE)
_MOST_REFLOG_ENTRIES = 500


@dataclass(frozen=True)
class Checkout:
    root: Path
    git_dir: Path  # this worktree's own
    common_dir: Path  # shared by all worktrees
    head: str  # empty before the first commit
    branch: str  # empty for a detached head. During a rebase, the branch that is being rebased
    is_rebasing: bool

    @classmethod
    def at(cls, root: Path) -> "Checkout":
        folders = git(root, "rev-parse", "--git-dir", "--git-common-dir").splitlines()
        git_dir, common_dir = ((root / os.fsdecode(folder)).resolve() for folder in folders)
        rebased = [path for name in ("merge", "apply") if (path := git_dir / f"rebase-{name}/head-name").is_file()]
        ref = os.fsdecode(rebased[0].read_bytes() if rebased else git(root, "symbolic-ref", "-q", "HEAD", ok=(0, 1)))
        branch = ref.strip().removeprefix("refs/heads/") if ref.startswith("refs/heads/") else ""
        return cls(root, git_dir, common_dir, resolve(root, "HEAD") or "", branch, bool(rebased))

    def _ask(self, *args: str) -> str:
        """Empty if git has no answer, as for a commit that is gone or a branch with no reflog."""
        return os.fsdecode(git(self.root, *args, ok=(0, 1, 128))).strip()

    @cached_property
    def _reflog(self) -> str:
        return self._ask("log", "-g", "--format=%H %gs", f"refs/heads/{self.branch}", "--") if self.branch else ""

    def former_names(self) -> list[str]:
        """The names that the branch has had, the latest first."""
        return _RENAME.findall(self._reflog)

    def has_been_at(self, commit: str) -> bool:
        """False for a commit of another branch that once had this name. With no reflog, that cannot be told."""
        return not self._reflog or commit in self._reflog or self.is_ancestor(commit, self.head)

    @cached_property
    def last_switch(self) -> tuple[str, frozenset[str]]:
        """The branch or commit that this worktree last switched from, and the commits that it has been at since."""
        commits = {self.head}
        for entry in self._ask("log", "-g", f"-{_MOST_REFLOG_ENTRIES}", "--format=%H %gs", "HEAD", "--").split("\n"):
            commit, _, action = entry.partition(" ")
            commits.add(commit)
            if switch := _SWITCH.match(action):
                return switch[1], frozenset(commits)
        return "", frozenset(commits)

    def branches_at(self, commits: frozenset[str]) -> list[str]:
        """Those that no worktree has checked out. Another worktree's findings may be about its uncommitted work."""
        row_format = "%(if)%(worktreepath)%(then)%(else)%(objectname) %(refname:lstrip=2)%(end)"
        rows = self._ask("for-each-ref", f"--format={row_format}", "refs/heads").split("\n")
        return [name for commit, _, name in (row.partition(" ") for row in rows) if name and commit in commits]

    def is_ancestor(self, older: str, newer: str) -> bool:
        return older == newer or self._ask("merge-base", older, newer) == older or older == empty_tree(self.root)

    def has_tree(self, start: str) -> bool:
        """Whether it can still be compared with. Before the first commit, a start is the empty tree."""
        return bool(self._ask("rev-parse", "--verify", "-q", f"{start}^{{tree}}"))

    def other_branch(self, name: str) -> str:
        """The full name of a branch other than this one. Empty for anything else, such as `HEAD~2`."""
        ref = self._ask("rev-parse", "--verify", "-q", "--symbolic-full-name", "--end-of-options", name)
        return ref if ref.startswith(("refs/heads/", "refs/remotes/")) and ref != f"refs/heads/{self.branch}" else ""

    def trunks(self, base: str = "") -> list[str]:
        """The branches that this one is likely to be merged into, the likeliest first."""
        wanted = [ref for ref in (base, *_TRUNKS) if ref and ref != f"refs/heads/{self.branch}"]
        rows = self._ask("for-each-ref", "--format=%(refname) %(symref)", *wanted).split("\n")
        present = {names[0]: names[-1] for names in map(str.split, rows) if names}
        return list(dict.fromkeys(present[ref] for ref in wanted if ref in present))

    def fork_point(self, trunks: list[str]) -> str:
        """The latest commit of HEAD's history that is on any of these branches."""
        return self._ask("merge-base", self.head, *trunks) if trunks and self.head else ""

    def start_now(self, start: str, base: str) -> str:
        """What to compare with in place of an earlier run's `start`, so that the same work is shown.

        Commits and amends leave it where it is. It moves past whatever a rebase, a merge or a pull has brought in.
        """
        if start == self.head or not self.head:
            return self.head or empty_tree(self.root)
        if (fork := self.fork_point(self.trunks(base))) and not self.is_ancestor(fork, start):
            return fork
        shared = self._ask("merge-base", start, self.head)
        if shared == start or start == empty_tree(self.root):
            return start
        was_amended = resolve(self.root, start) and shared == (resolve(self.root, f"{start}^") or "") != self.head
        return start if was_amended else shared or self.head

    def empty_change_advice(self, *, staged: bool) -> str:
        """What to do when a run with no --base finds nothing to review."""
        trunks, cause = self.trunks(), f"Nothing is {'staged' if staged else 'uncommitted'}."
        if (fork := self.fork_point(trunks)) in ("", self.head):
            return f"{cause} To review commits, say where they start, as in --base HEAD~1."
        nearest = next(trunk for trunk in trunks if self.is_ancestor(fork, trunk))
        return f"{cause} To review this branch's commits, add --base {nearest.split('/', 2)[2]}."
