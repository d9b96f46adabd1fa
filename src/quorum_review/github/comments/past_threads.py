"""The review threads of many pull requests, with who said what, in few requests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from quorum_review.github.api.client import Client
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.query import read_lists
from quorum_review.github.comments.read import conversation_from

_MORE = """isOutdated
    opening: comments(first: 1) { nodes {
        authorAssociation diffHunk reactions(content: THUMBS_DOWN, first: 10) { nodes { user { login } } }
    } }
    latest: comments(last: 50) { nodes { authorAssociation } }"""


@dataclass(frozen=True)
class PastComment:
    id: int
    url: str
    text: str
    person: str  # empty for a bot or a deleted account
    by_owner: bool  # of the repository


@dataclass(frozen=True)
class PastThread:
    path: str
    diff: str
    outdated: bool  # its lines changed after it was opened
    opening: PastComment
    replies: tuple[PastComment, ...]
    resolved_by: str
    thumbed_down_by: tuple[str, ...]

    @property
    def closed_by(self) -> set[str]:
        return {login for login in (self.resolved_by, *self.thumbed_down_by) if login and not login.endswith("[bot]")}


def read_past(client: Client, numbers: Sequence[int], bot: str) -> dict[int, tuple[Conversation, list[PastThread]]]:
    """The findings of every job, with no thumbs-down counted yet, and all the threads."""
    return {
        number: (
            conversation_from(head_commit, lists, bot, None),
            [_thread(node) for node in lists["reviewThreads"] if node["opening"]["nodes"]],
        )
        for number, (head_commit, lists) in read_lists(client, numbers, _MORE).items()
    }


def _thread(node: Any) -> PastThread:
    first = node["opening"]["nodes"][0]
    opening, latest = _comment(first), map(_comment, filter(None, node["latest"]["nodes"]))
    accounts = [reaction["user"] for reaction in first["reactions"]["nodes"] if reaction]
    return PastThread(
        path=node["path"],
        diff=first["diffHunk"] or "",
        outdated=node["isOutdated"],
        opening=opening,
        replies=tuple(comment for comment in latest if comment.id != opening.id),
        resolved_by=(node["resolvedBy"] or {}).get("login", ""),
        thumbed_down_by=tuple(account["login"] for account in accounts if account),
    )


def _comment(node: Any) -> PastComment:
    author = node["author"] or {}
    person = author["login"] if author.get("__typename") == "User" else ""
    return PastComment(
        int(node["fullDatabaseId"]), node["url"], node["body"], person, node["authorAssociation"] == "OWNER"
    )
