"""action.yml and the recommended workflow under `act`. Opt-in: docs/development.md says how to run it."""

import json
import os
import socket
import struct
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from packaging.utils import parse_wheel_filename

from support.github_pull import Event
from support.github_server import GitHubServer
from support.loopback import Loopback, Response
from support.model_server import ModelServer
from support.repos import Repo, repo_with_change

ROOT = Path(__file__).parents[1]
WHEELS = os.environ.get("QUORUM_REVIEW_WHEELS")
SETUP_PYTHON = next(word for word in (ROOT / "action.yml").read_text().split() if "actions/setup-python@" in word)

pytestmark = pytest.mark.skipif(not WHEELS, reason="set QUORUM_REVIEW_WHEELS, and run under `unshare --net`")

STUB = f"""
name: stub
description: Names the Python that runs the tests
outputs:
  python-path: {{value: "{Path(sys.executable).resolve()}"}}
runs: {{using: composite, steps: [{{shell: bash, run: "true"}}]}}
"""
WORKFLOW = """
on: pull_request
jobs:
  review:
    runs-on: ubuntu-latest
    steps:
      - {if: "env.CHECKOUT == 'yes'", uses: actions/checkout@v7}
      - if: env.CHECKOUT == 'yes'
        run: |
          test -f uv.toml
          printf '%s\\n' PYTHONPATH=$PWD PIP_CONFIG_FILE=$PWD/pip.conf UV_CONFIG_FILE=$PWD/uv.toml >> $GITHUB_ENV
      - run: echo "$PATH" > "$RESULTS/path-before"
      - id: review
        uses: OWNER/quorum-review@main
        with:
          anthropic_api_key: ${{ secrets.ANTHROPIC_API_KEY }}
          openai_api_key: ${{ secrets.OPENAI_API_KEY }}
          fail_on: ${{ env.FAIL_ON }}
          python: ${{ env.PYTHON }}
          sarif_file: out/review.sarif
      - if: always()
        env:
          OUTPUTS: ${{ toJSON(steps.review.outputs) }}
        run: |
          echo "$PATH" > "$RESULTS/path-after"
          echo "$OUTPUTS" > "$RESULTS/outputs.json"
          cp out/review.sarif "$RESULTS" || true
"""
MODULES = ("sitecustomize", "venv", "pip/__main__", "quorum_review/__init__", "anthropic", "yaml", "argparse")
MISLEADING = {
    **{f"{name}.py": "raise SystemExit('imported from the workspace')\n" for name in MODULES},
    **dict.fromkeys(("uv.toml", "pyproject.toml", "pip.conf", "requirements/runtime.txt"), "[not valid"),
    ".python-version": "2.7\n",
}


@pytest.fixture(scope="module", autouse=True)
def only_loopback():
    import fcntl

    assert [name for _, name in socket.if_nameindex()] == ["lo"], "act reaches for the network: use `unshare --net`"
    set_flags, up = 0x8914, 0x1
    with socket.socket() as control:
        fcntl.ioctl(control, set_flags, struct.pack("16sH14x", b"lo", up))


def serve_wheels(request):
    name, wheels = request.path.strip("/"), {path.name: path for path in Path(WHEELS).glob("*.whl")}
    if name in wheels:
        return Response(200, wheels[name].read_bytes())
    links = [f'<a href="/{wheel}">{wheel}</a>' for wheel in wheels if parse_wheel_filename(wheel)[0] == name]
    return Response(200, "".join(links).encode(), {"Content-Type": "text/html"})


@pytest.fixture
def index():
    server = Loopback(serve_wheels)
    yield server
    server.close()


@pytest.fixture
def hub(tmp_path):
    change = {"net.py": "import subprocess\n\n\ndef ping(host):\n    subprocess.run(f'ping {host}', shell=True)\n"}
    with GitHubServer(repo_with_change(tmp_path / "hub", change)) as server:
        yield server


