"""Installing this tool and its peers, and timing one run of a command."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OURS = "quorum-review"
PEERS = {"PR-Agent": "pr-agent[github]==0.49.0", "ai-review": "xai-review==1.4.0"}

# Linux starts a child's peak memory at its parent's, so a small process in between does the measuring.
_STOPWATCH = """
import json, resource, subprocess, sys, time
started = time.monotonic()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
seconds, used = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
cpu_seconds, peak_mb = used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6
print(json.dumps({"started": started, "seconds": seconds, "cpu_seconds": cpu_seconds, "peak_mb": peak_mb}))
sys.exit(code)
"""


def timed(command, folder, environment):
    """The figures of one run, and what it printed. It inherits no variable, so no real key can reach it."""
    load = os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as home:
        done = subprocess.run(
            [sys.executable, "-I", "-S", "-c", _STOPWATCH, *map(str, command)],
            cwd=folder,
            env={"PATH": os.environ["PATH"], "HOME": home, "LANG": "C.UTF-8", **environment},
            capture_output=True,
            text=True,
            check=False,
        )
    expect(done.returncode == 0, f"{command[0]} exited with {done.returncode}", done.stderr)
    return {**json.loads(done.stdout), "load": load}, done.stderr


def expect(condition, problem, output):
    if not condition:
        sys.exit(f"{output[-4000:]}\nThe run does not count: {problem}.")


def install_ours(folder, python, *, compiled):
    """As the action does, from a copy of the checkout that has no bytecode. Returns the environment."""
    checkout = folder / "checkout"
    for name in ("src", "rules", "scripts", "requirements"):
        shutil.copytree(ROOT / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__"))
    _quietly(python, "-I", checkout / "scripts/install.py", folder, *(["--compile"] if compiled else []))
    if compiled:
        _quietly(python, "-m", "compileall", checkout / "src")
    return folder


def fetch_uv(folder, python):
    if not (folder / "bin/uv").exists():
        _quietly(python, "-m", "pip", "install", "--target", folder, "-r", ROOT / "requirements/bootstrap.txt")
    return folder / "bin/uv"


def install_peer(name, folder, python, uv, *, compiled):
    options = ["--no-cache", "--no-config", "--python"]
    _quietly(uv, "venv", "--clear", *options, python, folder)
    _quietly(uv, "pip", "install", *options, folder, PEERS[name], *(["--compile-bytecode"] if compiled else []))
    return folder


def measure_install(install, folder):
    started = time.monotonic()
    install(folder)
    seconds = time.monotonic() - started
    size = sum(path.lstat().st_size for path in folder.rglob("*") if path.is_file())
    packages = len(list(site_packages(folder).glob("*.dist-info")))
    return {"install_seconds": seconds, "installed_mb": size / 1e6, "packages": packages}


def site_packages(folder):
    return next(folder.glob("lib/python3*/site-packages"))


def _quietly(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    expect(done.returncode == 0, "an install failed", done.stdout)
