"""`findings`: print a branch's or a pull request's open and dismissed findings. It asks no model and writes nothing."""

import argparse
from pathlib import Path

from quorum_review.commands.output import show
from quorum_review.commands.source import local_rules, repository_root
from quorum_review.errors import UsageError
from quorum_review.job import Options


def run(args: argparse.Namespace) -> int:
    options = Options(config_file=Path(args.config) if args.config else None)
    if args.pr is not None:
        from quorum_review.github.action.open_findings import read_open_findings

        report = read_open_findings(args.pr, options, args.bot, args.name)
    elif args.bot or args.name:
        raise UsageError("--bot and --name go with --pr URL")
    else:
        from quorum_review.job import open_job_without_models
        from quorum_review.local.incremental import open_findings
        from quorum_review.local.tracker import Target, Tracker
        from quorum_review.scope.git import WorkingTree

        tree = WorkingTree(repository_root("findings without --pr"))
        target = Target(tree, staged=None, takes_base=False)
        report = open_findings(Tracker(target, lambda c: open_job_without_models(c, local_rules(tree, c), options)))
    show(report, args.format, lists_dismissed=True)
    return 0
