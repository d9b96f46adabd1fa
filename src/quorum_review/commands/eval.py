"""`quorum-review eval`"""

import argparse
import sys
from dataclasses import replace
from typing import Any

from quorum_review.commands.source import options_from
from quorum_review.errors import UsageError
from quorum_review.job import open_job
from quorum_review.masking import credentials
from quorum_review.measure.arms import Trial, run_case
from quorum_review.measure.cases import half, open_case, read_cases, stray_paths
from quorum_review.measure.evaluation import evaluate
from quorum_review.measure.votes import Result, summarise, vote_on_labels
from quorum_review.models.gateway import NO_KEY_HINT
from quorum_review.render.escape import json_text, log_text
from quorum_review.render.evaluation import evaluation_text
from quorum_review.trace import Trace

EVALUATION_VERSION = 1


def run(args: argparse.Namespace) -> int:
    options = options_from(args)
    cases = half(read_cases(args.cases), args.half)
    # Every case is opened first, so that a missing clone is reported before anything is paid for.
    opened = [(case, *open_case(case, args.cases.parent, args.clones)) for case in cases]
    for case, change, _ in opened:
        for path in stray_paths(case, change):
            print(log_text(f"Case {case.id} has a label in {path}, which its change does not touch."), file=sys.stderr)
    trace = Trace(options.trace, credentials(options.environ))
    trials: list[Trial] = []
    votes: list[Result] = []
    unscored, usages, config = [], [], None
    for number, (case, change, rules_from) in enumerate(opened, 1):
        job = open_job(replace(change, title=case.title), rules_from, options, trace=trace)
        if not job.models.lineup.workers:
            raise UsageError(f"eval needs a model. {NO_KEY_HINT}")
        print(log_text(f"[{number}/{len(cases)}] {case.id}"), file=sys.stderr)
        trace.write("case", id=case.id)
        judge = job.models.resolve(args.judge) if args.judge else None
        outcome = vote_on_labels(job, case) if args.votes else run_case(job, case, judge)
        if isinstance(outcome, str):
            unscored.append({"id": case.id, "reason": outcome})
        elif isinstance(outcome, Trial):
            trials.append(outcome)
        else:
            votes += outcome
        usages.append(job.models.usage())
        config = job.config

    scored = len(cases) - len(unscored)
    result: dict[str, Any] = {
        "version": EVALUATION_VERSION,
        "status": "failed" if not scored else "partial" if unscored else "complete",
        "scored": scored,
        "unscored": unscored,
        "waiting": sum(usage.waiting for usage in usages),
        "replayed": sum(usage.replayed for usage in usages),
        "models": sorted({model for usage in usages for model in usage.models}),
        "matcher": args.judge or "place and wording",
        **(summarise(votes) if votes else {}),
        **(evaluate(trials, config) if trials and config else {}),
    }
    print(json_text(result) if args.format == "json" else evaluation_text(result))
    return 0 if scored else 3
