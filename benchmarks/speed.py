"""Time this tool beside PR-Agent and ai-review, on loopback servers where every model call takes 3 s.

    .venv/bin/python benchmarks/speed.py --peers /tmp/peers --output benchmarks/speed.json

It needs Linux, the test environment that `make test` sets up, and a package index to install from.
It ends by printing each target beside what was measured.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from lookups import measure as measure_lookups
from speed_chain import longest_chain
from speed_changes import diff_lines, edited, large_change, long_new_file, one_line_edited, path_of, pull_request
from speed_reviews import CALL_SECONDS, review, review_locally
from speed_targets import summary
from speed_tools import OURS, PEERS, expect, fetch_uv, install_ours, install_peer, measure_install, timed

from support.github_server import GitHubServer
from support.model_server import KEYS

_LARGE_CHANGES = {
    "new files": ((10_000, 100_000), {"new": True, "one_file": False}),
    "edited files": ((10_000, 100_000), {"new": False, "one_file": False}),
    "one edited file": ((45_000,), {"new": False, "one_file": True}),  # just inside the size limit
}
_OUR_INPUTS = {"default": {}, "low": {"effort": "low"}, "fail_on": {"fail_on": "critical"}}


@dataclass(frozen=True)
class Bench:
    python: Path
    uv: Path
    tools: dict[str, Path]  # environments: the peers' with all bytecode, ours as the action installs it
    command: Path  # our command with bytecode, as pip installs it
    runs: int


def pull_requests(bench, scratch):
    """The close comparisons are repeated, in turns. The others run once: ai-review takes three minutes on 400 files."""
    defaults = [(tool, "default") for tool in bench.tools]
    close = [(OURS, "default"), (OURS, "low"), ("PR-Agent", "default")]
    plan = {1: defaults, 40: [*close * bench.runs, (OURS, "fail_on"), ("ai-review", "default")], 400: defaults}
    for files, turns in plan.items():
        repo = pull_request(scratch / str(files), files)
        for tool, settings in turns:
            with GitHubServer(repo) as hub:
                figures = review(tool, bench.tools[tool], hub, **_OUR_INPUTS[settings])
            yield {"tool": tool, "files": files, "settings": settings}, figures
    # On the largest change, calls wait for room in the default budget. This shows the time without that wait.
    repo.commit_on("main", {".github/quorum-review.yml": "max_cost_usd: 10\n"})
    with GitHubServer(repo) as hub:
        yield {"tool": OURS, "files": files, "settings": "ample budget"}, review(OURS, bench.tools[OURS], hub)


def pushes(bench, scratch):
    repo = pull_request(scratch, 40)
    with GitHubServer(repo) as hub:
        ours = partial(review, OURS, bench.tools[OURS], hub)
        yield {"step": "first review"}, ours()
        repo.commit({path_of(7): edited(repo.read(path_of(7)))})
        yield {"step": "push to one file"}, ours("synchronize")
        repo.commit_on("main", {"README.md": "# The shop\n"})
        repo.git("rebase", "--quiet", "main")
        yield {"step": "rebase"}, ours("synchronize")


def new_file(bench, scratch):
    repo = long_new_file(scratch)
    with GitHubServer(repo) as hub:
        ours = partial(review, OURS, bench.tools[OURS], hub)
        yield {"step": "first review"}, ours()
        repo.commit({path_of(0): one_line_edited(repo.read(path_of(0)), 35)})
        yield {"step": "one-line push"}, ours("synchronize")


def local_runs(bench, scratch):
    repo = pull_request(scratch, 40)
    yield {"step": "first review"}, review_locally(bench.command, repo)
    (repo.root / path_of(7)).write_text(one_line_edited(repo.read(path_of(7)), 7), encoding="utf-8")
    yield {"step": "one-line edit"}, review_locally(bench.command, repo)
    for _ in range(bench.runs):
        yield {"step": "no edit"}, review_locally(bench.command, repo)


def chains(bench, scratch):
    for overflow in (False, True):
        yield {"overflow": overflow}, longest_chain(bench.tools[OURS], scratch / str(overflow), overflow=overflow)


def lookups(bench, scratch):
    scratch.mkdir()
    for files in (2000, 20_000):
        for place, figures in measure_lookups(files, bench.runs, scratch).items():
            yield {"place": place, "files": files}, figures


def startup(bench, scratch):
    repo = pull_request(scratch, 3)
    repo.commit({"shop/client.py": "import requests\n\nrequests.get(URL, timeout=5, verify=False)\n"})
    for _ in range(3 * bench.runs):
        yield {"command": "--help"}, timed([bench.command, "--help"], repo.root, {})[0]
        figures, output = timed([bench.command, "review", "--base", "main"], repo.root, {})
        expect("shop/client.py:3" in output, "no pattern matched", output)
        yield {"command": "patterns only"}, figures


def dry_runs(bench, scratch):
    command = [bench.command, "review", "--base", "main", "--dry-run", "--format", "json"]
    for shape, (sizes, options) in _LARGE_CHANGES.items():
        repos = {lines: large_change(scratch / f"{shape} {lines}", lines, **options) for lines in sizes}
        for lines, repo in repos.items():
            figures, output = timed(command, repo.root, KEYS)
            calls = json.loads(output)["estimate"]["calls"]
            yield {"shape": shape, "lines": lines}, figures | {"diff_lines": diff_lines(repo), "planned_calls": calls}


def installs(bench, scratch):
    repo = pull_request(scratch, 40)
    installers = {OURS: install_ours, "PR-Agent": partial(install_peer, "PR-Agent", uv=bench.uv)}
    for tool, compiled in ((OURS, False), (OURS, True), ("PR-Agent", False)):
        install = partial(installers[tool], python=bench.python, compiled=compiled)
        with tempfile.TemporaryDirectory() as folder, GitHubServer(repo) as hub:
            figures = measure_install(install, Path(folder)) | review(tool, Path(folder), hub)
        total = figures["install_seconds"] + figures["seconds"]
        yield {"tool": tool, "compiled": compiled}, figures | {"total_seconds": total}


_CASES = {
    case.__name__: case
    for case in (pull_requests, pushes, new_file, local_runs, chains, lookups, startup, dry_runs, installs)
}


def find_python():
    """The action's Python, if it is on the path or pyenv has it; else the one that runs this."""
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["python3.13", "-c", "import sys; print(sys.executable)"]
        return subprocess.check_output(command, env=os.environ | {"PYENV_VERSION": "3.13"}, text=True).strip()
    return os.path.realpath(sys.executable)


