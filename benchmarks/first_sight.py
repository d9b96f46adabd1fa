"""Show what the review makes of a clone's last commits before any model reads them, to judge it on a new repository.

.venv/bin/python benchmarks/first_sight.py CLONE OUT [--commits 200] [--ref HEAD]

Each commit is reviewed against its first parent, with the default config and no model. OUT gets three JSON Lines files:

  comments.jsonl  each comment of a built-in pattern, with the code around it. Secrets are masked
  rules.jsonl     each convention rule that is imported at the newest commit
  files.jsonl     each changed file: the bytes that models would be shown if the budget allows, or why it is left out
"""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from quorum_review.config import Config
from quorum_review.ensemble.observe.from_patterns import match_patterns
from quorum_review.errors import UsageError
from quorum_review.findings import Place
from quorum_review.job import Job, Options, open_job
from quorum_review.pipeline import review
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import load_rulebook
from quorum_review.scope.git import Commit, git
from quorum_review.scope.local import commit_change
from quorum_review.scope.survey import Scope, survey

WIDEST_LINE = 240

Row = dict[str, object]


def commits(clone: Path, ref: str, count: int) -> Iterator[tuple[str, str]]:
    """Each commit with its first parent, so that a merge stands for its whole pull request."""
    listed = git(clone, "rev-list", "--first-parent", "--parents", f"--max-count={count}", ref, "--").decode()
    return ((ids[0], ids[1]) for ids in map(str.split, listed.splitlines()) if len(ids) > 1)


def imported_rules(clone: Path, commit: str) -> Iterator[Row]:
    rulebook = load_rulebook(Commit(clone, commit), Config())
    for note in rulebook.notes:
        print(note, file=sys.stderr)
    sources = {convention.path for convention in rulebook.conventions}
    for rule in rulebook.rules:
        if not rule.source.builtin and rule.source.path in sources:
            yield {
                "rule": rule.id,
                "path": rule.source.path,
                "line": rule.source.line,
                "scopes": rule.scopes,
                "check": rule.check,
            }


def job_for(clone: Path, commit: str, parent: str) -> Job:
    # The empty repository gives the default config and rules, and the empty environment no key.
    job = open_job(commit_change(clone, parent, commit), MemoryRepository(), Options(environ={}))
    return replace(job, rules_from=Commit(clone, parent))  # for its .gitattributes


def changed_files(scope: Scope) -> Iterator[Row]:
    for view in scope.outstanding(frozenset(), list(scope.keys)):
        yield {"path": view.path, "shown": True, "bytes": len(view.text.encode(errors="replace"))}
    for file in scope.left_out:
        yield {"path": file.path, "shown": False, "reason": file.reason, "missed": file.missed}


def comments(job: Job, scope: Scope, context: int) -> Iterator[Row]:
    if not match_patterns(scope, job.rulebook.rules, tuple(scope.files)).observations:
        return  # as for most commits, which this spares a second survey
    for finding in review(job).findings:
        yield {
            "rule": finding.rule,
            "severity": finding.severity,
            "title": finding.title,
            "explanation": finding.explanation,
            "path": finding.place.path,
            "line": finding.place.line,
            "end_line": finding.place.end_line,
            "also": [f"{place.path}:{place.line}" for place in finding.also],
            "code": excerpt(scope, finding.place, context),
        }


def excerpt(scope: Scope, place: Place, context: int) -> str:
    """Numbered lines, with `>` before those of the comment and `+` before those that the commit adds."""
    lines = scope.lines(place.path)
    added = {line.new for line in scope.files[place.path].lines("+")}
    return "\n".join(
        f"{'>' if place.line <= number <= place.end_line else ' '}{number:5} {'+' if number in added else ' '}|"
        f"{lines[number].rstrip()[:WIDEST_LINE]}"
        for number in range(place.line - context, place.end_line + context + 1)
        if number in lines
    )


def append(file: Path, commit: str, rows: Iterable[Row]) -> None:
    with file.open("a", encoding="utf-8") as out:
        out.writelines(json.dumps({"commit": commit, **row}) + "\n" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clone", type=Path, help="a git repository; it may be bare")
    parser.add_argument("out", type=Path, help="the folder to write to")
    parser.add_argument("--commits", type=int, default=200, help="how many commits to review")
    parser.add_argument("--ref", default="HEAD", help="the newest of them")
    parser.add_argument("--context", type=int, default=15, help="lines of code before and after each comment")
    args = parser.parse_args()
    written = {name: args.out / f"{name}.jsonl" for name in ("comments", "rules", "files")}
    try:
        history = list(commits(args.clone, args.ref, args.commits))
        if not history:
            parser.error(f"{args.clone} has no commit with a parent at {args.ref}")
        newest = history[0][0]
        rules = list(imported_rules(args.clone, newest))
        args.out.mkdir(parents=True, exist_ok=True)
        for file in written.values():
            file.write_bytes(b"")
    except (UsageError, OSError) as error:
        parser.error(str(error))
    append(written["rules"], newest, rules)
    refused = 0
    for commit, parent in history:
        try:
            job = job_for(args.clone, commit, parent)
            scope = survey(job.change, job.rulebook, job.config, job.rules_from)
            append(written["comments"], commit, comments(job, scope, args.context))
            append(written["files"], commit, changed_files(scope))
        except UsageError as error:
            print(f"{commit} was not reviewed: {error}", file=sys.stderr)
            refused += 1
    counts = ", ".join(f"{len(file.read_bytes().splitlines())} {name}" for name, file in written.items())
    print(f"{counts} on {len(history) - refused} commits; {refused} not reviewed", file=sys.stderr)


if __name__ == "__main__":
    main()
