"""`quorum-review action`: handle one GitHub event."""

import argparse
import os
from collections.abc import Mapping
from dataclasses import replace

from quorum_review.errors import QuorumError
from quorum_review.github.events import Event, Skip, read_event
from quorum_review.github.outcome import Outcome, failing, noting
from quorum_review.github.runner import leave_results
from quorum_review.report import Report

_ASK_A_MAINTAINER = "A maintainer can comment /review on the pull request for the full review."
_READ_ONLY = "Runs for forks and Dependabot have a read-only token, so nothing was posted."


def run(args: argparse.Namespace) -> int:
    outcome = Outcome(Report("failed", notes=("The run stopped before it had a result; the job's log says why.",)))
    try:
        outcome = _respond(os.environ)
    except QuorumError as error:
        outcome = Outcome(Report("failed", notes=(str(error),)))
        raise
    finally:
        leave_results(outcome, os.environ)
    return outcome.report.exit_code


def _respond(environ: Mapping[str, str]) -> Outcome:
    event = read_event(environ)
    if isinstance(event, Skip):
        return _skipped(event)

    # Most comments start nothing, so the engine is imported only now.
    from quorum_review.github.handler import handle
    from quorum_review.github.inputs import read_inputs

    outcome = handle(event, read_inputs(environ))
    return _skipped(outcome) if isinstance(outcome, Skip) else replace(outcome, report=_judged(outcome, event))


def _skipped(skip: Skip) -> Outcome:
    return Outcome(Report("skipped", notes=(skip.reason,)))


def _judged(outcome: Outcome, event: Event) -> Report:
    """Being unable to post fails the run, unless GitHub withholds write access from it by design."""
    report, error = outcome.report, outcome.error
    if error and error.status == 403 and event.restricted:
        return noting(report, f"{_READ_ONLY} {_ASK_A_MAINTAINER}")
    if error:
        return failing(report, str(error))
    return noting(report, _ASK_A_MAINTAINER) if event.restricted and report.patterns_only else report