def set_up(args, scratch):
    uv = fetch_uv(args.peers / "uv", args.python)
    tools = {OURS: install_ours(scratch / "action", args.python, compiled=False)}
    for name in PEERS:
        tools[name] = args.peers / name.lower()
        if not (tools[name] / "bin" / name.lower()).exists():
            install_peer(name, tools[name], args.python, uv, compiled=True)
    command = install_ours(scratch / "command", args.python, compiled=True) / "bin/quorum-review"
    return Bench(args.python, uv, tools, command, args.runs)


def medians(samples):
    """One row for each set of labels, with the median of each figure and the seconds of every run."""
    runs = defaultdict(list)
    for labels, figures in samples:
        print(*labels.values(), f"{figures['seconds']:.2f} s, load {os.getloadavg()[0]:.2f}", sep=" | ", flush=True)
        runs[tuple(labels.items())].append(figures)
    return [
        dict(labels)
        | {name: round(statistics.median(run[name] for run in group), 2) for name in group[0] if name != "started"}
        | {"runs": [round(run["seconds"], 2) for run in group]}
        for labels, group in runs.items()
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peers", type=Path, required=True, help="where the peers are; missing ones are installed")
    parser.add_argument("--output", type=Path, required=True, help="the JSON file to write")
    parser.add_argument("--python", help="runs every tool; default: 3.13, as the action, if there is one")
    parser.add_argument("--runs", type=int, default=3, help="of each repeated measurement; default: 3")
    parser.add_argument("--only", action="append", choices=_CASES, help="renew only these in the output; repeatable")
    args = parser.parse_args()
    args.peers, args.python = args.peers.resolve(), args.python or find_python()
    version = subprocess.check_output([args.python, "--version"], text=True).strip()
    machine = {"system": platform.system(), "cpu": platform.machine(), "cores": os.cpu_count(), "python": version}
    results = json.loads(args.output.read_bytes()) if args.only and args.output.exists() else {}
    results |= {"version": 2, "machine": machine, "peers": PEERS, "call_seconds": CALL_SECONDS}
    with tempfile.TemporaryDirectory() as scratch:
        bench = set_up(args, Path(scratch))
        for name in args.only or _CASES:
            results[name] = medians(_CASES[name](bench, Path(scratch, name)))
            args.output.write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")
    print(f"\nOn {version}:\n\n{summary(results)}")


if __name__ == "__main__":
    main()
