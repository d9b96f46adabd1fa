"""`quorum-review review`"""

import argparse
from dataclasses import replace

from quorum_review import pipeline
from quorum_review.commands.output import show
from quorum_review.commands.source import local_rules, open_source, options_from, repository_root, working_tree
from quorum_review.errors import UsageError
from quorum_review.job import Job, Options, open_job, open_job_without_models
from quorum_review.models.gateway import AGENT_HINT, NO_KEY_PLAN, warm_up
from quorum_review.models.types import Progress
from quorum_review.render.progress import live_progress
from quorum_review.report import Report, noting
from quorum_review.repository import Repository
from quorum_review.scope.change import Change
from quorum_review.work import ONLY_PATTERNS


def run(args: argparse.Namespace) -> int:
    if args.post and (not args.pr or args.dry_run):
        raise UsageError("--post needs --pr URL, and does not go with --dry-run")
    options = options_from(args)
    review = _with_memory if args.incremental or args.agent else _review
    if review is _review and not args.dry_run and not args.replies:  # a run with a memory may need no SDK
        warm_up(options.environ)
    with live_progress() as progress:
        report = review(args, options, progress)
    notes = (f"{note} {AGENT_HINT}" if note.startswith(ONLY_PATTERNS) else note for note in report.notes)
    show(replace(report, notes=tuple(notes)), args.format)
    return report.exit_code


def _review(args: argparse.Namespace, options: Options, progress: Progress) -> Report:
    if args.post:
        from quorum_review.github.action.review_pull import review_url

        return review_url(args.pr, options, progress)
    source = open_source(args, options)
    if source.root is None and not args.diff and not args.pr:
        raise UsageError("this folder is not in a git repository; give a patch with --diff or a pull request with --pr")
    job = _open_job(source.change, source.rules_from, options, progress, dry_run=args.dry_run)
    report = pipeline.review(job, dry_run=args.dry_run)
    if source.root and not (source.change.files or args.base or args.diff):
        from quorum_review.local.checkout import Checkout

        return noting(report, Checkout.at(source.root).empty_change_advice(staged=args.staged))
    return report


def _with_memory(args: argparse.Namespace, options: Options, progress: Progress) -> Report:
    from quorum_review.local.tracker import Target, Tracker

    flag = "--agent" if args.agent else "--incremental"
    if args.diff is not None or args.pr is not None:
        raise UsageError(f"{flag} follows the checked-out branch, so it does not go with --diff or --pr")
    if args.base == "":
        raise UsageError("--base is empty")
    target = Target(tree := working_tree(repository_root(flag), args), args.base, args.staged)
    if args.agent:
        from quorum_review.local import agent

        if args.dry_run or args.model or args.provider or args.replies:
            raise UsageError("--agent calls no model, so it takes no --model, --provider, --replies or --dry-run")
        return agent.review(Tracker(target, lambda c: open_job_without_models(c, local_rules(tree, c), options)))
    from quorum_review.local import incremental

    tracker = Tracker(target, lambda c: _open_job(c, local_rules(tree, c), options, progress, dry_run=args.dry_run))
    return incremental.review(tracker, dry_run=args.dry_run)


def _open_job(change: Change, rules_from: Repository, options: Options, progress: Progress, *, dry_run: bool) -> Job:
    job = open_job(change, rules_from, options, progress=progress)
    if not dry_run or job.models.lineup.workers:
        return job
    rulebook = replace(job.rulebook, notes=(*job.rulebook.notes, NO_KEY_PLAN))
    return replace(job, models=job.models.assuming_keys(), rulebook=rulebook)
