"""Reading a pull request's open findings, with any token. It calls no model and writes nothing."""

from dataclasses import replace

from quorum_review.github.action.settings import fetch_settings
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.read import read_conversation
from quorum_review.github.remote.pull_request import Pull, read_pull
from quorum_review.history.dismissals import why_dismissed
from quorum_review.history.ids import labelled, with_quote
from quorum_review.history.reconcile import locator_for, reconcile
from quorum_review.history.records import Record
from quorum_review.history.stored_report import report_on_record
from quorum_review.job import Options, open_job_without_models
from quorum_review.report import Dismissed, Report

_USUAL_BOT = "github-actions"
_NO_REVIEW = "No review by {} was found here. If another account or a named job posts it, give --bot or --name."


def read_open_findings(url: str, options: Options, bot: str | None = None, name: str = "") -> Report:
    pull = read_pull(url, options.environ)
    fetch_settings(pull.base, options)
    job, commit = open_job_without_models(pull.change, pull.base, options), pull.header.commit
    conversation = _conversation(pull, bot, name)
    if conversation is None:
        return Report("skipped", notes=(_NO_REVIEW.format(bot or f"{_USUAL_BOT} or this token's account"),))
    locator = locator_for(job)
    report = report_on_record(job, conversation.state, commit) or Report("skipped")
    if report.fail_on == "never":  # the workflow may set it
        report = replace(report, fail_on=conversation.state.fail_on)
    merged = reconcile(report, conversation.state, conversation.records, locator, commit)

    def url_of(record: Record) -> str | None:
        comment = conversation.thread_of.get(record.id) or conversation.remark_for(record)
        return comment.url if comment else None

    still_open, fixed, dismissed = (
        [record for record in merged.records if record.fate == fate] for fate in ("open", "fixed", "dismissed")
    )
    return replace(
        merged.report,
        findings=tuple(labelled(with_quote(r, locator), r, thread_url=url_of(r)) for r in still_open),
        fixed=tuple(labelled(record.finding, record, thread_url=url_of(record)) for record in fixed),
        dismissed=tuple(
            Dismissed(labelled(r.finding, r, thread_url=url_of(r)), why_dismissed(r, report.fail_on)) for r in dismissed
        ),
    )


def _conversation(pull: Pull, bot: str | None, name: str) -> Conversation | None:
    """Unless an account is named: the workflow's comments, or else those that `review --post` made with this token."""
    for author in (bot,) if bot else (_USUAL_BOT, None):
        conversation = read_conversation(pull.client, pull.header.number, author, name=name)
        if conversation.summary_id is not None or conversation.threads:
            return conversation
    return None
