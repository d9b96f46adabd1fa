"""`quorum-review stats`: what became of the findings on a repository's recent pull requests."""

import argparse
import os
import re
from dataclasses import asdict, astuple
from itertools import islice
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.github.api.address import address_of
from quorum_review.github.api.client import Client
from quorum_review.github.comments.read import Conversation, read_conversation
from quorum_review.measure.stats import Stats, summarise
from quorum_review.parallel import in_parallel
from quorum_review.render.escape import json_text, log_text
from quorum_review.scope.git import find_root, git
from quorum_review.text import plural

_MOST_PULLS = 1000
_AT_ONCE = 8
_COLUMNS = ("findings", "fixed", "dismissed", "open", "+1", "-1")


def run(args: argparse.Namespace) -> int:
    if not 1 <= args.last <= _MOST_PULLS:
        raise UsageError(f"--last must be from 1 to {_MOST_PULLS}")
    client = Client(address_of(args.repository or os.environ.get("GITHUB_REPOSITORY") or _origin(), os.environ))
    if not client.address.token:
        raise UsageError("stats needs a token in GITHUB_TOKEN; one that can only read is enough")
    stats = summarise(_recent(client, args.last, args.bot))
    print(json_text({"version": 1, **asdict(stats)}) if args.format == "json" else log_text(_text(stats, args.bot)))
    return 0


def _origin() -> str:
    """Its host may be no GitHub at all, so the token never goes there unasked."""
    root = find_root(Path.cwd())
    remotes = git(root, "remote", "-v").decode(errors="replace") if root else ""
    found = re.search(
        r"(?m)^origin\s+(?:\w+://)?(?:\S*@)?([\w.-]+)(?::\d+)?[:/]([^/\s]+/[^/\s]+?)(?:\.git)?/?\s", remotes
    )
    if not found:
        raise UsageError("name the repository, as in `quorum-review stats OWNER/NAME`")
    host, is_set = found[1].lower(), os.environ.get("GITHUB_SERVER_URL") or os.environ.get("GITHUB_API_URL")
    if not is_set and host not in ("github.com", "ssh.github.com"):
        raise UsageError(f"origin is on {host}: set GITHUB_SERVER_URL for GitHub Enterprise, or name OWNER/NAME")
    return found[2]


def _recent(client: Client, count: int, bot: str) -> list[Conversation]:
    pulls = islice(client.pages("/pulls", state="all", sort="updated", direction="desc"), count)
    numbers = list(dict.fromkeys(pull["number"] for pull in pulls))
    lanes = [numbers[lane::_AT_ONCE] for lane in range(_AT_ONCE)]
    read = in_parallel(lambda lane: [read_conversation(client, number, bot, name=None) for number in lane], lanes)
    return [conversation for lane in read for conversation in lane]


def _text(stats: Stats, bot: str) -> str:
    total, pulls = stats.total, plural(stats.pull_requests, "pull request")
    if not total.findings:
        return f"No findings by {bot} on {pulls}. If another account posts them, name it with --bot."
    tables = {"Rule": stats.by_rule, "Family": stats.by_family, "Agreement": stats.by_agreement, "Vote": stats.by_vote}
    width = max(len(name) for title, table in tables.items() for name in (title, *table))

    def row(name: str, cells: tuple[object, ...]) -> str:
        return name.ljust(width) + "".join(f"{cell:>11}" for cell in cells)

    blocks = [
        "\n".join([row(title, _COLUMNS), *(row(name, astuple(tally)) for name, tally in table.items())])
        for title, table in tables.items()
    ]
    fates = f"{total.fixed} fixed, {total.dismissed} dismissed, {total.open} open"
    return "\n\n".join([f"{plural(total.findings, 'finding')} on {pulls}: {fates}.", *blocks, "\n".join(stats.advice)])
