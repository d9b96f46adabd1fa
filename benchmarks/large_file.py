"""Time a review of a small change that lies beside a 100 MiB data file, and find its peak memory.

    .venv/bin/python benchmarks/large_file.py

It needs Linux and the test environment that `make test` sets up. No key is set, so only patterns run. The memory
is that of the largest single process, git included.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.repos import Repo

COMMAND = Path(sys.executable).with_name("quorum-review")
CODE = 'def reserve(count):\n    ValueError("negative count")\n    return count\n'
ROW = "12,4.5\n"


def review(repo, name, flags):
    """Seconds, processor seconds and megabytes, of a review that is checked to have done its work."""
    started = time.monotonic()
    command = [COMMAND, "review", "--format", "json", *flags]
    with subprocess.Popen(command, cwd=repo.root, env=repo.environment, stdout=subprocess.PIPE) as process:
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    if len(report["findings"]) != 1 or {file["path"] for file in report["files"]} != {name, "stock.py"}:
        sys.exit(f"The review with {flags} gave another result: {report}")
    return time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def write_rows(file, row, mebibytes):
    """In pieces: a child process starts out with the peak memory of this one."""
    for _ in range(mebibytes):
        file.write(row * (2**20 // len(ROW)))


def situations(repo, name, mebibytes):
    """Each way to give the change, with the repository brought into that state."""
    repo.write({"stock.py": CODE})
    with (repo.root / name).open("w") as file:
        write_rows(file, ROW, mebibytes)
    yield "untracked", []
    repo.git("add", "--all")
    yield "staged", ["--staged"]
    repo.branch("topic")
    repo.commit()
    yield "committed", ["--base", "main"]
    patch = repo.root.parent / "change.diff"
    repo.git("diff", f"--output={patch}", "main")
    yield "patch", ["--diff", str(patch)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--name", default="readings.csv", help="the data file's name")
    parser.add_argument("--mebibytes", type=int, default=100)
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    print("| Change | Median seconds | Processor seconds | Peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        repo = Repo(Path(scratch, "repo"), {})
        for situation, flags in situations(repo, args.name, args.mebibytes):
            seconds, busy, peaks = zip(*(review(repo, args.name, flags) for _ in range(args.runs)), strict=True)
            print(
                f"| {situation} | {statistics.median(seconds):.2f} | {statistics.median(busy):.2f} | {max(peaks):.0f} |"
            )


if __name__ == "__main__":
    main()
