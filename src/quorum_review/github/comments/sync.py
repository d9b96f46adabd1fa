"""Bringing a pull request up to date with a review."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from quorum_review.config import FailOn
from quorum_review.findings import Finding
from quorum_review.github.api.client import GitHubError
from quorum_review.github.comments import write
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.markers import room_beside, with_marker
from quorum_review.github.comments.outcome import Outcome
from quorum_review.github.comments.target import Target
from quorum_review.github.comments.threads import mark_threads, needs_new_thread, resolve_settled, tell_reopened
from quorum_review.history.dismissals import in_force, why_dismissed
from quorum_review.history.human_comments import Paraphrases, saying_the_same
from quorum_review.history.ids import labelled
from quorum_review.history.reconcile import reconcile
from quorum_review.history.records import Amendments, Record, amend, pack_state
from quorum_review.history.relocate import FindingLocator
from quorum_review.history.stored_report import NOT_COVERED
from quorum_review.history.update import to_post_again
from quorum_review.render.comment import comment_body
from quorum_review.render.links import Links
from quorum_review.render.markdown import Entry, Ledger, summary_body
from quorum_review.report import Coverage, Dismissed, Report, failing, noting
from quorum_review.text import plural

_PUSHED = "The pull request was pushed to during this review, which covers the commit before that push."
_SUPERSEDED = "A later commit has been reviewed in the meantime, so this run posted nothing."
_NEWER = "A newer version of quorum-review has commented here. Its comments are left alone, and may be repeated."


@dataclass(frozen=True)
class _Update:
    """What the pull request should show after this run."""

    target: Target
    conversation: Conversation
    report: Report
    records: Sequence[Record]
    set_aside: Sequence[Record]
    news: Mapping[str, Finding] = field(default_factory=dict)  # by the id of each one's record
    landed: Mapping[str, str] = field(default_factory=dict)  # this run's inline comments' URLs; "" until known
    error: GitHubError | None = None
    may_not_resolve: bool = False  # a thread was left unresolved for lack of the permission
    covers: str = NOT_COVERED  # the tag of the report's coverage

    @property
    def fail_on(self) -> FailOn:
        return self.target.fail_on(self.report.fail_on, self.conversation.state)


def publish(
    target: Target,
    report: Report,
    locator: FindingLocator,
    before: Conversation,
    amendments: Sequence[Amendments] = (),
    *,
    again: bool = False,
    quiet: bool = False,
    paraphrases: Paraphrases = frozenset(),
    covers: str = NOT_COVERED,
) -> Outcome:
    """With `quiet`, a pull request that has nothing in scope and no summary yet gets no comment.

    The conversation is read afresh, since people and other runs have had the length of a review to add to it.
    """
    now, error = before, None
    try:
        now = target.read()
    except GitHubError as failure:
        error = failure
    stale, stored = now.head_commit != target.header.commit, reduce(amend, amendments, now.records)
    judged = replace(report, fail_on=target.fail_on(report.fail_on, now.state))
    merged = reconcile(judged, now.state, stored, locator, target.header.commit, may_fix=not stale)
    report = replace(merged.report, fail_on=report.fail_on)  # the exit code and the status go by the run's own
    update = _Update(target, now, report, merged.records, merged.set_aside, merged.news, error=error, covers=covers)
    if not stale:  # GitHub gives the lines of people's comments at the head commit
        update = _reopen(_link_remarks(update, paraphrases), locator)
    if stale and now.state.commit not in (target.header.commit, before.state.commit, ""):
        return _outcome(replace(update, report=noting(update.report, _SUPERSEDED)))
    if error or (quiet and report.status == "skipped" and not update.records and now.summary_id is None):
        return _outcome(update)

    if stale:
        update = replace(update, report=noting(update.report, _PUSHED))
    if now.has_newer_markers:
        update = replace(update, report=noting(update.report, _NEWER))
    coverage_until_posted = Coverage() if again else now.state.coverage
    if now.summary_id is None and (comments := _inline_comments(update)):
        # The review links to the summary, and the summary to the review's threads, so the summary is written twice.
        announced = replace(update, landed=dict.fromkeys((comment.id for comment in comments), ""))
        update = _post_summary(update, _summary(announced, coverage_until_posted))
    has_summary_failed = update.error is not None
    update = _post_review(update, stale=stale)
    if not stale:
        update = _tend_threads(update)
    if not has_summary_failed:  # else it may yet appear, and another would double it
        owing = any(record.owed and record.id in merged.news for record in update.records)
        update = _post_summary(update, _summary(update, coverage_until_posted if owing else update.report.coverage))
    return _outcome(update)


def publish_failure(target: Target, cause: str) -> Outcome:
    """Say in the summary why there is no review, keeping all that it remembers."""
    now = target.read()
    update = _Update(target, now, Report("failed", notes=(cause,)), now.records, now.state.voted_down)
    stale = now.head_commit != target.header.commit
    return _outcome(update if stale else _post_summary(update, _summary(update, now.state.coverage)))


def _link_remarks(update: _Update, paraphrases: Paraphrases) -> _Update:
    """A new finding that a person has already pointed out takes their thread, and gets no comment of its own."""

    def linked(record: Record) -> Record:
        finding = update.news.get(record.id)
        remark = saying_the_same(finding, update.conversation.remarks, paraphrases) if finding else None
        return record.updated(said_in=remark.id, owed=False) if remark else record

    return replace(update, records=list(map(linked, update.records)))


def _reopen(update: _Update, locator: FindingLocator) -> _Update:
    """A finding that is open again after its thread was resolved gets a new comment, on the code as it is now."""
    records, news = [], dict(update.news)
    for record in update.records:
        if needs_new_thread(record, update.conversation):
            record, news[record.id] = to_post_again(record, update.report, locator)
        records.append(record)
    return replace(update, records=records, news=news)


def _links(target: Target) -> Links:
    address, header = target.client.address, target.header
    return Links(address.server_url, address.repository, header.commit, header.base_commit, target.rules_commit)


def _inline_comments(update: _Update) -> list[write.Inline]:
    by_id, target = {record.id: record for record in update.records}, update.target
    return [
        write.Inline(key, new, new.anchor, write.finding_body(target, comment_body(new, _links(target)), by_id[key]))
        for key, new in update.news.items()
        if new.anchor and by_id[key].owed
    ]


def _post_review(update: _Update, *, stale: bool) -> _Update:
    now, report = update.conversation, update.report
    delivery = write.post_review(update.target, _inline_comments(update), now.threads, now.summary_url)
    # What a stale run could not place may well have a place in the new commit.
    finished = delivery.landed.keys() | (set() if stale else delivery.refused)
    records = [record.updated(owed=False) if record.id in finished else record for record in update.records]
    if delivery.refused:
        report = noting(report, f"GitHub refused {plural(len(delivery.refused), 'inline comment')}; see below.")
    return replace(update, report=report, records=records, landed=delivery.landed, error=update.error or delivery.error)


def _tend_threads(update: _Update) -> _Update:
    target, now = update.target, update.conversation
    if not update.error:  # else the comment that a reply would point to may be missing
        tell_reopened(target, now, update.records, update.landed)
    settled = mark_threads(target, now, [record for record in update.records if record.id not in update.landed])
    records, is_forbidden = resolve_settled(target, now, update.records, settled)
    return replace(update, records=records, may_not_resolve=is_forbidden)


def _outcome(update: _Update) -> Outcome:
    conversation, threads = update.conversation, update.conversation.thread_of

    def entry(record: Record) -> Entry:
        thread, remark = threads.get(record.id), conversation.remark_for(record)
        finding, earlier = update.news.get(record.id) or record.finding, record.id not in update.news
        if record.id in update.landed:
            return Entry(finding, update.landed[record.id] or None, earlier, inline=True)
        if record.fate == "open":
            clicks = tuple(d for d in record.dismissals if d.thread == conversation.opening_comment(record))
        else:
            clicks = in_force(record, update.fail_on)
        if remark:
            return Entry(finding, remark.url, earlier, said_by=remark.author, clicks=clicks)
        is_inline = bool(thread and not thread.resolved)
        return Entry(finding, thread.url if thread else None, earlier, inline=is_inline, clicks=clicks)

    def labelled_entry(record: Record) -> Entry:
        plain = entry(record)
        return replace(plain, finding=labelled(plain.finding, record, is_new=not plain.earlier, thread_url=plain.url))

    still_open, fixed, dismissed = (
        tuple(labelled_entry(record) for record in update.records if record.fate == fate)
        for fate in ("open", "fixed", "dismissed")
    )
    reasons = (why_dismissed(record, update.fail_on) for record in update.records if record.fate == "dismissed")
    report = replace(
        update.report,
        findings=tuple(e.finding for e in still_open),
        fixed=tuple(e.finding for e in fixed),
        dismissed=tuple(map(Dismissed, (e.finding for e in dismissed), reasons)),
    )
    cost_usd, is_whole_cost = _reviews_cost(update)
    ledger = Ledger(
        update.target.header.commit,
        still_open,
        fixed,
        dismissed,
        update.target.name,
        cost_usd=cost_usd + conversation.answers_cost_usd,
        is_whole_cost=is_whole_cost,
        may_not_resolve=update.may_not_resolve,
    )
    return Outcome(report, _links(update.target), ledger, update.error, summary_url=conversation.summary_url)


def _reviews_cost(update: _Update) -> tuple[float, bool]:
    """What this run and the earlier ones have cost, and whether that is all."""
    conversation, own = update.conversation, update.report.usage.cost_usd
    is_first = not conversation.state.commit and not conversation.threads
    return conversation.state.cost_usd + (own or 0), own is not None and (is_first or conversation.state.is_whole_cost)


def _summary(update: _Update, coverage: Coverage) -> str:
    outcome, target = _outcome(update), update.target
    report = failing(outcome.report, str(outcome.error)) if outcome.error else outcome.report
    report = replace(report, fail_on=update.fail_on)
    cost_usd, is_whole_cost = _reviews_cost(update)
    state = pack_state(
        target.header.commit,
        coverage,
        update.records,
        frozenset(update.conversation.thread_of),
        update.set_aside,
        report.status,
        report.discarded,
        fail_on=report.fail_on,
        cost_usd=round(cost_usd, 6),
        is_whole_cost=is_whole_cost,
        covers=update.covers if coverage == report.coverage else NOT_COVERED,
    )
    text = summary_body(report, outcome.links, thread_state=outcome.ledger, limit=room_beside(state, target.name))
    return with_marker(text, "summary", state, target.name)


def _post_summary(update: _Update, body: str) -> _Update:
    try:
        summary_id, url = write.post_summary(update.target, update.conversation.summary_id, body)
    except GitHubError as error:
        return replace(update, error=update.error or error)
    return replace(update, conversation=replace(update.conversation, summary_id=summary_id, summary_url=url))
