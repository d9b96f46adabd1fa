"""`/review` in a finding's thread: a second vote, with what people said against the finding."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from quorum_review.config import FailOn
from quorum_review.ensemble.merge.apply_edits import is_protected
from quorum_review.ensemble.voting.ballots import reconsider
from quorum_review.findings import Finding, Vote
from quorum_review.github.action.events import Comment
from quorum_review.github.action.review_pull import Invocation, review_pull, target_of
from quorum_review.github.api.client import GitHubError
from quorum_review.github.comments import reply_text, write
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.outcome import Outcome
from quorum_review.github.comments.slash_command import parse_command
from quorum_review.github.remote.pull_request import Pull
from quorum_review.history import recheck_fixed
from quorum_review.history.dismissals import apply_dismissals, with_claims_of_fixes
from quorum_review.history.reconcile import locator_for
from quorum_review.history.records import Record
from quorum_review.history.relocate import FindingLocator
from quorum_review.history.update import follow
from quorum_review.job import Job
from quorum_review.rulebook.patterns.matching import secret_mask


def finding_in_thread(conversation: Conversation, thread_id: int | None) -> str | None:
    """The id of the finding that the thread is about, whether the bot opened the thread or linked to it."""
    own = (thread.record.id for thread in conversation.threads if thread.comment_id == thread_id)
    remarks = {remark.id for remark in conversation.remarks if remark.thread == thread_id}
    return next(own, None) or next((record.id for record in conversation.records if record.said_in in remarks), None)


def hear_objection(
    pull: Pull, job: Job, conversation: Conversation, invocation: Invocation, comment: Comment, finding_id: str
) -> Outcome:
    """Vote again and answer in the thread. The review after it updates the summary, the thread and the status."""
    locator, target = locator_for(job), target_of(pull, invocation)
    fail_on = target.fail_on(job.config.fail_on, conversation.state)
    records = with_claims_of_fixes(apply_dismissals(follow(conversation.records, locator), fail_on), locator, fail_on)
    record = next(record for record in records if record.id == finding_id)
    thread = next((thread for thread in conversation.threads if thread.comment_id == comment.thread), None)
    vote, changes, error = None, {}, None
    if record.is_settled:
        text = reply_text.ALREADY_WITHDRAWN if record.withdrawn else reply_text.ALREADY_FIXED
    elif not job.models.lineup.verifiers:
        text, vote = reply_text.NO_VERIFIER, Vote("failed")
    else:
        said = thread.replies if thread else [r.text for r in conversation.remarks if r.thread == comment.thread]
        recheck_fixed.load_cited([record], locator)
        vote = reconsider(job, locator.quoted(record.finding), list(dict.fromkeys([*said, comment.body])))
        changes = dict(_after_objection(record, vote, locator))
        text = reply_text.verdict(vote, dismissed=record.fate == "dismissed", mended="mended_in" in changes)
        if "withdrawn" in changes and _a_note_could_hold_back(job, record.finding, fail_on):
            text += f"\n\n{reply_text.note_offer(record.finding, _reason(job, comment, vote))}"
    try:
        if thread and ("withdrawn" in changes or "vote" in changes):
            write.mark_thread(target, thread, record.updated(**changes))
        write.post_note(target, text, comment.thread)
    except GitHubError as failure:
        error = failure
    outcome = review_pull(pull, job, conversation, invocation=invocation, amendments={record.id: changes})
    if vote and vote.outcome == "failed" and outcome.report.status == "complete":
        outcome = replace(outcome, report=replace(outcome.report, status="partial"))
    return replace(outcome, error=outcome.error or error)


def _a_note_could_hold_back(job: Job, finding: Finding, fail_on: FailOn) -> bool:
    """Notes work through the editor. A stored finding shows only by its source that the rule is the team's own."""
    finding = replace(finding, breaks_own_rule=bool(finding.source and finding.source.is_teams_own))
    return job.config.rigour.edit and not is_protected(finding, fail_on)


def _reason(job: Job, comment: Comment, vote: Vote) -> str:
    """The objection, which came with write access as other replies may not have. If it is bare, a verifier's reason."""
    command, ballot = parse_command(comment.body), vote.first("REFUTED")
    reason = (command.text.strip() if command else "") or (ballot.reason if ballot else "")
    return secret_mask(job.rulebook.secrets, "", reason)(reason)


def _after_objection(record: Record, vote: Vote, locator: FindingLocator) -> Mapping[str, Any]:
    """What the vote changes in the record. A refuted finding keeps its first vote, since `stats` judges k by that."""
    if vote.outcome == "failed":
        return {}
    if vote.outcome == "REFUTED":
        # If the code around it has changed since it last stood, the finding was not wrong: it has been mended.
        was_mended = record.stood_in not in ("", locator.context(record)) and not record.finding.also
        return recheck_fixed.after_votes(record, [vote], locator) if was_mended else {"withdrawn": True}
    settled = {"vote": vote.outcome, "ballots": ()} if vote.outcome == "CONFIRMED" and record.finding.disputed else {}
    return {"stood_in": locator.context(record), **settled}
