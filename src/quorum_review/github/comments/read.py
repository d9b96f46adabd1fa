"""Reading a pull request's comments: the bot's own, and what people have said on lines of the diff."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from quorum_review.findings import Finding, Place
from quorum_review.github.api.client import Client
from quorum_review.github.comments.markers import VERSION, Marker, find_marker
from quorum_review.github.comments.slash_command import parse_command
from quorum_review.github.remote.pull_request import Header
from quorum_review.history.human_comments import Remark
from quorum_review.history.records import Record, State, read_stored
from quorum_review.report import Status

_COMMENT = "fullDatabaseId url body viewerDidAuthor author { __typename login }"
_PAGE = "pageInfo { hasNextPage endCursor }"
_LISTS = {
    "comments": f"{_PAGE} nodes {{ {_COMMENT} }}",
    "reviewThreads": f"""{_PAGE} nodes {{
        id path line startLine diffSide isResolved resolvedBy {{ login }}
        opening: comments(first: 1) {{ nodes {{ {_COMMENT} reactionGroups {{ content reactors {{ totalCount }} }} }} }}
        latest: comments(last: 50) {{ nodes {{ {_COMMENT} }} }}
    }}""",
}
_OLD_HEADINGS: dict[str, Status] = {
    "## Review complete": "complete",
    "## Partial review": "partial",
    "## Review failed": "failed",
}


@dataclass(frozen=True)
class Thread:
    """A review thread that the bot opened for a finding."""

    id: str
    comment_id: int
    url: str
    text: str
    record: Record  # as the opening comment's marker has it
    resolved: bool = False
    resolved_by_person: bool = False
    thumbs_up: int = 0
    thumbs_down: int = 0
    replies: tuple[str, ...] = ()  # what others said, oldest first


@dataclass(frozen=True)
class Conversation:
    """What one job sees. The summaries and threads of jobs with other names are not in it."""

    head_commit: str
    summary_id: int | None
    state: State
    threads: tuple[Thread, ...]  # oldest first
    notes: frozenset[bytes]  # the data in the markers of the bot's other comments
    has_newer_markers: bool
    summary_url: str | None = None
    remarks: tuple[Remark, ...] = ()

    @property
    def thread_of(self) -> dict[str, Thread]:
        """The latest thread of each finding, by the finding's id."""
        return {thread.record.id: thread for thread in self.threads}

    @property
    def records(self) -> tuple[Record, ...]:
        """The summary knows where each finding was last seen; a thread has its words and what people made of it."""
        records = {record.id: self._with_remark(record) for record in self.state.records}
        for key, thread in self.thread_of.items():
            own, threads = thread.record, [other for other in self.threads if other.record.id == key]
            known = records.get(key, own)
            records[key] = known.updated(
                explanation=own.explanation,
                wordings=own.wordings,
                vote=own.vote,
                ballots=own.ballots,
                withdrawn=known.withdrawn or own.withdrawn,
                dismissed=any(other.resolved_by_person for other in threads),
                rejected=any(other.thumbs_down for other in threads),
                owed=thread.resolved and own.fixed,  # nobody looks in a resolved thread, should the code come back
            )
        return tuple(records.values())

    def remark_for(self, record: Record) -> Remark | None:
        return next((remark for remark in self.remarks if remark.id == record.said_in), None)

    def _with_remark(self, record: Record) -> Record:
        """A person's thread that stands in for the bot's dismisses the finding as the bot's own would."""
        if record.said_in is None:
            return record
        if remark := self.remark_for(record):
            return record.updated(dismissed=remark.resolved)
        return record.updated(said_in=None, dismissed=False, owed=True)  # the comment has been deleted

    @property
    def open_findings(self) -> tuple[Finding, ...]:
        return tuple(record.finding for record in self.records if record.fate == "open")


