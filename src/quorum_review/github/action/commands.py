"""What each `/review` command does."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from quorum_review.github.action.events import Comment, Skip
from quorum_review.github.action.objection import finding_in_thread, hear_objection
from quorum_review.github.action.on_request_only import reason_to_wait
from quorum_review.github.action.review_pull import Invocation, recount, review_pull, target_of
from quorum_review.github.api.client import Client, GitHubError
from quorum_review.github.comments import reply_text, write
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.outcome import Outcome
from quorum_review.github.comments.slash_command import Kind, Unknown, parse_arguments
from quorum_review.github.comments.target import Target
from quorum_review.github.remote.pull_request import Pull
from quorum_review.job import PANEL_BUDGET_USD, REVIEW_BUDGET_USD, Job
from quorum_review.pipeline import Focus
from quorum_review.report import Report

_NO_FINDING = "This thread is not about a finding. To review again, comment /review on the pull request."
_ANSWERED = "Another job answers this comment."


@dataclass(frozen=True)
class Asked:
    comment: Comment
    pull: Pull
    job: Job
    conversation: Conversation
    invocation: Invocation
    may_answer: bool = True  # false if another job has taken the comment


@dataclass(frozen=True)
class Handling:
    run: Callable[[Asked], Outcome | Skip]
    only_answers: bool = False  # it leaves the review and its status alone, so one job's reply is enough
    budget_usd: float = REVIEW_BUDGET_USD


def obey(asked: Asked) -> Outcome | Skip:
    comment, handling = asked.comment, COMMANDS[asked.comment.command.kind]
    if (
        comment.thread
        and comment.command.kind == "review"
        and not finding_in_thread(asked.conversation, comment.thread)
    ):
        return Skip(_NO_FINDING)
    may_answer = _acknowledge(asked.pull.client, comment) or asked.invocation.is_rerun
    if handling.only_answers and not may_answer:
        return Skip(_ANSWERED)
    return handling.run(replace(asked, may_answer=may_answer))


def decline_on_closed(target: Target, comment: Comment) -> None:
    """Of several jobs, only the first says so. A token that may not write is no reason to fail."""
    if _acknowledge(target.client, comment):
        with suppress(GitHubError):
            write.post_note(target, reply_text.CLOSED, comment.thread)


def _acknowledge(client: Client, comment: Comment) -> bool:
    """React with eyes. Returns False if another job did so first, which settles who answers even when they race."""
    try:
        return client.create_if_absent(f"{comment.path}/reactions", {"content": "eyes"})
    except GitHubError:
        return True


def _answer(asked: Asked, text: str, report: Report) -> Outcome:
    outcome = Outcome(replace(report, findings=asked.conversation.open_findings), answer=text)
    target = target_of(asked.pull, asked.invocation)
    try:
        write.post_note(target, text, asked.comment.thread, cost_usd=report.usage.cost_usd or 0)
    except GitHubError as error:
        return replace(outcome, error=error)
    return outcome


def _review(asked: Asked) -> Outcome | Skip:
    comment, pull, job = asked.comment, asked.pull, asked.job
    if finding_id := finding_in_thread(asked.conversation, comment.thread):
        return hear_objection(pull, job, asked.conversation, asked.invocation, comment, finding_id)
    arguments = parse_arguments(comment.command.text, job.rulebook.groups, [file.path for file in pull.change.files])
    if isinstance(arguments, Unknown):
        return _help(asked, arguments) if asked.may_answer else Skip(_ANSWERED)
    job, focus = job.at_effort(arguments.effort or job.config.effort), Focus(arguments.groups, arguments.paths)
    return review_pull(pull, job, asked.conversation, again=True, focus=focus, invocation=asked.invocation)


def _status(asked: Asked) -> Outcome:
    waits = reason_to_wait(asked.pull.header, asked.job.config) is not None
    return recount(asked.pull, asked.job, asked.conversation, asked.invocation, waits=waits)


def _help(asked: Asked, unknown: Unknown | None = None) -> Outcome:
    return _answer(asked, reply_text.usage(asked.job.rulebook.groups, unknown), Report("skipped"))


def _panel(kind: Literal["decide", "deliberate"], asked: Asked) -> Outcome:
    from quorum_review.github.action import panel_command

    reply = panel_command.answer(asked.job, kind, asked.comment.command.text)
    return _answer(asked, reply.markdown, Report(reply.status, usage=asked.job.models.usage()))


COMMANDS: dict[Kind, Handling] = {
    "review": Handling(_review),
    "status": Handling(_status),
    "help": Handling(_help, only_answers=True),
    "decide": Handling(partial(_panel, "decide"), only_answers=True, budget_usd=PANEL_BUDGET_USD),
    "deliberate": Handling(partial(_panel, "deliberate"), only_answers=True, budget_usd=PANEL_BUDGET_USD),
}
