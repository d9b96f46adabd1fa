"""Time one round of 8 look-ups in made-up repositories of 2,000 and 20,000 files, in the action and in the terminal.

    .venv/bin/python benchmarks/lookups.py [--files 2000 20000] [--runs 3]

Each round runs in a new process, so its time includes listing the files and, in the action, fetching the archive from
the tests' stand-in for GitHub. "action, fetched ahead" is the usual case, in which the archive has arrived while the
first model calls were out. Times are medians and memory is the process's peak. It exits 1 if a target is missed.
"""

import argparse
import json
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOST_SECONDS, MOST_MEGABYTES = 3, 400
MOST_GROWTH = 1.2  # in the time for each file, from the smallest repository to the largest
MODEL_CALL_SECONDS = 3
PLACES = ("action", "action, fetched ahead", "terminal")
_FUNCTIONS_IN_A_FILE = 40
_FUNCTION = """def {name}(order, {word}):
    total = sum(line.{other} * line.quantity for line in order.lines)
    if total > {limit}:
        raise ValueError("{word} of {other} is over {limit}")
    return round_cents({callee}(order, total) + {word})
"""


def path_of(number: int) -> str:
    return f"src/area{number % 20}/part{number // 20 % 50}/module{number}.py"


def source_of(number: int, count: int, chance: random.Random, words: list[str]) -> str:
    """About 10 KB. Its functions call into other files, and all of them call `round_cents`."""
    return "\n\n".join(
        _FUNCTION.format(
            name=f"step_{number}_{index}_of",
            callee=f"step_{chance.randrange(count)}_{index}_of",
            word=chance.choice(words),
            other=chance.choice(words),
            limit=chance.randrange(10**6),
        )
        for index in range(_FUNCTIONS_IN_A_FILE)
    )


def needs_and_answers(count: int) -> dict[str, str]:
    """Each need, with some text that its answer has to hold."""
    last = count - 1
    return {
        path_of(last): f"def step_{last}_0_of",
        f"{path_of(7)}:200": "def step_7_28_of",
        "module11.py": "def step_11_0_of",
        f"step_{last // 2}_3_of": f"def step_{last // 2}_3_of",
        "round_cents": "round_cents(",  # in every file
        "search:CURRENCY_IN_FORCE": "tests/settings.yml",  # not in the archive
        "search:raise ValueError(": "raise ValueError(",  # in every file
        "search:held by no file": "held by no file",
    }


def look_up(place: str, count: int, where: str) -> dict[str, float]:
    """One round, in this process. `where` is the working tree, or the commit on GitHub."""
    from quorum_review.config import Config
    from quorum_review.github.api.address import address_of
    from quorum_review.github.api.client import Client
    from quorum_review.github.remote.repository import GitHubFiles
    from quorum_review.repository import MemoryRepository, Without, start_fetching
    from quorum_review.rulebook.load import load_rulebook
    from quorum_review.scope.git import WorkingTree
    from quorum_review.scope.lookup.requests import Lookup

    rulebook, expected = load_rulebook(MemoryRepository(), Config()), needs_and_answers(count)
    if place == "terminal":
        files = WorkingTree(Path(where))
    else:
        client = Client(address_of(os.environ["GITHUB_REPOSITORY"], os.environ))
        client.get("")  # a review has made requests before its first look-up
        files = GitHubFiles(client, where)
    repository = Without(files, ("docs/**",))
    if place == "action, fetched ahead":
        start_fetching(repository)
        time.sleep(MODEL_CALL_SECONDS)
    started, processor_before = time.perf_counter(), processor_seconds()
    answer = Lookup(repository, rulebook).read(list(expected), most=len(expected))
    seconds, processor = time.perf_counter() - started, processor_seconds() - processor_before
    if unanswered := [need for need, text in expected.items() if text not in answer]:
        sys.exit(f"These look-ups were not answered: {unanswered}")
    return {"seconds": seconds, "processor": processor, "megabytes": peak_megabytes()}


def processor_seconds() -> float:
    """Of this process and of git. Far less of it than of wall time means that the machine was busy."""
    return sum(os.times()[:4])


def peak_megabytes() -> float:
    """Linux's `ru_maxrss` starts at the parent's size, so its own record is preferred."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(count: int, runs: int, folder: Path) -> dict[str, dict[str, float]]:
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
    from support.github_server import GitHubServer
    from support.loopback import Response
    from support.repos import repo_with_change

    chance = random.Random(0)
    words = ["".join(chance.choices("abcdefghijklmnopqrstuvwxyz", k=8)) for _ in range(2000)]
    base = {path_of(number): source_of(number, count, chance, words) for number in range(count)}
    base |= {".gitattributes": "/tests export-ignore\n", "tests/settings.yml": "CURRENCY_IN_FORCE: EUR\n"}
    print(f"{count:,} files, {sum(map(len, base.values())) / 2**20:.0f} MB of text", flush=True)
    repo = repo_with_change(folder / str(count), {"new.py": "x = 1\n"}, base)
    with GitHubServer(repo) as hub:
        # Made beforehand, so that the stand-in's own work is not counted.
        commit = hub.pull.commit
        listing = {"tree": hub.git.tree(commit, True), "truncated": False}
        replies = {
            "GET /tarball/.*": Response(200, repo.git("archive", "--format=tar.gz", "--prefix=top/", commit)),
            "GET /git/trees/.*": Response(200, json.dumps(listing).encode()),
        }
        for pattern, reply in replies.items():
            hub.on(pattern, lambda _, reply=reply: reply, times=float("inf"))

        def one_round(place: str) -> dict[str, float]:
            where = str(repo.root) if place == "terminal" else commit
            command = [sys.executable, __file__, "--round", place, str(count), where]
            done = subprocess.run(command, env=repo.environment | hub.environment(), stdout=subprocess.PIPE, check=True)
            return json.loads(done.stdout)

        return {place: summarise(place, [one_round(place) for _ in range(runs)]) for place in PLACES}


def summarise(place: str, rounds: list[dict[str, float]]) -> dict[str, float]:
    times, megabytes = [row["seconds"] for row in rounds], max(row["megabytes"] for row in rounds)
    seconds, processor = statistics.median(times), statistics.median(row["processor"] for row in rounds)
    spread = f"({min(times):.2f} to {max(times):.2f})"
    print(f"  {place:22} {seconds:5.2f} s {spread}, {processor:5.2f} s of processor, {megabytes:4.0f} MB", flush=True)
    return {"seconds": seconds, "megabytes": megabytes}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--files", type=int, nargs="+", default=[2000, 20_000], help="the repositories' sizes")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--round", nargs=3, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.round:
        place, count, where = args.round
        print(json.dumps(look_up(place, int(count), where)))
        return 0
    with tempfile.TemporaryDirectory() as folder:
        results = {count: measure(count, args.runs, Path(folder)) for count in sorted(args.files)}
    fewest, most, missed = min(results), max(results), False
    for place, large in results[most].items():
        growth = large["seconds"] / results[fewest][place]["seconds"]
        holds = large["seconds"] <= MOST_SECONDS and large["megabytes"] <= MOST_MEGABYTES
        holds = holds and growth <= MOST_GROWTH * most / fewest
        print(
            f"{place}: {growth:.1f} times the time for {fewest:,} files; {'within' if holds else 'MISSES'} the targets"
        )
        missed = missed or not holds
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
