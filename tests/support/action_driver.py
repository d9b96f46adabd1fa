"""Runs `quorum-review action` in this process, as a runner would for one event."""

import io
import json
import os
import re
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from quorum_review import cli

_OUTPUT = re.compile(r"^(\w+)(?:=([^\n]*)|<<([^\n]+)\n(.*?)\n\3)$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class ActionRun:
    code: int
    outputs: dict
    step_summary: str
    log: str  # stdout and stderr
    workspace: Path

    @property
    def report(self):
        return json.loads((self.workspace / self.outputs["report_file"]).read_text(encoding="utf-8"))


def read_outputs(text):
    return {name: block if delimiter else line for name, line, delimiter, block in _OUTPUT.findall(text)}


def runner_environment(hub, event, folder):
    """Lay out an empty runner in `folder`, and return the variables of a step on it."""
    for name in ("workspace", "temp", "home"):
        (folder / name).mkdir()
    for name, text in {"event.json": json.dumps(event.payload), "outputs": "", "summary.md": ""}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return {
        **hub.environment(),
        "PATH": os.environ["PATH"],
        "HOME": str(folder / "home"),
        "RUNNER_TEMP": str(folder / "temp"),
        "GITHUB_ACTIONS": "true",
        "GITHUB_ACTOR": event.payload.get("sender", {}).get("login", ""),
        "GITHUB_EVENT_NAME": event.name,
        "GITHUB_EVENT_PATH": str(folder / "event.json"),
        "GITHUB_OUTPUT": str(folder / "outputs"),
        "GITHUB_RUN_ID": str(next(hub.ids)),
        "GITHUB_STEP_SUMMARY": str(folder / "summary.md"),
        "GITHUB_WORKSPACE": str(folder / "workspace"),
    }


def run_action(hub, event, environment=None, **inputs):
    """`environment` adds variables, such as a model server's. An unexpected exception is raised, not reported."""
    folder = Path(tempfile.mkdtemp(prefix="runner-", dir=hub.repo.root.parent))
    variables = {
        **runner_environment(hub, event, folder),
        "QUORUM_REVIEW_DEBUG": "1",
        **{f"INPUT_{name.upper()}": value for name, value in inputs.items()},
        **(environment or {}),
    }
    log, workspace = io.StringIO(), folder / "workspace"
    with (
        mock.patch.dict(os.environ, variables, clear=True),
        chdir(workspace),
        redirect_stdout(log),
        redirect_stderr(log),
    ):
        code = cli.main(["action"])
    outputs, summary = ((folder / name).read_text(encoding="utf-8") for name in ("outputs", "summary.md"))
    return ActionRun(code, read_outputs(outputs), summary, log.getvalue(), workspace)