def read_conversation(
    client: Client, number: int, bot: str | None = None, *, name: str | None = "", reactions: bool = True
) -> Conversation:
    """Markers count in the comments of the token's owner or, for a reader with another token, of `bot`.

    A `name` of None reads the findings of every job. Leaving out `reactions` saves a request.
    """
    head_commit, lists = _read_lists(client, number)
    replies = [comment for node in lists["reviewThreads"] for comment in node["latest"]["nodes"]]
    markers = [marker for comment in (*lists["comments"], *replies) if (marker := _own_marker(comment, bot))]
    summaries = _first_summaries(lists["comments"], bot, name)
    summary, state = summaries[0] if summaries else (None, State())
    state = state.updated(records=tuple(record for _, each in summaries for record in each.records))
    threads = [thread for node in lists["reviewThreads"] if (thread := _thread(node, bot, name))]
    threads = list(_with_reaction_counts(client, number, threads)) if reactions else threads
    return Conversation(
        head_commit=head_commit,
        summary_id=int(summary["fullDatabaseId"]) if summary else None,
        summary_url=summary["url"] if summary else None,
        state=state,
        threads=tuple(sorted(threads, key=lambda thread: thread.comment_id)),
        notes=frozenset(marker.data for marker in markers if marker.kind == "note"),
        has_newer_markers=any(marker.version > VERSION and _is_of(marker, marker.kind, name) for marker in markers),
        remarks=tuple(remark for node in lists["reviewThreads"] for remark in _remarks(node)),
    )


def _read_lists(client: Client, number: int) -> tuple[str, dict[str, list[Any]]]:
    lists: dict[str, list[Any]] = {name: [] for name in _LISTS}
    cursors: dict[str, str | None] = dict.fromkeys(_LISTS)
    while cursors:
        selection = " ".join(f"{name}(first: 100, after: ${name}) {{ {_LISTS[name]} }}" for name in cursors)
        pull = client.query(f"pullRequest(number: {number}) {{ headRefOid {selection} }}", **cursors)["pullRequest"]
        for name in cursors:
            lists[name] += filter(None, pull[name]["nodes"])
        pages = {name: pull[name]["pageInfo"] for name in cursors}
        cursors = {name: page["endCursor"] for name, page in pages.items() if page["hasNextPage"]}
    return pull["headRefOid"], lists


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
    resolver = node["resolvedBy"]
    by_a_bot = bool(resolver) and resolver["login"].endswith("[bot]")
    # Resolving a thread that is marked as fixed or withdrawn only tidies up, whoever does it.
    was_closed = record.fixed or record.withdrawn
    reactions = {group["content"]: group["reactors"]["totalCount"] for group in opening["reactionGroups"] or ()}
    return Thread(
        id=node["id"],
        comment_id=int(opening["fullDatabaseId"]),
        url=opening["url"],
        text=marker.text,
        record=record,
        resolved=node["isResolved"],
        resolved_by_person=node["isResolved"] and not by_a_bot and not was_closed,
        thumbs_up=reactions.get("THUMBS_UP", 0),
        thumbs_down=reactions.get("THUMBS_DOWN", 0),
        replies=tuple(reply["body"] for reply in node["latest"]["nodes"] if not _own_marker(reply, bot)),
    )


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
            yield Remark(*ids, author["login"], comment["url"], body, place, node["isResolved"])


def _with_reaction_counts(client: Client, number: int, threads: list[Thread]) -> Iterator[Thread]:
    """Both APIs count reactions. A thumbs-down that either shows is honoured."""
    comments = client.pages(f"/pulls/{number}/comments") if threads else ()
    counts = {comment["id"]: comment.get("reactions") or {} for comment in comments}
    for thread in threads:
        up, down = (counts.get(thread.comment_id, {}).get(content, 0) for content in ("+1", "-1"))
        yield replace(thread, thumbs_up=max(thread.thumbs_up, up), thumbs_down=max(thread.thumbs_down, down))


@dataclass(frozen=True)
class Target:
    client: Client
    header: Header
    name: str = ""  # the `name` input, which gives a job its own summary, threads and status
    rules_commit: str = ""  # the base branch's tip, for links to rules

    def read(self, *, reactions: bool = True) -> Conversation:
        return read_conversation(self.client, self.header.number, name=self.name, reactions=reactions)


def summary_state(marker: Marker) -> State:
    """The first release stored no status, but its summary's heading gives one. A damaged state is an empty one."""
    state = read_stored(State, marker.data)
    if state is None or state.status:
        return state or State()
    headed = (status for heading, status in _OLD_HEADINGS.items() if marker.text.startswith(heading))
    return state.updated(status=next(headed, None))
