"""The commit status, by which a run that does not show on the pull request can pass or fail it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from quorum_review.github.api.client import Client, GitHubError
from quorum_review.github.comments.outcome import Outcome
from quorum_review.render import wording
from quorum_review.report import Report, noting
from quorum_review.text import plural

StatusState = Literal["pending", "success", "failure", "error"]

_CONTEXT = "quorum-review"
_FORBIDDEN = (403, 404)  # GitHub hides what a token may not use
_NO_PERMISSION = "No commit status was set, as this run's token lacks `statuses: write`."
_SHORTFALLS = {
    "complete": "",
    "partial": "Partial review. ",
    "skipped": "Review skipped. ",
    "failed": "Review failed. ",
}


@dataclass(frozen=True)
class CommitStatus:
    """One job's status on one commit."""

    client: Client
    commit: str
    is_on: bool  # whether `fail_on` is set; if not, nothing is sent
    name: str = ""
    run_url: str | None = None

    @property
    def context(self) -> str:
        return f"{_CONTEXT}/{self.name}" if self.name else _CONTEXT

    def shows_failed_review(self) -> bool:
        """Whether an earlier run left an error on this commit, or died before it could."""
        statuses = self.client.pages(f"/commits/{self.commit}/statuses") if self.is_on else ()  # newest first
        try:
            states = (status["state"] for status in statuses if status["context"].lower() == self.context.lower())
            return next(states, None) in ("error", "pending")
        except GitHubError as error:
            if error.status in _FORBIDDEN:
                return False
            raise

    def begin(self) -> bool:
        """Set `pending`. Returns False if the token turns out to lack the permission."""
        error = self.set("pending", "Reviewing.", retry=False)
        return error is None or error.status not in _FORBIDDEN

    def conclude(self, outcome: Outcome, *, unreviewed: bool = False) -> Outcome:
        """Set the verdict. A commit that should have been reviewed and was not cannot pass."""
        state, description = verdict(replace(outcome.report, status="failed") if outcome.error else outcome.report)
        if unreviewed and state == "success":
            state, description = "error", "This commit has not been reviewed. Comment /review."
        return self.announce(outcome, state, description)

    def abandon(self) -> None:
        """Say that the run stopped without a verdict."""
        self.set("error", "Review failed. The job's log says why.")

    def announce(self, outcome: Outcome, state: StatusState, description: str) -> Outcome:
        """Set the status, and add to the outcome what went wrong with that."""
        error = self.set(state, description, outcome.summary_url)
        if error and error.status in _FORBIDDEN:
            return replace(outcome, report=noting(outcome.report, _NO_PERMISSION))
        return replace(outcome, error=outcome.error or error)

    def set(
        self, state: StatusState, description: str, url: str | None = None, *, retry: bool = True
    ) -> GitHubError | None:
        """Only the latest status of a name counts, so sending one twice does no harm."""
        if not self.is_on:
            return None
        url = url or self.run_url
        body = {"state": state, "context": self.context, "description": description, "target_url": url}
        try:
            self.client.create(f"/statuses/{self.commit}", body, repeatable=retry)
        except GitHubError as error:
            return error
        return None


def run_url(client: Client, environ: Mapping[str, str]) -> str | None:
    run, address = environ.get("GITHUB_RUN_ID"), client.address
    return f"{address.server_url}/{address.repository}/actions/runs/{run}" if run else None


def verdict(report: Report) -> tuple[StatusState, str]:
    """The state and its description, which stays within GitHub's 140 characters."""
    shortfall = _SHORTFALLS[report.status]
    if failing := [finding for finding in report.findings if finding.fails(report.fail_on)]:
        counted = f"{plural(len(failing), 'open finding')} at or above {report.fail_on}"
        return "failure", f"{shortfall}{counted}: {wording.by_severity(failing)}."
    if report.status == "failed":
        return "error", f"{shortfall}Comment /review to try again."
    subject = "undisputed" if any(finding.disputed for finding in report.findings) else "open"
    return "success", f"{shortfall}No {subject} finding at or above {report.fail_on}."
