"""`quorum-review learn`: notes and rules, drafted from a repository's recent pull requests."""

import argparse
import sys
from pathlib import Path
from urllib.parse import quote

from quorum_review.commands.recent_pulls import open_client, recent_pulls
from quorum_review.commands.source import options_from
from quorum_review.errors import UsageError
from quorum_review.github.api.client import Client
from quorum_review.github.remote.repository import GitHubFiles
from quorum_review.job import open_job
from quorum_review.learning.files import Additions, refuse_links
from quorum_review.learning.gather import gather
from quorum_review.learning.learn import learn
from quorum_review.learning.output import as_json, as_text
from quorum_review.render.escape import json_text, log_text
from quorum_review.render.progress import live_progress
from quorum_review.repository import Repository
from quorum_review.scope.change import Change
from quorum_review.scope.git import WorkingTree, find_root
from quorum_review.text import plural


def run(args: argparse.Namespace) -> int:
    client, options, root = open_client(args), options_from(args), find_root(Path.cwd())
    if args.write:
        if not root:
            raise UsageError("--write adds to the working tree, and this folder is not in a git repository")
        refuse_links(root)
    repository = WorkingTree(root) if root else _default_branch(client)
    nothing = Change((), repository)
    job = open_job(nothing, repository, options)
    if not job.models.lineup.verifiers:
        raise UsageError(f"learn needs a model. {job.models.no_model_hint}")
    job.models.warm_up()
    pulls = recent_pulls(client, args.last)
    print(f"Reading {plural(len(pulls), 'pull request')} of {client.address.repository}", file=sys.stderr, flush=True)
    history, files = gather(client, pulls, args.bot), Additions(repository)
    with live_progress() as progress:
        # Opened anew, so that the time spent on GitHub does not count against the deadline.
        job = open_job(
            nothing, repository, options, config=job.config, trace=job.trace, progress=progress, rulebook=job.rulebook
        )
        learned = learn(job, history, files)
    written: list[str] = []
    try:
        written = files.write(root) if root and args.write else []
    finally:  # the proposals have been paid for
        is_json = args.format == "json"
        print(json_text(as_json(learned, written)) if is_json else log_text(as_text(learned, written)))
    return 3 if learned.status == "failed" else 0


def _default_branch(client: Client) -> Repository:
    branch = quote(client.get("")["default_branch"])
    return GitHubFiles(client, client.get(f"/branches/{branch}")["commit"]["sha"])
