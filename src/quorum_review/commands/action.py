"""`quorum-review action`: handle one GitHub event."""

import argparse
import os
import signal
from collections.abc import Mapping
from dataclasses import replace

from quorum_review.errors import QuorumError
from quorum_review.github.action.events import Event, Queued, Skip, read_event
from quorum_review.github.action.outputs import leave_results
from quorum_review.github.comments.outcome import Outcome
from quorum_review.report import Report, failing, noting

_ASK_A_MAINTAINER = "A maintainer can comment /review on the pull request for the full review."
_READ_ONLY = "Runs for forks and Dependabot have a read-only token, so nothing was posted."


def run(args: argparse.Namespace) -> int:
    event: Event | Queued | Skip | None = None
    outcome = Outcome(Report("failed", notes=("The run stopped before it had a result; the job's log says why.",)))
    # A runner that shuts down sends SIGTERM. Handled like a cancellation, it does not leave the status `pending`.
    usual_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        event = read_event(os.environ)
        outcome = _respond(event, os.environ)
    except QuorumError as error:
        outcome = Outcome(Report("failed", notes=(str(error),)))
        raise
    finally:
        signal.signal(signal.SIGTERM, usual_handler)
        leave_results(outcome, os.environ)
    # A reply's job shows on the pull request, where no later run would replace it, so open findings do not fail it.
    is_reply = isinstance(event, Event) and event.comment is not None and event.comment.thread is not None
    return replace(outcome.report, findings=()).exit_code if is_reply else outcome.report.exit_code


def _respond(event: Event | Queued | Skip, environ: Mapping[str, str]) -> Outcome:
    if isinstance(event, Skip):
        return _skipped(event)

    # Most comments start nothing, so the engine is imported only now.
    from quorum_review.github.action.dispatch import handle
    from quorum_review.github.action.settings import read_inputs
    from quorum_review.render.progress import live_progress

    with live_progress() as progress:
        outcome = handle(event, read_inputs(environ), progress)
    if isinstance(outcome, Skip):
        return _skipped(outcome)
    return replace(outcome, report=_judged(outcome, restricted=isinstance(event, Event) and event.restricted))


def _skipped(skip: Skip) -> Outcome:
    return Outcome(Report("skipped", notes=(skip.reason,)))


def _judged(outcome: Outcome, *, restricted: bool) -> Report:
    """Being unable to post fails the run, unless GitHub withholds write access from it by design."""
    report, error = outcome.report, outcome.error
    if error and error.status == 403 and restricted:
        return noting(report, f"{_READ_ONLY} {_ASK_A_MAINTAINER}")
    if error:
        return failing(report, str(error))
    return noting(report, _ASK_A_MAINTAINER) if restricted and report.patterns_only else report
