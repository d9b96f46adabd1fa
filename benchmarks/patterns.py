"""List the pattern comments that a clone's last commits would get, as JSON Lines, to judge which are worth fixing.

.venv/bin/python benchmarks/patterns.py CLONE [--commits 200] [--ref HEAD]

Each commit is reviewed against its first parent, with the built-in rules and no model. Secrets are masked.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.findings import Place
from quorum_review.job import Options, open_job
from quorum_review.pipeline import review
from quorum_review.repository import MemoryRepository
from quorum_review.scope.git import Commit, git
from quorum_review.scope.local import commit_change
from quorum_review.scope.survey import Scope, survey

WIDEST_LINE = 240


def commits(clone: Path, ref: str, count: int) -> Iterator[tuple[str, str]]:
    """Each commit with its first parent, so that a merge stands for its whole pull request."""
    listed = git(clone, "rev-list", "--first-parent", "--parents", f"--max-count={count}", ref, "--").decode()
    return ((ids[0], ids[1]) for ids in map(str.split, listed.splitlines()) if len(ids) > 1)


def comments(clone: Path, commit: str, parent: str, context: int) -> Iterator[dict[str, object]]:
    # The empty repository gives the default config and rules, and the empty environment no key.
    job = open_job(commit_change(clone, parent, commit), MemoryRepository(), Options(environ={}))
    job = replace(job, rules_from=Commit(clone, parent))  # for its .gitattributes
    findings = review(job).findings
    if not findings:
        return
    scope = survey(job.change, job.rulebook, job.config, job.rules_from)
    for finding in findings:
        yield {
            "commit": commit,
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clone", type=Path, help="a git repository; it may be bare")
    parser.add_argument("--commits", type=int, default=200, help="how many commits to review")
    parser.add_argument("--ref", default="HEAD", help="the newest of them")
    parser.add_argument("--context", type=int, default=15, help="lines of code before and after each comment")
    args = parser.parse_args()
    try:
        history = list(commits(args.clone, args.ref, args.commits))
    except UsageError as error:
        parser.error(str(error))
    listed = refused = 0
    for commit, parent in history:
        try:
            for comment in comments(args.clone, commit, parent, args.context):
                print(json.dumps(comment, ensure_ascii=False), flush=True)
                listed += 1
        except UsageError as error:
            print(f"{commit} was not reviewed: {error}", file=sys.stderr)
            refused += 1
    print(f"{listed} comments on {len(history) - refused} commits; {refused} not reviewed", file=sys.stderr)


if __name__ == "__main__":
    main()
