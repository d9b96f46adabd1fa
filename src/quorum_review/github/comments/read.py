"""Reading a pull request's comments: the bot's own, and what people have said on lines of the diff."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from quorum_review.config import FailOn
from quorum_review.findings import Finding, Place
from quorum_review.github.api.client import Client
from quorum_review.github.comments.access import access_of, thumbed_down_by
from quorum_review.github.comments.markers import VERSION, Marker, find_marker
from quorum_review.github.comments.slash_command import parse_command
from quorum_review.github.remote.pull_request import Header
from quorum_review.history.dismissals import apply_dismissals, with_clicks
from quorum_review.history.human_comments import Remark
from quorum_review.history.records import Dismissal, Record, State, read_stored
from quorum_review.report import Status

_COMMENT = "fullDatabaseId url body viewerDidAuthor author { __typename login }"
_PAGE = "pageInfo { hasNextPage endCursor }"
_LISTS = {
    "comments": f"{_PAGE} nodes {{ {_COMMENT} }}",
    "reviewThreads": f"""{_PAGE} nodes {{
        id path line startLine diffSide isResolved resolvedBy {{ login }} MORE
        opening: comments(first: 1) {{ nodes {{ {_COMMENT} reactionGroups {{ content reactors {{ totalCount }} }} }} }}
        latest: comments(last: 50) {{ nodes {{ {_COMMENT} }} }}
    }}""",
}
_OLD_HEADINGS: dict[str, Status] = {
    "## Review complete": "complete",
    "## Partial review": "partial",
    "## Review failed": "failed",
}
_OLD_VERDICT = re.compile(r"at or above (critical|high|medium|low) \(fail_on\)")

Lists = dict[str, list[Any]]  # the nodes of a pull request's comments and of its threads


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
    resolved_by: str = ""  # a login, if GitHub gives one
    thumbed_down_by: tuple[str, ...] = ()

    @property
    def clicks(self) -> list[Dismissal]:
        resolves = [Dismissal(thread=self.comment_id, how="resolved", by=self.resolved_by)]
        thumbs = [Dismissal(thread=self.comment_id, how="thumbs-down", by=login) for login in self.thumbed_down_by]
        return (resolves if self.resolved_by_person else []) + thumbs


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
    may_write: Mapping[str, bool | None] = field(default_factory=dict)  # for those whose clicks it matters to
    fail_on: Mapping[str, FailOn] = field(default_factory=dict)  # by finding, where several jobs are read at once

    @cached_property
    def thread_of(self) -> dict[str, Thread]:
        """The latest thread of each finding, by the finding's id."""
        return {thread.record.id: thread for thread in self.threads}

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """The summary knows where each finding was last seen; a thread has its words and what people made of it."""
        records = {record.id: record for record in self.state.records}
        for key, thread in self.thread_of.items():
            own = thread.record
            known = records.get(key, own)
            records[key] = known.updated(
                explanation=own.explanation,
                wordings=own.wordings,
                vote=own.vote,
                ballots=own.ballots,
                withdrawn=known.withdrawn or own.withdrawn,
                owed=False,
                said_in=None,
            )
        return tuple(
            judged
            for key, record in records.items()
            for judged in apply_dismissals([self._with_clicks(record)], self.fail_on.get(key, self.state.fail_on))
        )

    def remark_for(self, record: Record) -> Remark | None:
        return next((remark for remark in self.remarks if remark.id == record.said_in), None)

    def opening_comment(self, record: Record) -> int | None:
        """The id of the comment that opens the finding's latest thread, be it the bot's or a person's."""
        thread, remark = self.thread_of.get(record.id), self.remark_for(record)
        return thread.comment_id if thread else remark.thread if remark else None

    def _with_clicks(self, record: Record) -> Record:
        """A person's thread that stands in for the bot's dismisses the finding as the bot's own would."""
        earlier = record.dismissals
        if thread := self.thread_of.get(record.id):
            clicks = [click for other in self.threads if other.record.id == record.id for click in other.clicks]
            earlier += tuple(click for click in thread.record.dismissals if click.lapsed and click.how == "resolved")
        elif remark := self.remark_for(record):
            clicks = [Dismissal(thread=remark.thread, how="resolved", by=remark.resolved_by)] if remark.resolved else []
        elif record.said_in is None:
            return record
        else:  # the person's comment has been deleted
            record, clicks = record.updated(said_in=None, owed=True), []
        return with_clicks(record, clicks, earlier, self.may_write)

    @property
    def answers_cost_usd(self) -> float:
        """What the panels have cost. They leave the summary alone, so their answers' markers hold it."""
        return sum(float(cost[1]) for note in self.notes if (cost := re.search(rb" (\d+\.\d+)$", note)))

    @property
    def open_findings(self) -> tuple[Finding, ...]:
        return tuple(record.finding for record in self.records if record.fate == "open")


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


def read_lists(client: Client, numbers: Sequence[int], more: str = "") -> dict[int, tuple[str, Lists]]:
    """Each pull request's head commit and lists, all in one request unless a list has more pages.

    `more` selects further fields of a thread.
    """
    heads: dict[int, str] = {}
    lists: dict[int, Lists] = {number: {name: [] for name in _LISTS} for number in numbers}
    cursors: dict[tuple[int, str], str | None] = {(number, name): None for number in numbers for name in _LISTS}
    while cursors:
        selection = " ".join(  # GraphQL joins the selections that have one alias
            f"p{n}: pullRequest(number: {n}) {{ headRefOid {name}(first: 100, after: ${name}{n}) {{ {fields} }} }}"
            for n, name in cursors
            for fields in [_LISTS[name].replace("MORE", more)]
        )
        reply = client.query(selection, **{f"{name}{number}": cursor for (number, name), cursor in cursors.items()})
        pages = {(number, name): reply[f"p{number}"][name] for number, name in cursors}
        for (number, name), page in pages.items():
            heads[number] = reply[f"p{number}"]["headRefOid"]
            lists[number][name] += filter(None, page["nodes"])
        cursors = {key: page["pageInfo"]["endCursor"] for key, page in pages.items() if page["pageInfo"]["hasNextPage"]}
    return {number: (heads[number], lists[number]) for number in numbers}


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


@dataclass(frozen=True)
class Target:
    client: Client
    header: Header
    name: str = ""  # the `name` input, which gives a job its own summary, threads and status
    rules_commit: str = ""  # the base branch's tip, for links to rules
    ends_gate: bool = False  # the run was told `fail_on: never`, which is more than having no `fail_on`

    def fail_on(self, own: FailOn, state: State) -> FailOn:
        """What the summary judges by. A run with no `fail_on` of its own goes by that of the last run to have one."""
        return state.fail_on if own == "never" and not self.ends_gate else own

    def read(self, *, reactions: bool = True) -> Conversation:
        return read_conversation(self.client, self.header.number, name=self.name, reactions=reactions)


def summary_state(marker: Marker) -> State:
    """Earlier releases showed the status and `fail_on` without storing them. A damaged state is an empty one."""
    if (state := read_stored(State, marker.data)) is None:
        return State()
    if state.fail_on == "never" and (verdict := _OLD_VERDICT.search("\n".join(marker.text.split("\n")[:3]))):
        state = state.updated(fail_on=verdict[1])
    headed = (status for heading, status in _OLD_HEADINGS.items() if marker.text.startswith(heading))
    return state.updated(status=state.status or next(headed, None))