def act(folder, hub, workflow, event, script=None, **variables):
    """Run a workflow for one event, and return its exit code."""
    folder.mkdir(exist_ok=True)
    project = Repo(folder / "project", {".github/workflows/review.yml": workflow, **MISLEADING})
    project.git("remote", "add", "origin", f"{hub.url}/{hub.name}")
    (folder / "stub").mkdir()
    (folder / "stub/action.yml").write_text(STUB)
    (folder / "event.json").write_text(json.dumps(event.payload))
    action = Repo(folder / "action").root
    subprocess.run(["cp", "-r", "action.yml", "requirements", "rules", "scripts", "src", action], cwd=ROOT, check=True)
    with ModelServer(script) as models:
        settings = {**hub.environment(), **models.environ, "RESULTS": folder, **variables}
        command = ["act", event.name, "-e", folder / "event.json", "-P", "ubuntu-latest=-self-hosted"]
        command += ["--container-daemon-socket", "-", "--no-cache-server", "--action-offline-mode"]
        command += ["--cache-server-addr", "127.0.0.1", "--artifact-server-addr", "127.0.0.1"]
        command += [f"--local-repository={SETUP_PYTHON}={folder / 'stub'}"]
        command += [f"--local-repository=OWNER/quorum-review@main={action}"]
        command += [f"--{'secret' if n.endswith(('_KEY', '_TOKEN')) else 'env'}={n}={v}" for n, v in settings.items()]
        own = {"PATH": os.environ["PATH"], "HOME": folder, "ACT_DISABLE_VERSION_CHECK": "1"}
        own["DOCKER_HOST"] = f"unix://{folder}/none.sock"
        return subprocess.run(command, cwd=project.root, env=own, stdin=subprocess.DEVNULL, check=False).returncode


def review(folder, hub, **variables):
    """The job's exit code, and the action's outputs."""
    code = act(folder, hub, WORKFLOW, hub.pull.event(), **variables)
    return code, json.loads((folder / "outputs.json").read_text())


@pytest.mark.parametrize(
    ("checkout", "python", "fail_on", "exit_code"),
    [("no", "", "", 0), ("yes", "", "high", 1), ("yes", "python3", "", 0)],
)
def test_reviews_whatever_the_workspace_holds(tmp_path, hub, index, checkout, python, fail_on, exit_code):
    code, outputs = review(tmp_path, hub, CHECKOUT=checkout, PYTHON=python, FAIL_ON=fail_on, PIP_INDEX_URL=index.url)
    assert (code, outputs["status"], outputs["findings"]) == (exit_code, "complete", "1")
    assert float(outputs["cost_usd"]) > 0
    assert outputs["report_file"].endswith(".json")
    assert [(thread.path, thread.line) for thread in hub.pull.threads] == [("net.py", 5)]
    assert len(json.loads((tmp_path / "review.sarif").read_text())["runs"][0]["results"]) == 1
    assert (tmp_path / "path-before").read_text() == (tmp_path / "path-after").read_text()


@pytest.mark.parametrize(("folder", "python"), [("empty", ""), ("", "no-such-python")])
def test_a_failed_install_is_a_failed_status(tmp_path, hub, index, folder, python):
    code, outputs = review(tmp_path, hub, PYTHON=python, PIP_INDEX_URL=f"{index.url}/{folder}")
    assert (code, outputs["status"], outputs["findings"]) == (1, "failed", "")
    assert not hub.requests


def test_the_recommended_workflow_moves_the_status_on_a_push_a_command_and_a_reply(tmp_path, hub, index):
    template = (ROOT / "src/quorum_review/templates/workflow.yml").read_text()
    workflow = template.replace("      queue: max\n", "") + "          fail_on: high\n"  # act does not know `queue`
    pull, runs = hub.pull, count()

    def run(event, script=None):
        """The exit code, and the states that this run gave the status."""
        before = len(hub.statuses)
        code = act(tmp_path / f"run-{next(runs)}", hub, workflow, event, script, PIP_INDEX_URL=index.url)
        return code, [status["state"] for status in hub.statuses[before:]]

    def refute(call):
        return {"verdict": "REFUTED", "evidence": "def ping(host):"} if call.role == "verifier" else None

    assert run(pull.event("synchronize")) == (1, ["pending", "failure"])
    assert run(pull.say("/review")) == (1, ["pending", "failure"])
    (thread,) = pull.threads
    assert run(pull.reply(thread, "Thanks, I will look.")) == (0, [])
    assert run(pull.reply(thread, "/review the host is a constant"), refute) == (0, ["pending", "success"])
    queued = {"action": "checks_requested", "merge_group": {"head_sha": pull.commit, "base_ref": "refs/heads/main"}}
    queued["merge_group"]["base_sha"] = hub.repo.sha("main")
    assert run(Event("merge_group", {**queued, "repository": hub.repository()})) == (0, ["success"])
