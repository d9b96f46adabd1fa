from contextlib import ExitStack
from functools import cache

import httpx2
import pytest

from quorum_review.github import client
from support.github_server import GitHubServer
from support.model_server import ModelServer
from support.repos import repo_with_change
from support.shop import CART, PATH, RULES, Shop

_ssl_context = cache(httpx2.create_ssl_context)


@pytest.fixture(autouse=True)
def load_certificates_once(monkeypatch):
    """Loading them for each model client is a large part of a run's time, and these servers speak plain HTTP."""
    monkeypatch.setattr(httpx2, "create_ssl_context", _ssl_context)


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
