"""From the flags that several commands share to the change and options they name."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.job import Options
from quorum_review.repository import MemoryRepository, Repository
from quorum_review.rulebook.notes import NOTES_PATH
from quorum_review.scope.change import Change
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.git import WorkingTree, find_root
from quorum_review.scope.local import patch_change, staged_change, with_file_as_before, working_change
from quorum_review.scope.patch.repair import read_patch


@dataclass(frozen=True)
class Source:
    change: Change
    rules_from: Repository
    root: Path | None  # the local working tree, if the change has one


def options_from(args: argparse.Namespace) -> Options:
    return Options(
        config_file=Path(args.config) if args.config else None,
        effort=args.effort,
        models=tuple(args.model),
        providers=tuple(args.provider),
        fail_on=getattr(args, "fail_on", None),
        replies=args.replies,
        trace=args.trace,
    )


def open_source(args: argparse.Namespace, options: Options) -> Source:
    """Outside a git repository and with no flag, the change is empty and `root` is None."""
    if empty := next((flag for flag in ("base", "diff", "pr") if getattr(args, flag) == ""), None):
        raise UsageError(f"--{empty} is empty")
    if args.base and (args.diff or args.pr):
        raise UsageError("--base goes with the working tree or --staged, not with --diff or --pr")
    if args.pr:
        from quorum_review.github.remote.pull_request import read_pull

        pull = read_pull(args.pr, options.environ)
        return Source(pull.change, pull.base, None)
    root = find_root(Path.cwd())
    tree = working_tree(root, args) if root else None
    rules_from = tree or MemoryRepository()
    around = tree.unignored() if tree else rules_from
    if args.diff:
        name = "stdin" if args.diff == "-" else args.diff
        return _local(patch_change(parse_patch(read_patch(args.diff, name), name, around), around), rules_from, root)
    if tree is None:
        if args.base or args.staged:
            raise UsageError(f"{Path.cwd()} is not in a git repository")
        return Source(Change((), around), around, None)
    return _local(staged_change(tree.root, args.base) if args.staged else working_change(tree, args.base), tree, root)


def repository_root(needed_by: str) -> Path:
    if (root := find_root(Path.cwd())) is None:
        raise UsageError(f"{needed_by} needs a git repository, and {Path.cwd()} is not in one")
    return root


def working_tree(root: Path, args: argparse.Namespace) -> WorkingTree:
    return WorkingTree(root, [path for path in (args.replies, args.trace, getattr(args, "ledger", None)) if path])


def local_rules(rules_from: Repository, change: Change) -> Repository:
    """Rules come from the working tree, so that they can be tried out. But a change cannot bring its own note."""
    return with_file_as_before(rules_from, change, NOTES_PATH)


def _local(change: Change, rules_from: Repository, root: Path | None) -> Source:
    return Source(change, local_rules(rules_from, change), root)
