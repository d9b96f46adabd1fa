"""Fetch the commits of the pull requests in benchmarks/cases.jsonl, for `eval --clones`.

.venv/bin/python benchmarks/clone_cases.py clones
"""

import argparse
import subprocess
from pathlib import Path

from quorum_review.measure.cases import read_cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", type=Path, default=Path(__file__).with_name("cases.jsonl"))
    parser.add_argument("--server", default="https://github.com", help="where OWNER/NAME is fetched from")
    args = parser.parse_args()
    for case in read_cases(args.cases):
        print(case.id, flush=True)
        clone = args.folder / case.repository
        subprocess.run(["git", "init", "--quiet", "--bare", clone], check=True)
        commits = [f"{commit}:refs/cases/{commit}" for commit in (case.base, case.head, *case.fixes)]
        subprocess.run(
            ["git", "-C", clone, "fetch", "--quiet", f"{args.server}/{case.repository}", *commits], check=True
        )


if __name__ == "__main__":
    main()
