import gc
import os
import shutil
import tempfile
from contextlib import ExitStack
from functools import cache

import pytest

from quorum_review import cli
from quorum_review.certificates import VARIABLES
from quorum_review.config import Config
from quorum_review.github.api import client
from quorum_review.masking import credentials
from quorum_review.models.gateway import open_gateway
from quorum_review.trace import Trace
from support.clocks import SkippingClock
from support.github_server import GitHubServer
from support.local_review import LocalReview
from support.model_server import ModelServer
from support.repos import repo_with_change
from support.shop import CART, PATH, RULES, Shop

gc.set_threshold(100_000)  # as the command does: most objects come from imports and live to the end
cli.build_parser = cache(cli.build_parser)

_MEMORY, _ROOM_NEEDED = "/dev/shm", 4 * 2**30


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    """The tests' many small files go in memory if there is room, and are then not kept. `--basetemp` keeps them."""
    if config.option.basetemp or not os.access(_MEMORY, os.W_OK):
        return
    if shutil.disk_usage(_MEMORY).free > _ROOM_NEEDED and not os.statvfs(_MEMORY).f_flag & os.ST_NOEXEC:
        folder = tempfile.mkdtemp(prefix="pytest-", dir=_MEMORY)
        config.option.basetemp = os.path.join(folder, "tests")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What collection imports lives to the end, so it is never searched for garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(autouse=True)
def skip_pauses(monkeypatch):
    """A scripted 429 or 5xx is waited out until the deadline, which takes no real time on this clock."""
    monkeypatch.setattr("quorum_review.models.gateway.Clock", SkippingClock)


@pytest.fixture(autouse=True)
def usual_certificates(monkeypatch):
    """The machine's own settings would change what the certificate tests see, and be loaded for every client."""
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture
def local(tmp_path):
    """Builds one `LocalReview`, and closes its server afterwards."""
    built = []

    def build(change=None, base=None):
        built.append(LocalReview(tmp_path, change, base))
        return built[-1]

    yield build
    for review in built:
        review.server.close()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits that the GitHub client asked for. None of them is spent."""
    asked = []
    monkeypatch.setattr(client, "pause", asked.append)
    return asked


@pytest.fixture
def serve(tmp_path_factory):
    with ExitStack() as servers:

        def start(change, base=None, **settings):
            repo = repo_with_change(tmp_path_factory.mktemp("hub") / "repo", change, base)
            return servers.enter_context(GitHubServer(repo, **settings))

        yield start


@pytest.fixture
def shop(serve):
    with ModelServer() as models:

        def start(*issues, change=None, base=None, config="effort: low\n", **settings):
            base = {**RULES, ".github/quorum-review.yml": config, **(base or {})}
            return Shop(serve(change or {PATH: CART}, base, **settings), models, issues)

        yield start


@pytest.fixture
def server():
    with ModelServer() as models:
        yield models


@pytest.fixture
def connect(server):
    """Opens a gateway on the scripted server, which also serves as the provider `local`."""

    def connect(*, environ=None, providers=(), replies=None, budget=2.0, trace=None, progress=None, **config):
        environ = server.environ if environ is None else environ
        return open_gateway(
            Config(**config),
            environ=environ,
            providers=[server.provider("local"), *providers],
            replies=replies,
            budget_usd=budget,
            trace=Trace(trace, credentials(environ)),
            progress=progress,
        )

    return connect
