"""What a run has to show for itself, whether or not all of it reached the pull request."""

from dataclasses import dataclass, replace

from quorum_review.github.client import GitHubError
from quorum_review.render.markdown import Ledger, Links
from quorum_review.report import Report


@dataclass(frozen=True)
class Outcome:
    report: Report  # its findings are all that are open
    links: Links | None = None
    ledger: Ledger | None = None
    error: GitHubError | None = None  # why not all of it is on the pull request
    answer: str = ""  # Markdown: the reply to a comment, where that took the place of a review
    summary_url: str | None = None


def noting(report: Report, *notes: str) -> Report:
    return replace(report, notes=(*report.notes, *notes))


def failing(report: Report, cause: str) -> Report:
    return replace(report, status="failed", notes=(cause, *report.notes))
