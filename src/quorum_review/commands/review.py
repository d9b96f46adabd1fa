"""`quorum-review review`"""

import argparse
import sys
from dataclasses import replace

from quorum_review import pipeline
from quorum_review.commands.source import open_source, options_from
from quorum_review.errors import UsageError
from quorum_review.job import Options, open_job
from quorum_review.models.gateway import warm_up
from quorum_review.models.types import Progress
from quorum_review.render.progress import live_progress
from quorum_review.report import Report

_STAND_IN_KEYS = {"ANTHROPIC_API_KEY": "unset", "OPENAI_API_KEY": "unset"}


def run(args: argparse.Namespace) -> int:
    if args.post and (not args.pr or args.dry_run):
        raise UsageError("--post needs --pr URL, and does not go with --dry-run")
    options = options_from(args)
    if not args.dry_run and not args.replies:
        warm_up(options.environ)
    with live_progress() as progress:
        report = _review(args, options, progress)
    if args.format == "text":
        from quorum_review.render.terminal import print_report

        print_report(report)
    else:
        from quorum_review.render.formats import render

        print(render(report, args.format).rstrip("\n"))
        if report.status == "failed" or report.usage.waiting:
            from quorum_review.render.escape import log_text

            print(log_text("\n".join(report.notes)), file=sys.stderr)
    return report.exit_code


def _review(args: argparse.Namespace, options: Options, progress: Progress) -> Report:
    if args.post:
        from quorum_review.github.action.review_pull import review_url

        return review_url(args.pr, options, progress)
    source = open_source(args, options)
    if source.root is None and not args.diff and not args.pr:
        raise UsageError("this folder is not in a git repository; give a patch with --diff or a pull request with --pr")
    job = open_job(source.change, source.rules_from, options, progress=progress)
    if not args.dry_run or job.models.lineup.workers:
        return pipeline.review(job, dry_run=args.dry_run)
    # A dry run calls no model, so before any key is set it can show what a review with keys would do.
    keyed = replace(options, environ={**options.environ, **_STAND_IN_KEYS})
    report = pipeline.review(open_job(source.change, source.rules_from, keyed, config=job.config), dry_run=True)
    return replace(report, notes=(*report.notes, "No key is set. This is the plan for when keys are."))
