"""Writing to a pull request, so that each thing lands exactly once."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from quorum_review.findings import Anchor, Finding
from quorum_review.github.api.client import GitHubError
from quorum_review.github.comments.conversation import Thread
from quorum_review.github.comments.markers import Kind, room_beside, with_marker
from quorum_review.github.comments.target import Target
from quorum_review.history.records import Record, pack
from quorum_review.render.escape import fit
from quorum_review.render.markdown import review_body

_MOST_ATTEMPTS = 75  # enough to sort any 25 comments; GitHub allows 80 writes a minute
_BANNER = re.compile(r"\A> \*\*(Fixed|Withdrawn|Upheld|Closed)\*\*.*\s*")
_RESOLVE = "mutation($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { id } } }"


@dataclass(frozen=True)
class Inline:
    id: str  # of its finding
    finding: Finding
    anchor: Anchor
    body: str


@dataclass
class Delivery:
    """How a set of inline comments fared. Those in neither collection were not sent, or failed for `error`."""

    landed: dict[str, str] = field(default_factory=dict)  # a URL for each finding's id
    refused: set[str] = field(default_factory=set)
    error: GitHubError | None = None
    attempts: int = 0


def post_review(
    target: Target, comments: Sequence[Inline], earlier: Sequence[Thread], summary_url: str | None
) -> Delivery:
    """One review if GitHub takes it. It refuses a whole review for one comment, without saying which."""
    delivery, old = Delivery(), {thread.id for thread in earlier}

    def send(batch: Sequence[Inline]) -> bool:
        if delivery.attempts >= _MOST_ATTEMPTS:
            return False
        delivery.attempts += 1
        url = _send_review(target, batch, old, summary_url)
        delivery.landed |= {comment.id: url for comment in batch if url}
        return bool(url)

    def halve(batch: Sequence[Inline]) -> None:
        for half in (batch[: len(batch) // 2], batch[len(batch) // 2 :]):
            if not send(half) and len(half) > 1:
                halve(half)

    try:
        if comments and not send(comments) and len(comments) > 1:
            # A refusal posts nothing, so leaving out one comment at a time still ends in a single review.
            suspects = sorted(comments, key=_likeliest_refused_first)[: _MOST_ATTEMPTS // 3]
            if not any(send([c for c in comments if c is not suspect]) for suspect in suspects) and len(comments) > 2:
                halve(comments)
        delivery.refused = {comment.id for comment in comments} - delivery.landed.keys()
    except GitHubError as error:
        delivery.error = error
    if delivery.landed:
        with suppress(GitHubError):  # the review's own URL will do until the next run
            threads = [thread for thread in target.read(reactions=False).threads if thread.id not in old]
            delivery.landed |= {t.record.id: t.url for t in threads if t.record.id in delivery.landed}
    return delivery


def _likeliest_refused_first(comment: Inline) -> tuple[bool, int]:
    """Comments on removed lines, then those on the longest ranges."""
    return comment.anchor.side == "RIGHT", comment.anchor.line - comment.anchor.end_line


def _send_review(
    target: Target, comments: Sequence[Inline], old_threads: set[str], summary_url: str | None
) -> str | None:
    """The review's URL, or None if GitHub refuses one of its comments."""
    number, ids = target.header.number, {comment.id for comment in comments}

    def find() -> dict[str, str] | None:
        threads = target.read(reactions=False).threads
        return next(({"html_url": t.url} for t in threads if t.id not in old_threads and t.record.id in ids), None)

    review = {
        "commit_id": target.header.commit,
        "event": "COMMENT",
        "body": review_body([comment.finding for comment in comments], summary_url, target.name),
        "comments": [_placed(comment) for comment in comments],
    }
    try:
        return str(target.client.create_once(f"/pulls/{number}/reviews", review, find)["html_url"])
    except GitHubError as error:
        if error.status != 422 or "pending review" in str(error).lower():
            raise
        return None


def _placed(comment: Inline) -> dict[str, Any]:
    anchor = comment.anchor
    start = {"start_line": anchor.line, "start_side": anchor.side} if anchor.line < anchor.end_line else {}
    return {
        "path": comment.finding.place.path,
        "body": comment.body,
        "line": anchor.end_line,
        "side": anchor.side,
        **start,
    }


def post_summary(target: Target, summary_id: int | None, body: str) -> tuple[int, str]:
    """Edit the summary, or create it. Returns its id and URL."""
    if summary_id is not None:
        try:
            return summary_id, target.client.edit(f"/issues/comments/{summary_id}", {"body": body})["html_url"]
        except GitHubError as error:
            if error.status != 404:  # else it was deleted a moment ago
                raise

    def find() -> dict[str, Any] | None:
        now = target.read(reactions=False)
        return None if now.summary_id in (None, summary_id) else {"id": now.summary_id, "html_url": now.summary_url}

    created = target.client.create_once(f"/issues/{target.header.number}/comments", {"body": body}, find)
    return created["id"], created["html_url"]


def post_note(target: Target, text: str, thread: int | None = None, key: str = "", cost_usd: float = 0) -> None:
    """A comment of its own, or a reply in the thread that this comment opens. By its `key`, later runs know it."""
    number, nonce = target.header.number, (key or secrets.token_hex(6)) + (f" {cost_usd:.6f}" if cost_usd else "")
    path = f"/pulls/{number}/comments/{thread}/replies" if thread else f"/issues/{number}/comments"
    body = _marked(target, text, "note", pack(nonce))
    target.client.create_once(path, {"body": body}, lambda: nonce.encode() in target.read(reactions=False).notes)


def finding_body(target: Target, text: str, record: Record) -> str:
    return _marked(target, text, "finding", record.updated(owed=False).packed())


def _marked(target: Target, text: str, kind: Kind, packed: str) -> str:
    return with_marker(fit(text, room_beside(packed, target.name)), kind, packed, target.name)


def mark_thread(target: Target, thread: Thread, record: Record) -> None:
    """Say at the top of a finding's comment what has become of it, or take that away again."""
    banner, commit = "", target.header.commit[:7]
    if record.withdrawn:
        banner = "> **Withdrawn** after a second vote.\n\n"
    elif record.gone:
        banner = f"> **Fixed**: this code is gone as of {commit}.\n\n"
    elif record.mended:
        banner = f"> **Fixed**: the verifiers found the problem gone as of {commit}.\n\n"
    elif record.retired:
        banner = "> **Closed**: its rule is not in force for this file any more.\n\n"
    elif thread.record.finding.disputed and not record.finding.disputed:
        banner = "> **Upheld** by a second vote.\n\n"
    elif upheld := re.match(r"> \*\*Upheld\*\*.*\s*", thread.text):
        banner = upheld[0]
    body = finding_body(target, banner + _BANNER.sub("", thread.text), record)
    target.client.edit(f"/pulls/comments/{thread.comment_id}", {"body": body})


def resolve_threads(target: Target, threads: Sequence[Thread]) -> tuple[set[str], bool]:
    """Returns the ids of the findings whose threads it resolved, and whether the token lacks the permission.

    That is `contents: write`, which the recommended workflow does without.
    """
    done = set()
    try:
        for thread in threads:
            target.client.graphql(_RESOLVE, id=thread.id)
            done.add(thread.record.id)
    except GitHubError as error:
        return done, error.status == 403
    return done, False
