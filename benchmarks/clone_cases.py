"""Fetch the commits that benchmarks/cases.jsonl names, and write the cases for `eval` beside the clones.

Their titles and descriptions are the commits' own messages.

.venv/bin/python benchmarks/clone_cases.py clones
"""

import argparse
import subprocess
from pathlib import Path

from quorum_review.measure.cases import read_cases
from quorum_review.measure.history import as_case, read_log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", type=Path, default=Path(__file__).with_name("cases.jsonl"))
    parser.add_argument("--server", default="https://github.com", help="where OWNER/NAME is fetched from")
    args = parser.parse_args()
    rows = []
    for case in read_cases(args.cases):
        print(case.id, flush=True)
        clone = args.folder / case.repository
        subprocess.run(["git", "init", "--quiet", "--bare", clone], check=True)
        commits = [f"{commit}:refs/cases/{commit}" for commit in (case.base, case.head, *case.fixes)]
        subprocess.run(
            ["git", "-C", clone, "fetch", "--quiet", f"{args.server}/{case.repository}", *commits], check=True
        )
        told = as_case(read_log(clone, 100, "--first-parent", f"^{case.base}", start=case.head), None, "")
        words = {"title": told.title, "description": told.description}
        rows.append(case.model_copy(update=words).model_dump_json(exclude_unset=True) + "\n")
    (args.folder / "cases.jsonl").write_text("".join(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
