"""Runs a command in this process, in a real repository, against the scripted model server."""

import io
import json
import os
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

from quorum_review import cli
from support.model_server import ModelServer
from support.repos import repo_with_change

PATH = "shop/stock.py"
LINE = "    left = item.count - wanted"
CODE = f"def reserve(item, wanted):\n{LINE}\n    item.count = left\n    return left\n"
OVERSOLD = {
    "group": "logic",
    "rule": "logic/boundary",
    "path": PATH,
    "line": 2,
    "end_line": 2,
    "severity": "medium",
    "evidence": LINE.strip(),
    "title": "Stock can go negative",
    "explanation": "Nothing checks that enough is in stock.",
}


def reporting(*findings, only=None):
    """A script for workers: each reports the findings whose rule and code it was given. `only` names a provider."""

    def script(call):
        seen = [found for found in findings if found["rule"] in call.prompt and found["evidence"] in call.prompt]
        return {"findings": seen if only in (None, call.provider) else []}

    return script


@dataclass(frozen=True)
class Run:
    code: int
    out: str
    err: str

    @property
    def report(self):
        return json.loads(self.out)


class LocalReview:
    """Set `worker`, `investigator`, `editor`, `verifier` and `other` to scripts for the model server."""

    def __init__(self, root, change=None, base=None):
        self.repo = repo_with_change(root / "repo", change or {PATH: CODE}, base)
        self.worker = self.investigator = self.editor = self.verifier = self.other = lambda call: None
        self.server = ModelServer(lambda call: getattr(self, call.role)(call))
        self._config = root / "config.yml"

    def calls(self, role):
        return [call for call in self.server.calls if call.role == role]

    def command(self, *args, keys=True, stdin=b""):
        environment = {**self.repo.environment, "QUORUM_REVIEW_DEBUG": "1"}
        environment |= self.server.environ if keys else self.server.base_urls
        out, err = io.StringIO(), io.StringIO()
        with (
            mock.patch.dict(os.environ, environment, clear=True),
            mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin))),
            chdir(self.repo.root),
            redirect_stdout(out),
            redirect_stderr(err),
        ):
            code = cli.main([str(arg) for arg in args])
        return Run(code, out.getvalue(), err.getvalue())

    def review(self, *args, keys=True, **config):
        self._config.write_text(json.dumps(config))
        return self.command("review", "--base", "main", "--format", "json", "--config", self._config, *args, keys=keys)
