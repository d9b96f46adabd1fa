"""Writing to a pull request, so that each thing lands exactly once."""

import re
import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from quorum_review.findings import Anchor
from quorum_review.github import client as api
from quorum_review.github.client import GitHubError
from quorum_review.github.conversation import Thread, read_conversation
from quorum_review.github.markers import pack, room_beside, with_marker
from quorum_review.github.pull import Pull
from quorum_review.github.state import Record
from quorum_review.render.escape import fit
from quorum_review.text import plural

_MOST_ATTEMPTS = 75  # enough to sort any 25 comments; GitHub allows 80 writes a minute
_MOST_SENDS = 3
_BANNER = re.compile(r"\A> \*\*(Fixed|Withdrawn|Upheld)\*\*.*\s*")
_RESOLVE = "mutation($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { id } } }"


@dataclass(frozen=True)
class Inline:
    id: str  # of its finding
    path: str
    anchor: Anchor
    body: str


@dataclass
class Delivery:
    """How a set of inline comments fared. Those in neither collection were not sent, or failed for `error`."""

    landed: dict[str, str] = field(default_factory=dict)  # a URL for each finding's id
    refused: set[str] = field(default_factory=set)
    error: GitHubError | None = None
    attempts: int = 0


def _create_once(pull: Pull, path: str, body: Mapping[str, Any], find: Callable[[], Any]) -> Any:
    """GitHub can answer with an error and still create the thing, even late, so watch for it before sending again."""
    sent = 0
    while True:
        sent += 1
        try:
            return pull.client.create(path, body)
        except GitHubError as error:
            if not error.uncertain:
                raise
            for wait in api.RETRY_PAUSES:
                api.pause(wait)
                if found := find():
                    return found
            if sent == _MOST_SENDS:
                raise


def post_review(pull: Pull, comments: Sequence[Inline], earlier: Sequence[Thread]) -> Delivery:
    """One review if GitHub takes it. It refuses a whole review for one comment, without saying which."""
    delivery, old = Delivery(), {thread.id for thread in earlier}

    def send(batch: Sequence[Inline]) -> bool:
        if delivery.attempts >= _MOST_ATTEMPTS:
            return False
        delivery.attempts += 1
        url = _send_review(pull, batch, old)
        delivery.landed |= {comment.id: url for comment in batch if url}
        return bool(url)

    def halve(batch: Sequence[Inline]) -> None:
        for half in (batch[: len(batch) // 2], batch[len(batch) // 2 :]):
            if not send(half) and len(half) > 1:
                halve(half)

    try:
        if comments and not send(comments) and len(comments) > 1:
            # A refusal posts nothing, so leaving out one comment at a time still ends in a single review.
            suspects = sorted(comments, key=lambda c: (c.anchor.side == "RIGHT", c.anchor.line - c.anchor.end_line))
            suspects = suspects[: _MOST_ATTEMPTS // 3]
            if not any(send([c for c in comments if c is not suspect]) for suspect in suspects) and len(comments) > 2:
                halve(comments)
        delivery.refused = {comment.id for comment in comments} - delivery.landed.keys()
    except GitHubError as error:
        delivery.error = error
    return delivery


def _send_review(pull: Pull, comments: Sequence[Inline], old_threads: set[str]) -> str | None:
    """The review's URL, or None if GitHub refuses one of its comments."""
    number, ids = pull.header.number, {comment.id for comment in comments}

    def find() -> dict[str, str] | None:
        threads = read_conversation(pull.client, number).threads
        return next(({"html_url": t.url} for t in threads if t.id not in old_threads and t.record.id in ids), None)

    review = {
        "commit_id": pull.header.commit,
        "event": "COMMENT",
        "body": f"quorum-review has {plural(len(comments), 'new finding')}. Its summary lists all that are open.",
        "comments": [_placed(comment) for comment in comments],
    }
    try:
        return str(_create_once(pull, f"/pulls/{number}/reviews", review, find)["html_url"])
    except GitHubError as error:
        if error.status != 422 or "pending review" in str(error).lower():
            raise
        return None


def _placed(comment: Inline) -> dict[str, Any]:
    anchor = comment.anchor
    start = {"start_line": anchor.line, "start_side": anchor.side} if anchor.line < anchor.end_line else {}
    return {"path": comment.path, "body": comment.body, "line": anchor.end_line, "side": anchor.side, **start}


def post_summary(pull: Pull, summary_id: int | None, body: str) -> None:
    number = pull.header.number
    if summary_id is not None:
        try:
            pull.client.edit(f"/issues/comments/{summary_id}", {"body": body})
            return
        except GitHubError as error:
            if error.status != 404:  # else it was deleted a moment ago
                raise

    def find() -> bool:
        return read_conversation(pull.client, number).summary_id not in (None, summary_id)

    _create_once(pull, f"/issues/{number}/comments", {"body": body}, find)


def post_note(pull: Pull, text: str, thread: int | None = None) -> None:
    """A comment of its own, or a reply in the thread that this comment opens."""
    number, nonce = pull.header.number, secrets.token_hex(6)
    path = f"/pulls/{number}/comments/{thread}/replies" if thread else f"/issues/{number}/comments"
    body = with_marker(fit(text, room_beside(pack(nonce))), "note", pack(nonce))
    _create_once(pull, path, {"body": body}, lambda: nonce.encode() in read_conversation(pull.client, number).notes)


def finding_body(text: str, record: Record) -> str:
    packed = record.but(owed=False).packed()
    return with_marker(fit(text, room_beside(packed)), "finding", packed)


def mark_thread(pull: Pull, thread: Thread, record: Record) -> None:
    """Say at the top of a finding's comment that it is fixed, withdrawn or upheld, or take that away again."""
    banner = ""
    if record.withdrawn:
        banner = "> **Withdrawn** after a second vote.\n\n"
    elif record.gone:
        banner = f"> **Fixed**: this code is gone as of {pull.header.commit[:7]}.\n\n"
    elif thread.record.finding.disputed and not record.finding.disputed:
        banner = "> **Upheld** by a second vote.\n\n"
    body = finding_body(banner + _BANNER.sub("", thread.text), record)
    pull.client.edit(f"/pulls/comments/{thread.comment_id}", {"body": body})


def resolve_threads(pull: Pull, threads: Sequence[Thread]) -> None:
    """Resolving needs `contents: write`, which the recommended workflow does without."""
    with suppress(GitHubError):
        for thread in threads:
            if not thread.resolved:
                pull.client.graphql(_RESOLVE, id=thread.id)
