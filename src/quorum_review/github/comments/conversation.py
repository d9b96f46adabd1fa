"""What a pull request's comments say of each finding, once they have been read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from quorum_review.config import FailOn
from quorum_review.findings import Finding
from quorum_review.history.dismissals import apply_dismissals, with_clicks
from quorum_review.history.human_comments import Remark
from quorum_review.history.records import Dismissal, Record, State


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
