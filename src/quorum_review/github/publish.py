"""Bringing a pull request up to date with a review."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from quorum_review.findings import Finding
from quorum_review.github import posting
from quorum_review.github.client import GitHubError
from quorum_review.github.code import Code
from quorum_review.github.conversation import Conversation, read_conversation
from quorum_review.github.markers import room_beside, with_marker
from quorum_review.github.outcome import Outcome, failing, noting
from quorum_review.github.pull import Pull
from quorum_review.github.state import Record, pack_state
from quorum_review.github.tracking import carry_votes, follow, is_known, settle, until_read
from quorum_review.render.markdown import Entry, Ledger, Links, comment_body, summary_body
from quorum_review.report import Coverage, Report
from quorum_review.text import plural

_PUSHED = "The pull request was pushed to during this review, which covers the commit before that push."
_SUPERSEDED = "A later commit has been reviewed in the meantime, so this run posted nothing."
_NEWER = "A newer version of quorum-review has commented here. Its comments are left alone, and may be repeated."


def publish(pull: Pull, report: Report, code: Code, before: Conversation, *, again: bool) -> Outcome:
    """The conversation is read afresh, since people and other runs have had the length of a review to add to it."""
    now, error = before, None
    try:
        now = read_conversation(pull.client, pull.header.number)
    except GitHubError as failure:
        error = failure
    commit = pull.header.commit
    stale = now.head_commit != commit
    if stale and now.state.commit not in (commit, before.state.commit, ""):
        return _outcome(pull, noting(report, _SUPERSEDED), now, now.records)

    known = follow(now.records, code, may_fix=not stale)
    report, voted_down = carry_votes(report, now.state.voted_down, code, commit)
    records, news = settle(known, report, code, commit)
    records = until_read(records, now.records, report)
    aside = tuple(item for item in report.set_aside if not is_known(item.finding, known, code))
    report = noting(replace(report, set_aside=aside), *[_PUSHED] * stale, *[_NEWER] * now.has_newer_markers)
    if error:
        return _outcome(pull, report, now, records, news, error=error)

    delivery = posting.post_review(pull, _inline_comments(pull, records, news), now.threads)
    # What a stale run could not place may well have a place in the new commit.
    finished = delivery.landed.keys() | (set() if stale else delivery.refused)
    records = [record.but(owed=False) if record.id in finished else record for record in records]
    if any(record.owed and record.id in news for record in records):
        report = replace(report, coverage=Coverage() if again else now.state.coverage)
    if delivery.refused:
        report = noting(report, f"GitHub refused {plural(len(delivery.refused), 'inline comment')}; see below.")
    if not stale:
        _mark_threads(pull, now, records)
    outcome = _outcome(pull, report, now, records, news, delivery.landed, delivery.error)
    return _summarise(pull, outcome, now, records, voted_down)


def publish_failure(pull: Pull, cause: str) -> Outcome:
    """Say in the summary why there is no review, keeping all that it remembers."""
    now = read_conversation(pull.client, pull.header.number)
    report = Report("failed", notes=(cause,), coverage=now.state.coverage)
    outcome = _outcome(pull, report, now, now.records)
    stale = now.head_commit != pull.header.commit
    return outcome if stale else _summarise(pull, outcome, now, now.records, now.state.voted_down)


def _links(pull: Pull) -> Links:
    address = pull.client.address
    return Links(address.server_url, address.repository, pull.header.commit, pull.header.base_commit)


def _inline_comments(pull: Pull, records: Sequence[Record], news: Mapping[str, Finding]) -> list[posting.Inline]:
    by_id = {record.id: record for record in records}
    return [
        posting.Inline(
            key, new.place.path, new.anchor, posting.finding_body(comment_body(new, _links(pull)), by_id[key])
        )
        for key, new in news.items()
        if new.anchor and by_id[key].owed
    ]


def _mark_threads(pull: Pull, conversation: Conversation, records: Sequence[Record]) -> None:
    """The summary says the same, so a failure here fails nothing, and the next run tries again."""
    threads, fixed = conversation.thread_of, []
    with suppress(GitHubError):
        for record in records:
            thread = threads.get(record.id)
            if thread and not thread.resolved and not record.withdrawn and record.gone != thread.record.gone:
                posting.mark_thread(pull, thread, record)
                fixed += [thread] * record.gone
    posting.resolve_threads(pull, fixed)


def _outcome(
    pull: Pull,
    report: Report,
    conversation: Conversation,
    records: Sequence[Record],
    news: Mapping[str, Finding] = {},
    landed: Mapping[str, str] = {},
    error: GitHubError | None = None,
) -> Outcome:
    threads = conversation.thread_of

    def entry(record: Record) -> Entry:
        thread = threads.get(record.id)
        inline = record.id in landed or bool(thread and not thread.resolved)
        url = landed.get(record.id) or (thread.url if thread else None)
        return Entry(news.get(record.id) or record.finding, url, earlier=record.id not in news, inline=inline)

    still_open, fixed, dismissed = (
        tuple(entry(record) for record in records if record.fate == fate) for fate in ("open", "fixed", "dismissed")
    )
    report = replace(report, findings=tuple(entry.finding for entry in still_open))
    return Outcome(report, _links(pull), Ledger(pull.header.commit, still_open, fixed, dismissed), error)


def _summarise(
    pull: Pull, outcome: Outcome, conversation: Conversation, records: Sequence[Record], voted_down: Sequence[Record]
) -> Outcome:
    report = failing(outcome.report, str(outcome.error)) if outcome.error else outcome.report
    state = pack_state(pull.header.commit, report.coverage, records, frozenset(conversation.thread_of), voted_down)
    text = summary_body(report, outcome.links, thread_state=outcome.ledger, limit=room_beside(state))
    try:
        posting.post_summary(pull, conversation.summary_id, with_marker(text, "summary", state))
    except GitHubError as error:
        return replace(outcome, error=outcome.error or error)
    return outcome
