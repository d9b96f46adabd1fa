"""List what the built-in patterns match in real code, to judge how many hits are worth a comment.

python benchmarks/patterns.py tree CLONE [REF]       every file, as if newly added
python benchmarks/patterns.py cases FILE TEMPLATE    each case's change; TEMPLATE is like clones/{owner}/{name}
"""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator, Set
from pathlib import Path

from quorum_review.masking import Mask
from quorum_review.rulebook.load import builtin_rules
from quorum_review.rulebook.patterns import scan, secret_values
from quorum_review.scope import selection
from quorum_review.scope.change import FileDiff
from quorum_review.scope.diff import hunks_between, parse_patch
from quorum_review.scope.git import Commit, git
from quorum_review.text import decode_source, is_binary, split_lines

CONTEXT = 3


def changed_files(clone: Path, base: str | None, head: str) -> Iterator[tuple[str, dict[int, str], Set[int]]]:
    """The path, lines and added numbers of each file that a review gives to the patterns."""
    commit = Commit(clone, head)
    diffs = {file.path: file for file in parse_patch(git(clone, "diff", "-M", base, head), "git")} if base else None
    paths = list(commit.paths() if diffs is None else diffs)
    attributes = selection.read_attributes(commit, paths)
    for path, data in commit.read(paths).items():
        if is_binary(data):
            continue
        text = decode_source(data)
        file = diffs[path] if diffs else FileDiff(path=path, status="added", hunks=hunks_between("", text))
        lines = dict(enumerate(split_lines(text), 1))
        left_out = selection.left_out(file, (), attributes)
        if (left_out and left_out.reason != selection.KEY_FILE) or selection.is_generated(file, lines, attributes):
            continue
        yield path, lines, {line.new for line in file.lines("+") if line.new}


def list_hits(name: str, clone: Path, base: str | None, head: str) -> Counter[str]:
    rules = builtin_rules()
    totals: Counter[str] = Counter()
    for path, lines, added in changed_files(clone, base, head):
        result = scan(rules, path, lines, added)
        totals.update(files=1, lines=len(added), hits=len(result.hits))
        for problem in result.problems:
            print(problem, file=sys.stderr)
        for hit in result.hits:
            mask = Mask().including(secret_values(rules, path, "\n".join(lines.values())))
            print(f"== {hit.rule.id} {name} {path}:{hit.line}")
            for number in range(max(1, hit.line - CONTEXT), min(len(lines), hit.end_line + CONTEXT) + 1):
                print(">" if hit.line <= number <= hit.end_line else " ", mask(lines[number])[:200])
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=["tree", "cases"])
    parser.add_argument("source", type=Path)
    parser.add_argument("where", nargs="?", default="HEAD", metavar="REF|TEMPLATE")
    args = parser.parse_args()
    totals: Counter[str] = Counter()
    if args.kind == "tree":
        totals += list_hits(args.where, args.source, None, args.where)
    else:
        for case in map(json.loads, split_lines(args.source.read_text("utf-8"))):
            owner, name = case["repository"].split("/")
            clone = Path(args.where.format(owner=owner, name=name))
            totals += list_hits(case["id"], clone, case["base"], case["head"])
    print(f"{totals['hits']:,} hits in {totals['lines']:,} added lines of {totals['files']:,} files")


if __name__ == "__main__":
    main()
