"""`quorum-review eval`"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quorum_review.commands.source import options_from
from quorum_review.errors import UsageError
from quorum_review.job import Options, configure
from quorum_review.masking import credentials
from quorum_review.measure.arms import ARMS
from quorum_review.measure.cases import Case, find_clone, half, open_case, read_cases, stray_paths
from quorum_review.measure.escaped import find_escaped
from quorum_review.measure.history import is_shallow, last_merged
from quorum_review.measure.session import EVALUATION_VERSION, Mode, OpenCase, Session
from quorum_review.render.escape import json_text, log_text
from quorum_review.render.evaluation import cases_text, evaluation_text
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import load_rulebook
from quorum_review.scope.git import find_root
from quorum_review.text import plural
from quorum_review.trace import Trace

_PULL_REQUESTS = 20
_RATED_ARMS = ("one-pass", "workers", "investigator", "review")
_NO_PAIRS = (
    'no commit on this branch blames an earlier change, as "Regression from #123" or "Fixes: abc1234" do. '
    "Name the pairs yourself in a cases file, with `fix`."
)


def run(args: argparse.Namespace) -> int:
    options = options_from(args)
    cases, folder = _cases(args)
    # Every case is opened first, so that a missing clone is reported before anything is paid for.
    opened = [_open(case, folder, args, options) for case in cases]
    if args.dry_run:
        rows = [_row(case, entry, None if args.cases else folder) for case, entry in zip(cases, opened, strict=True)]
        print(json_text({"version": EVALUATION_VERSION, "cases": rows}) if args.format == "json" else cases_text(rows))
        return 0
    mode = _mode(args, cases)
    for entry in opened:
        if mode != "rate" and isinstance(entry, OpenCase):
            for path in stray_paths(entry.case, entry.change):
                _say(f"Case {entry.case.id} has a label in {path}, which its change does not touch.")
    arms = args.arm or (_RATED_ARMS if mode == "rate" else ARMS)
    session = Session(options, Trace(options.trace, credentials(options.environ)), mode, arms, args.judge)
    for number, (case, entry) in enumerate(zip(cases, opened, strict=True), 1):
        _say(f"[{number}/{len(cases)}] {case.id}")
        if isinstance(entry, str):
            session.skip(case, entry)
        else:
            session.run(entry)
    result = session.result()
    print(json_text(result) if args.format == "json" else evaluation_text(result))
    return 3 if result["status"] == "failed" else 0


def _say(text: str) -> None:
    print(log_text(text), file=sys.stderr)


def _cases(args: argparse.Namespace) -> tuple[list[Case], Path]:
    """The cases, and the folder that their paths start from."""
    if args.cases and args.escaped:
        raise UsageError("--escaped finds its own cases; in a cases file, give each known bug a `fix`")
    if args.cases:
        return half(read_cases(args.cases), args.half), args.cases.parent
    root = find_root(Path.cwd())
    if root is None:
        raise UsageError("this folder is not in a git repository; run eval in a clone, or give it a file of cases")
    wanted = _PULL_REQUESTS if args.last is None else args.last
    if wanted < 1:
        raise UsageError("--last must be at least 1")
    cases = _escaped(root, wanted) if args.escaped else last_merged(root, wanted)
    hint = " The clone is shallow: `git fetch --unshallow` gets the rest." if is_shallow(root) else ""
    if not cases and not args.dry_run:
        raise UsageError(_NO_PAIRS + hint)
    if len(cases) < wanted:
        _say(f"The history gives only {plural(len(cases), 'case')} of the {wanted} wanted.{hint}")
    return half(cases, args.half), root


def _escaped(root: Path, wanted: int) -> list[Case]:
    found = find_escaped(root, wanted)
    if found.not_found:
        _say(f"Left out {plural(found.not_found, 'blamed change')} that this history does not identify.")
    return found.cases


def _open(case: Case, folder: Path, args: argparse.Namespace, options: Options) -> OpenCase | str:
    """Nobody chose the cases of --escaped, so one that is too large or has broken rules is only left unscored."""
    clones = args.clones if args.cases else None
    if args.escaped:
        configure(MemoryRepository(), options)  # a fault in --config is no fault of the case
    try:
        change, rules_from = open_case(case, folder, clones)
        if args.escaped and not args.dry_run:
            load_rulebook(rules_from, configure(rules_from, options))
    except UsageError as error:
        if not args.escaped:
            raise
        return str(error)
    return OpenCase(case, change, rules_from, None if case.patch else find_clone(case, folder, clones))


def _row(case: Case, opened: OpenCase | str, clone: Path | None) -> dict[str, Any]:
    """A line of a cases file. One from a clone's history names that clone, so that several can share a file."""
    row = case.model_dump(exclude_unset=True)
    if clone:
        row |= {"id": clone.name + ("" if case.id.startswith("#") else "@") + case.id, "repository": str(clone)}
    if isinstance(opened, str):
        return row | {"changed_lines": None}
    return row | {"changed_lines": sum(len(file.lines(kind)) for file in opened.change.files for kind in "+-")}


def _mode(args: argparse.Namespace, cases: Sequence[Case]) -> Mode:
    unlabelled = [case.id for case in cases if not case.is_labelled]
    if unlabelled and args.votes:
        raise UsageError(f"--votes needs labels, and case {unlabelled[0]} has no `issues`")
    if unlabelled and len(unlabelled) < len(cases) and not args.rate:
        raise UsageError(f"case {unlabelled[0]} has no `issues` and others do; label it, or rate them all with --rate")
    return "votes" if args.votes else "rate" if args.rate or unlabelled else "labels"
