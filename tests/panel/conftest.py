import io
import json
import os
from dataclasses import dataclass

import pytest

from quorum_review import cli
from support.model_server import ModelServer
from support.repos import GIT_ENVIRONMENT


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def report(self):
        return json.loads(self.out)


@pytest.fixture(scope="module")
def listening():
    with ModelServer() as server:
        yield server


@pytest.fixture
def server(listening, monkeypatch, tmp_path):
    """Both vendors on loopback, and an empty folder outside any git repository to work in."""
    listening.calls.clear()
    listening.script = lambda call: None
    for name in [name for name in os.environ if name.startswith(("ANTHROPIC_", "OPENAI_"))]:
        monkeypatch.delenv(name)
    for name, value in {
        **listening.environ,
        **GIT_ENVIRONMENT,
        "GIT_CEILING_DIRECTORIES": str(tmp_path.parent),
    }.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path)
    return listening


@pytest.fixture
def run(server, capsys, monkeypatch):
    def command(*args, stdin=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        return Run(cli.main(args), *capsys.readouterr())

    return command


@pytest.fixture
def config(tmp_path):
    def flags(text):
        (tmp_path / "config.yml").write_text(text)
        return "--config", "config.yml"

    return flags
