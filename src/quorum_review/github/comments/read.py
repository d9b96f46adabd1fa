"""Reading a pull request's comments: the bot's own, and what people have said on lines of the diff."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from quorum_review.findings import Place
from quorum_review.github.api.client import Client
from quorum_review.github.comments.access import access_of, thumbed_down_by
from quorum_review.github.comments.conversation import Conversation, Thread
from quorum_review.github.comments.markers import VERSION, Marker, find_marker
from quorum_review.github.comments.query import Lists, read_lists
from quorum_review.github.comments.slash_command import parse_command
from quorum_review.history.human_comments import Remark
from quorum_review.history.records import Dismissal, Record, State, read_stored
from quorum_review.report import Status

_OLD_HEADINGS: dict[str, Status] = {
    "## Review complete": "complete",
    "## Partial review": "partial",
    "## Review failed": "failed",
}
_OLD_VERDICT = re.compile(r"at or above (critical|high|medium|low) \(fail_on\)")


def read_conversation(
    client: Client, number: int, bot: str | None = None, *, name: str | None = "", reactions: bool = True
) -> Conversation:
    """Markers count in the comments of the token's owner or, for a reader with another token, of `bot`.

    A `name` of None reads the findings of every job. Leaving out `reactions` saves requests, but misses dismissals.
    """
    conversation = conversation_from(*read_lists(client, [number])[number], bot, name)
    if not reactions:
        return conversation
    stored = (*conversation.state.records, *(thread.record for thread in conversation.threads))
    earlier = [click for record in stored for click in record.dismissals]
    threads = tuple(_with_reactions(client, number, list(conversation.threads), earlier))
    return _with_access(client, replace(conversation, threads=threads))


def conversation_from(head_commit: str, lists: Lists, bot: str | None, name: str | None) -> Conversation:
    replies = [comment for node in lists["reviewThreads"] for comment in node["latest"]["nodes"]]
    markers = [marker for comment in (*lists["comments"], *replies) if (marker := _own_marker(comment, bot))]
    summaries = _first_summaries(lists["comments"], bot, name)
    summary, state = summaries[0] if summaries else (None, State())
    state = state.updated(records=tuple(record for _, each in summaries for record in each.records))
    threads = [thread for node in lists["reviewThreads"] if (thread := _thread(node, bot, name))]
    return Conversation(
        head_commit=head_commit,
        summary_id=int(summary["fullDatabaseId"]) if summary else None,
        summary_url=summary["url"] if summary else None,
        state=state,
        threads=tuple(sorted(threads, key=lambda thread: thread.comment_id)),
        notes=frozenset(marker.data for marker in markers if marker.kind == "note"),
        has_newer_markers=any(marker.version > VERSION and _is_of(marker, marker.kind, name) for marker in markers),
        remarks=tuple(remark for node in lists["reviewThreads"] for remark in _remarks(node)),
        fail_on={record.id: each.fail_on for _, each in summaries for record in each.records},
    )


def _with_access(client: Client, conversation: Conversation) -> Conversation:
    """Whoever had write access when they dismissed a finding is not asked about again for it."""
    clicks = [c for record in conversation.records for c in record.dismissals if c.how != "resolved" or not c.lapsed]
    unconfirmed = {click.by for click in clicks if not click.may_write}
    return replace(conversation, may_write={login: access_of(client, login) for login in sorted(unconfirmed)})


def _own_marker(comment: Any, bot: str | None) -> Marker | None:
    """A personal token shares its account with a person, whose own comments may hold a pasted marker."""
    author = comment["author"] or {}
    own = comment["viewerDidAuthor"] if bot is None else _account(author) == _account({"login": bot})
    marker = find_marker(comment["body"]) if own else None
    return marker if marker and (marker.sealed or author.get("__typename") == "Bot") else None


def _account(actor: Any) -> str:
    return str((actor or {}).get("login", "")).lower().removesuffix("[bot]")


def _is_of(marker: Marker, kind: str, name: str | None) -> bool:
    return marker.kind == kind and (name is None or marker.name == name.lower())


def _first_summaries(comments: list[Any], bot: str | None, name: str | None) -> list[tuple[Any, State]]:
    """Each job's first summary comment, with its state."""
    first: dict[str, tuple[Any, State]] = {}
    for comment in comments:
        marker = _own_marker(comment, bot)
        if marker and marker.version == VERSION and _is_of(marker, "summary", name) and marker.name not in first:
            first[marker.name] = comment, summary_state(marker)
    return list(first.values())


