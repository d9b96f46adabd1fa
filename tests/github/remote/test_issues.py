import pytest

from quorum_review.github.remote.pull_request import read_pull
from quorum_review.scope.change import Issue
from support.loopback import Response


@pytest.mark.parametrize(
    "second",
    [
        Response(403, {"message": "Resource not accessible by integration"}),
        Response(410, {"message": "This issue was deleted"}),
        Response(200, {"title": "A pull request", "pull_request": {"url": "..."}}),
        Response(200, {"title": "Moved", "repository_url": "https://api.github.com/repos/acme/private"}),
    ],
)
def test_only_readable_issues_of_this_repository_are_kept_and_three_are_asked_for(serve, second):
    hub = serve({"a.py": "x = 1\n"})
    hub.pull.description = "Fixes #7, fixes #8, fixes #9, fixes #10"
    hub.on("GET /issues/[79]", lambda _: Response(200, {"title": "Returns", "body": None}), times=2)
    hub.on("GET /issues/8", lambda _: second)
    issues = read_pull(hub.pull.url, hub.environment()).change.issues
    assert issues == (
        Issue(7, "Returns", ""),
        Issue(9, "Returns", ""),
    )
    assert "GET /issues/10" not in hub.requests
