"""`quorum-review stats`: what became of the findings on a repository's recent pull requests."""

import argparse
from dataclasses import asdict, astuple

from quorum_review.commands.recent_pulls import open_client, recent_pulls
from quorum_review.github.api.client import Client
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.read import read_conversation
from quorum_review.measure.stats import Stats, summarise
from quorum_review.parallel import in_parallel
from quorum_review.render.escape import json_text, log_text
from quorum_review.text import plural

_AT_ONCE = 8
_COLUMNS = ("findings", "fixed", "dismissed", "open", "+1", "-1")


def run(args: argparse.Namespace) -> int:
    stats = summarise(_recent(open_client(args), args.last, args.bot))
    print(json_text({"version": 1, **asdict(stats)}) if args.format == "json" else log_text(_text(stats, args.bot)))
    return 0


def _recent(client: Client, count: int, bot: str) -> list[Conversation]:
    numbers = [pull["number"] for pull in recent_pulls(client, count)]
    return in_parallel(lambda number: read_conversation(client, number, bot, name=None), numbers, _AT_ONCE)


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
