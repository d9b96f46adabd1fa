"""The head commit of the stand-in's pull request, read as the product reads it."""

import pytest

from quorum_review.github.api.address import address_of
from quorum_review.github.api.client import Client
from quorum_review.github.remote.repository import GitHubFiles

TOKEN_OR_NONE = pytest.mark.parametrize("environment", [{}, {"GITHUB_TOKEN": ""}], ids=["token", "anonymous"])


def head(hub, near=None, **environment):
    return GitHubFiles(Client(address_of(hub.name, hub.environment() | environment)), hub.pull.commit, near)
