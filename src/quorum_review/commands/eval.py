"""`quorum-review eval`"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from quorum_review.commands.source import options_from
from quorum_review.errors import UsageError
from quorum_review.job import open_job
from quorum_review.masking import credentials
from quorum_review.measure.arms import review_in_every_way
from quorum_review.measure.cases import Case, half, open_case, read_cases, stray_paths
from quorum_review.measure.evaluation import evaluate
from quorum_review.measure.history import is_shallow, last_merged
from quorum_review.measure.matching import Trial, run_case
from quorum_review.measure.rating import Rated, rate
from quorum_review.measure.rating_scores import summarise_ratings
from quorum_review.measure.votes import Result, summarise, vote_on_labels
from quorum_review.models.gateway import NO_KEY_HINT
from quorum_review.render.escape import json_text, log_text
from quorum_review.render.evaluation import evaluation_text
from quorum_review.scope.git import find_root
from quorum_review.text import plural
from quorum_review.trace import Trace

EVALUATION_VERSION = 1
_PULL_REQUESTS = 20


def run(args: argparse.Namespace) -> int:
    options = options_from(args)
    cases, folder = _cases(args)
    rating = _is_rated(args, cases)
    # Every case is opened first, so that a missing clone is reported before anything is paid for.
    opened = [(case, *open_case(case, folder, args.clones if args.cases else None)) for case in cases]
    for case, change, _ in opened:
        for path in () if rating else stray_paths(case, change):
            print(log_text(f"Case {case.id} has a label in {path}, which its change does not touch."), file=sys.stderr)
    trace = Trace(options.trace, credentials(options.environ))
    trials: list[Trial] = []
    rated: list[Rated] = []
    votes: list[Result] = []
    unscored, usages, config, matcher = [], [], None, args.judge or "place and wording"
    for number, (case, change, rules_from) in enumerate(opened, 1):
        new_job = partial(open_job, replace(change, title=case.title), rules_from, options, trace=trace)
        job = new_job()
        if not job.models.lineup.workers:
            raise UsageError(f"eval needs a model. {NO_KEY_HINT}")
        print(log_text(f"[{number}/{len(cases)}] {case.id}"), file=sys.stderr)
        trace.write("case", id=case.id)
        judge = job.models.resolve(args.judge) if args.judge else None
        outcome: Trial | Rated | list[Result] | str
        if not rating:
            outcome = vote_on_labels(job, case) if args.votes else run_case(job, case, judge)
        elif isinstance(reviews := review_in_every_way(job), str):
            outcome = reviews
        else:
            judge, judging = judge or job.models.lineup.verifiers[-1], new_job()  # with its own budget and deadline
            outcome, matcher = rate(judging, judge, case.id, reviews), str(judge)
            usages.append(judging.models.usage())
        if isinstance(outcome, str):
            unscored.append({"id": case.id, "reason": outcome})
        elif isinstance(outcome, Trial):
            trials.append(outcome)
        elif isinstance(outcome, Rated):
            rated.append(outcome)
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
        "not_investigated": [trial.case.id for trial in trials if trial.reviews.not_investigated]
        + [case.id for case in rated if case.reviews.not_investigated],
        "waiting": sum(usage.waiting for usage in usages),
        "replayed": sum(usage.replayed for usage in usages),
        "models": sorted({model for usage in usages for model in usage.models}),
        "matcher": matcher,
        "cost_usd": None
        if None in (costs := [usage.cost_usd for usage in usages])
        else round(sum(filter(None, costs)), 4),
        **(summarise(votes) if votes else {}),
        **(evaluate(trials, config) if trials and config else {}),
        **(summarise_ratings(rated, config) if rated and config else {}),
    }
    print(json_text(result) if args.format == "json" else evaluation_text(result))
    return 0 if scored else 3


def _cases(args: argparse.Namespace) -> tuple[list[Case], Path]:
    """The cases, and the folder that their paths start from."""
    if args.cases:
        return half(read_cases(args.cases), args.half), args.cases.parent
    root = find_root(Path.cwd())
    if root is None:
        raise UsageError("this folder is not in a git repository; run eval in a clone, or give it a file of cases")
    wanted = _PULL_REQUESTS if args.last is None else args.last
    cases = last_merged(root, wanted)
    if len(cases) < wanted:
        hint = " The clone is shallow: `git fetch --unshallow` gets the rest." if is_shallow(root) else ""
        print(f"The history gives only {plural(len(cases), 'case')} of the {wanted} wanted.{hint}", file=sys.stderr)
    return half(cases, args.half), root


def _is_rated(args: argparse.Namespace, cases: Sequence[Case]) -> bool:
    unlabelled = [case.id for case in cases if not case.is_labelled]
    if unlabelled and args.votes:
        raise UsageError(f"--votes needs labels, and case {unlabelled[0]} has no `issues`")
    if unlabelled and len(unlabelled) < len(cases) and not args.rate:
        raise UsageError(f"case {unlabelled[0]} has no `issues` and others do; label it, or rate them all with --rate")
    return bool(args.rate or unlabelled)
