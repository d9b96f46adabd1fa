"""A repository as a host reads it: objects by name, and diffs in the shape of GitHub's file lists."""

import re
import subprocess
from functools import cache
from typing import NamedTuple

_STATUSES = {"A": "added", "D": "removed", "M": "modified", "R": "renamed", "T": "changed"}
_PATCH_LINES, _PATCH_CHARACTERS = 20_000, 500_000


class GitObject(NamedTuple):
    oid: str
    kind: str
    data: bytes


class GitObjects:
    """`tree`, `files` and `merge_base` are cached, so they take object ids, not branch names."""

    def __init__(self, repo):
        self.repo = repo
        self._reader = subprocess.Popen(
            ["git", "cat-file", "--batch"],
            cwd=repo.root,
            env=repo.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.tree, self.files, self.merge_base = cache(self._tree), cache(self._files), cache(self._merge_base)
        self._bases = {}

    def close(self):
        self._reader.communicate()

    def find(self, name):
        """The object that a git revision names, such as `SHA` or `SHA:path`, or None."""
        if "\n" in name:
            return None
        self._reader.stdin.write(name.encode() + b"\n")
        self._reader.stdin.flush()
        header = self._reader.stdout.readline()
        if header.endswith((b" missing\n", b" ambiguous\n")):
            return None
        oid, kind, size = header.decode().split()
        return GitObject(oid, kind, self._reader.stdout.read(int(size) + 1)[:-1])

    def base_at_push(self, branch, head):
        """A pull request's `base.sha`: where the branch was when this head commit was first seen."""
        if (branch, head) not in self._bases:
            self._bases[branch, head] = self.repo.sha(branch)
        return self._bases[branch, head]

    def _merge_base(self, base, head):
        return self.repo.git("merge-base", base, head).decode().strip()

    def _tree(self, oid, recursive=False):
        listing = self.repo.git("ls-tree", "-z", "--long", *(["-r", "-t"] if recursive else []), oid).decode()
        rows = re.findall(r"(\d+) (\w+) (\w+) +(\d*)-?\t([^\0]*)\0", listing)
        return [
            {"path": path, "mode": mode, "type": kind, "sha": sha, **({"size": int(size)} if size else {})}
            for mode, kind, sha, size, path in rows
        ]

    def _files(self, base, head):
        output = self.repo.git("diff", "--find-renames", "--raw", "--patch", "--no-abbrev", "-z", f"{base}...{head}")
        listing, _, patches = output.decode(errors="replace").partition("\0\0")
        words = listing.split("\0")[::-1] if listing else []
        sections = re.split(r"(?:^|\n)diff --git ", patches.removesuffix("\n"))[:0:-1]
        entries = []
        while words:
            _, _, old, new, (letter, *_) = words.pop().split()
            names = {"previous_filename": words.pop()} if letter == "R" else {}
            if letter == "T":  # git shows a change of type as a removal and an addition
                sections.pop()
            names |= {"filename": words.pop(), "status": _STATUSES[letter], "sha": old if letter == "D" else new}
            entries.append(names | _patch_fields(sections.pop()))
        return entries


def _patch_fields(section):
    _, marker, rest = section.partition("\n@@ ")
    patch = (marker + rest)[1:]
    additions, deletions = patch.count("\n+"), patch.count("\n-")
    counts = {"additions": additions, "deletions": deletions, "changes": additions + deletions}
    fits = patch and patch.count("\n") < _PATCH_LINES and len(patch) < _PATCH_CHARACTERS
    return {**counts, "patch": patch} if fits else counts


def hunk_ranges(patch, side):
    """The line numbers that each hunk shows on the LEFT or RIGHT side."""
    sign = r"-" if side == "LEFT" else r"[-\d,]+ \+"
    headers = re.findall(rf"(?:^|\n)@@ {sign}(\d+)(?:,(\d+))? ", patch)
    return [range(int(start), int(start) + int(length or 1)) for start, length in headers]
