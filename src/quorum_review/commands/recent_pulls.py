"""The repository and the pull requests that `stats` and `learn` read."""

import argparse
import os
import re
from itertools import islice
from pathlib import Path
from typing import Any

from quorum_review.errors import UsageError
from quorum_review.github.api.address import address_of
from quorum_review.github.api.client import Client
from quorum_review.scope.git import find_root, git

_MOST_PULLS = 1000


def open_client(args: argparse.Namespace) -> Client:
    if not 1 <= args.last <= _MOST_PULLS:
        raise UsageError(f"--last must be from 1 to {_MOST_PULLS}")
    repository = args.repository or os.environ.get("GITHUB_REPOSITORY") or _origin(args.command)
    client = Client(address_of(repository, os.environ))
    if not client.address.token:
        raise UsageError(f"{args.command} needs a token in GITHUB_TOKEN; it only reads")
    return client


def recent_pulls(client: Client, count: int) -> list[Any]:
    """As GitHub lists them. One that is updated meanwhile can be on two pages."""
    pulls = islice(client.pages("/pulls", state="all", sort="updated", direction="desc"), count)
    return list({pull["number"]: pull for pull in pulls}.values())


def _origin(command: str) -> str:
    """Its host may be no GitHub at all, so the token never goes there unasked."""
    root = find_root(Path.cwd())
    remotes = git(root, "remote", "-v").decode(errors="replace") if root else ""
    found = re.search(
        r"(?m)^origin\s+(?:\w+://)?(?:\S*@)?([\w.-]+)(?::\d+)?[:/]([^/\s]+/[^/\s]+?)(?:\.git)?/?\s", remotes
    )
    if not found:
        raise UsageError(f"name the repository, as in `quorum-review {command} OWNER/NAME`")
    host, is_set = found[1].lower(), os.environ.get("GITHUB_SERVER_URL") or os.environ.get("GITHUB_API_URL")
    if not is_set and host not in ("github.com", "ssh.github.com"):
        raise UsageError(f"origin is on {host}: set GITHUB_SERVER_URL for GitHub Enterprise, or name OWNER/NAME")
    return found[2]
