"""Reading a team's decisions from its pull requests. Nothing is written to GitHub."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from quorum_review.github.api.client import Client, GitHubError
from quorum_review.github.comments.access import may_write
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.markers import find_marker
from quorum_review.github.comments.past_threads import PastComment, PastThread, read_past
from quorum_review.github.comments.slash_command import parse_command
from quorum_review.learning.sources import History, Source
from quorum_review.parallel import in_parallel
from quorum_review.text import plural

_PULLS_IN_A_REQUEST = 10
_AT_ONCE = 8


@dataclass(frozen=True)
class _Pull:
    number: int
    url: str
    author: str
    abandoned: bool
    conversation: Conversation
    threads: Sequence[PastThread]


def gather(client: Client, listed: Sequence[Any], bot: str) -> History:
    """`listed` are pull requests as GitHub lists them. It is an error only if none of them can be read."""
    listed = sorted(listed, key=lambda pull: -pull["number"])
    groups = [listed[start : start + _PULLS_IN_A_REQUEST] for start in range(0, len(listed), _PULLS_IN_A_REQUEST)]
    results = in_parallel(lambda group: _read(client, group, bot), groups, _AT_ONCE)
    pulls = [pull for result in results if isinstance(result, list) for pull in result]
    errors = [result for result in results if isinstance(result, GitHubError)]
    if errors and not pulls:
        raise errors[0]
    gaps = [f"Not read: {plural(len(listed) - len(pulls), 'pull request')}. {error}" for error in errors[:1]]
    writers = _writers(client, pulls, gaps)
    sources = [source for pull in pulls for source in (*_findings(pull, writers), *_comments(pull, writers))]
    return History(len(pulls), tuple(sources), tuple(gaps))


def _read(client: Client, listed: Sequence[Any], bot: str) -> list[_Pull] | GitHubError:
    try:
        past = read_past(client, [pull["number"] for pull in listed], bot)
    except GitHubError as error:
        return error
    return [
        _Pull(
            number=pull["number"],
            url=pull["html_url"],
            author=(pull["user"] or {}).get("login", ""),
            abandoned=pull["state"] == "closed" and not pull.get("merged_at"),
            conversation=past[pull["number"]][0],
            threads=past[pull["number"]][1],
        )
        for pull in listed
    ]


def _writers(client: Client, pulls: Sequence[_Pull], gaps: list[str]) -> set[str]:
    """Being a member or a collaborator does not show write access, so only the owner counts without asking."""
    threads = [thread for pull in pulls for thread in _telling_threads(pull)]
    comments = [comment for thread in threads for comment in (thread.opening, *thread.replies) if comment.person]
    owners = {comment.person for comment in comments if comment.by_owner}
    people = {*(comment.person for comment in comments), *(login for one in threads for login in one.closed_by)}

    def ask(login: str) -> bool | GitHubError:
        try:
            return may_write(client, login)
        except GitHubError as error:
            return error

    asked = sorted(people - owners)
    answers = dict(zip(asked, in_parallel(ask, asked, _AT_ONCE), strict=True))
    if errors := [answer for answer in answers.values() if isinstance(answer, GitHubError)]:
        why = "Use the token of someone who has it." if errors[0].status == 403 else str(errors[0])
        whose = plural(len(errors), "account")
        gaps.append(f"Not read: the words of {whose}, as GitHub did not say who has write access. {why}")
    return owners | {login for login, answer in answers.items() if answer is True}


def _telling_threads(pull: _Pull) -> list[PastThread]:
    """Those in which it matters who has write access."""
    conversation = pull.conversation
    findings = {conversation.opening_comment(record): record for record in conversation.records}
    return [
        thread
        for thread in pull.threads
        if _led_to_a_change(pull, thread)
        or (thread.opening.id in findings and (thread.closed_by or findings[thread.opening.id].withdrawn))
    ]


def _findings(pull: _Pull, writers: Collection[str]) -> Iterator[Source]:
    """An objection takes write access. Anyone can give a thumbs-down, though, and any author can resolve a thread."""
    threads = {thread.opening.id: thread for thread in pull.threads}
    own = tuple(
        replace(one, thumbed_down_by=tuple(who for who in threads[one.comment_id].thumbed_down_by if who in writers))
        for one in pull.conversation.threads
    )
    conversation = replace(pull.conversation, threads=own, may_write=dict.fromkeys(writers, True))
    for record in conversation.records:
        thread = threads.get(conversation.opening_comment(record) or 0)
        url, text = thread.opening.url if thread else pull.url, f"{record.title}\n{record.explanation}".strip()
        source = Source("fixed", pull.number, url, record.spots[0].path, text, (), "", record.rule, record.severity)
        if record.fate == "fixed":
            yield source
        elif thread and record.turned_down:
            said = _said(pull, thread, writers)
            if record.withdrawn or said or thread.closed_by.intersection(writers):
                yield replace(
                    source, kind="withdrawn" if record.withdrawn else "dismissed", said=said, code=thread.diff
                )


def _comments(pull: _Pull, writers: Collection[str]) -> Iterator[Source]:
    for thread in pull.threads:
        if _led_to_a_change(pull, thread) and thread.opening.person in writers:
            said = _said(pull, thread, writers)
            yield Source(
                "comment", pull.number, thread.opening.url, thread.path, thread.opening.text, said, thread.diff
            )


def _led_to_a_change(pull: _Pull, thread: PastThread) -> bool:
    by_a_reviewer = thread.opening.person not in ("", pull.author) and bool(_words(thread.opening))
    return by_a_reviewer and thread.outdated and not pull.abandoned


def _said(pull: _Pull, thread: PastThread, writers: Collection[str]) -> tuple[tuple[str, str], ...]:
    replies = (reply for reply in thread.replies if reply.person in writers and _words(reply))
    return tuple(("author" if reply.person == pull.author else "reviewer", _words(reply)) for reply in replies)


def _words(comment: PastComment) -> str:
    """With a personal token the bot writes under a person's name, and only its marker tells them apart."""
    if find_marker(comment.text):
        return ""
    command = parse_command(comment.text)
    return (command.text if command else comment.text).strip()
