"""Who has resolved or thumbed down a finding, and who has write access."""

from collections.abc import Sequence
from functools import lru_cache
from urllib.parse import quote

from quorum_review.github.api.client import Client, GitHubError
from quorum_review.history.records import Dismissal


@lru_cache(maxsize=1024)
def may_write(client: Client, login: str) -> bool:
    """A client lasts for one run, which thus asks once about each person."""
    try:
        return client.get(f"/collaborators/{quote(login, safe='')}/permission")["permission"] in ("admin", "write")
    except GitHubError as error:
        if error.status == 404:
            return False
        raise


def access_of(client: Client, login: str) -> bool | None:
    """None if GitHub does not say."""
    try:
        return may_write(client, login) if login else None
    except GitHubError:
        return None


def thumbed_down_by(client: Client, comment_id: int, earlier: Sequence[Dismissal]) -> tuple[str, ...]:
    """For a comment that has a thumbs-down. If GitHub names nobody, those known from before, or else one empty name."""
    try:
        reactions = list(client.pages(f"/pulls/comments/{comment_id}/reactions", content="-1"))
    except GitHubError:
        reactions = []
    named = [(reaction["user"] or {}).get("login", "") for reaction in reactions if reaction["content"] == "-1"]
    known = [click.by for click in earlier if (click.thread, click.how) == (comment_id, "thumbs-down")]
    return tuple(dict.fromkeys(named or known or [""]))
