"""What a run has to show for itself, whether or not all of it reached the pull request."""

from dataclasses import dataclass

from quorum_review.github.api.client import GitHubError
from quorum_review.render.links import Links
from quorum_review.render.markdown import Ledger
from quorum_review.report import Report


@dataclass(frozen=True)
class Outcome:
    report: Report  # its findings are all that are open
    links: Links | None = None
    ledger: Ledger | None = None
    error: GitHubError | None = None  # why not all of it is on the pull request
    answer: str = ""  # Markdown: the reply to a comment, where that took the place of a review
    summary_url: str | None = None