def _thread(node: Any, bot: str | None, name: str | None) -> Thread | None:
    opening = next(iter(node["opening"]["nodes"]), None)
    marker = opening and _own_marker(opening, bot)
    if not (opening and marker and _is_of(marker, "finding", name) and (record := read_stored(Record, marker.data))):
        return None
    reactions = {group["content"]: group["reactors"]["totalCount"] for group in opening["reactionGroups"] or ()}
    return Thread(
        id=node["id"],
        comment_id=int(opening["fullDatabaseId"]),
        url=opening["url"],
        text=marker.text,
        record=record,
        resolved=node["isResolved"],
        # Resolving a thread that is marked as fixed or withdrawn only tidies up, whoever does it.
        resolved_by_person=node["isResolved"] and not _resolver(node).endswith("[bot]") and not record.is_settled,
        resolved_by=_resolver(node),
        thumbs_up=reactions.get("THUMBS_UP", 0),
        thumbs_down=reactions.get("THUMBS_DOWN", 0),
        replies=tuple(reply["body"] for reply in node["latest"]["nodes"] if not _own_marker(reply, bot)),
    )


def _resolver(node: Any) -> str:
    return str((node["resolvedBy"] or {}).get("login", ""))


def _remarks(node: Any) -> Iterator[Remark]:
    opening = next(iter(node["opening"]["nodes"]), None)
    if not opening or find_marker(opening["body"]):
        return
    line = node["line"]
    place = Place(node["path"], node["startLine"] or line, line, node["diffSide"]) if line else None
    for comment in {c["fullDatabaseId"]: c for c in (opening, *node["latest"]["nodes"])}.values():
        author, body = comment["author"] or {}, comment["body"]
        if author.get("__typename") == "User" and not find_marker(body) and not parse_command(body):
            ids = int(comment["fullDatabaseId"]), int(opening["fullDatabaseId"])
            yield Remark(*ids, author["login"], comment["url"], body, place, node["isResolved"], _resolver(node))


def _with_reactions(client: Client, number: int, threads: list[Thread], earlier: list[Dismissal]) -> Iterator[Thread]:
    """Both APIs count reactions. A thumbs-down that either shows is honoured."""
    comments = client.pages(f"/pulls/{number}/comments") if threads else ()
    counts = {comment["id"]: comment.get("reactions") or {} for comment in comments}
    for thread in threads:
        up, down = (counts.get(thread.comment_id, {}).get(content, 0) for content in ("+1", "-1"))
        up, down = max(thread.thumbs_up, up), max(thread.thumbs_down, down)
        logins = thumbed_down_by(client, thread.comment_id, earlier) if down else ()
        yield replace(thread, thumbs_up=up, thumbs_down=down, thumbed_down_by=logins)


def summary_state(marker: Marker) -> State:
    """Earlier releases showed the status and `fail_on` without storing them. A damaged state is an empty one."""
    if (state := read_stored(State, marker.data)) is None:
        return State()
    if state.fail_on == "never" and (verdict := _OLD_VERDICT.search("\n".join(marker.text.split("\n")[:3]))):
        state = state.updated(fail_on=verdict[1])
    headed = (status for heading, status in _OLD_HEADINGS.items() if marker.text.startswith(heading))
    return state.updated(status=state.status or next(headed, None))
