"""The head commit of the stand-in's pull request, read as the product reads it."""

import pytest

from quorum_review.github.address import address_of
from quorum_review.github.client import Client
from quorum_review.github.files import GitHubFiles

TOKEN_OR_NONE = pytest.mark.parametrize("environment", [{}, {"GITHUB_TOKEN": ""}], ids=["token", "anonymous"])


def head(hub, near=None, **environment):
    return GitHubFiles(Client(address_of(hub.name, hub.environment() | environment)), hub.pull.commit, near)
