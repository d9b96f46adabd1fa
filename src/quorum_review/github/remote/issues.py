"""Reading the issues that a pull request closes."""

from quorum_review.errors import ServiceError
from quorum_review.github.api.client import Client
from quorum_review.parallel import in_parallel
from quorum_review.scope.change import Issue
from quorum_review.scope.description import closed_issues

_MOST_ISSUES = 3


def read_closed_issues(client: Client, description: str) -> tuple[Issue, ...]:
    """A request each. One that cannot be read is left out: a workflow need not have the permission `issues: read`."""
    numbers = closed_issues(description, client.address.repository, client.address.server_url)[:_MOST_ISSUES]
    return tuple(filter(None, in_parallel(lambda number: _read(client, number), numbers)))


def _read(client: Client, number: int) -> Issue | None:
    try:
        issue = client.get(f"/issues/{number}")
    except ServiceError:
        return None
    # GitHub also answers for a pull request, and redirects to an issue that was moved to another repository.
    home = f"/repos/{client.address.repository}".lower()
    if issue.get("pull_request") or not (issue.get("repository_url") or home).lower().endswith(home):
        return None
    return Issue(number, issue.get("title") or "", issue.get("body") or "")
