"""Doing what an event asks."""

from contextlib import suppress
from dataclasses import replace
from urllib.parse import quote

from quorum_review.ensemble.vote import reconsider
from quorum_review.errors import UsageError
from quorum_review.github import posting, replies
from quorum_review.github.address import address_of
from quorum_review.github.client import Client, GitHubError
from quorum_review.github.code import Code
from quorum_review.github.command import Unknown, parse_arguments
from quorum_review.github.conversation import Conversation, Thread, read_conversation
from quorum_review.github.events import Comment, Event, Skip
from quorum_review.github.files import GitHubFiles
from quorum_review.github.flow import open_pull, review_pull
from quorum_review.github.outcome import Outcome
from quorum_review.github.publish import publish_failure
from quorum_review.github.pull import Pull, read_change, read_header
from quorum_review.github.tracking import follow
from quorum_review.job import PANEL_BUDGET_USD, REVIEW_BUDGET_USD, Job, Options, configure
from quorum_review.masking import credentials
from quorum_review.models.gateway import warm_up
from quorum_review.pipeline import Focus
from quorum_review.render.escape import markdown_prose
from quorum_review.report import Report
from quorum_review.scope.secrets import hide_secrets

_DRAFT = "Drafts wait until they are ready for review, or until someone comments /review."


def handle(event: Event, options: Options) -> Outcome | Skip:
    client = Client(address_of(options.environ["GITHUB_REPOSITORY"], options.environ))
    if not client.address.token:
        raise UsageError("there is no GitHub token: set the github_token input or GITHUB_TOKEN")
    comment = event.comment
    if comment and not _may_write(client, comment.author):
        return Skip("The /review command needs write access to the repository.")
    header = read_header(client, event.number)
    if not header.is_open:
        return Skip("The pull request is closed.")
    if header.draft and not comment:
        config = configure(GitHubFiles(client, header.base_commit), options)
        if not config.drafts:
            findings = read_conversation(client, event.number).open_findings
            return Outcome(Report("skipped", findings, notes=(_DRAFT,), fail_on=config.fail_on))
    warm_up(options.environ)
    pull = read_change(client, header)
    try:
        if comment:
            return _obey(comment, pull, options)
        return review_pull(pull, *open_pull(pull, options))
    except UsageError as error:
        _tell(pull, comment, credentials(options.environ)(str(error)))
        raise


def _may_write(client: Client, login: str) -> bool:
    try:
        return client.get(f"/collaborators/{quote(login, safe='')}/permission")["permission"] in ("admin", "write")
    except GitHubError as error:
        if error.status == 404:
            return False
        raise


def _tell(pull: Pull, comment: Comment | None, problem: str) -> None:
    """Few people open a job's log, so a broken config is reported on the pull request too."""
    with suppress(GitHubError):
        if comment:
            posting.post_note(pull, f"That could not be done: {markdown_prose(problem)}", comment.thread)
        else:
            publish_failure(pull, problem)


def _obey(comment: Comment, pull: Pull, options: Options) -> Outcome | Skip:
    command = comment.command
    budget_usd = PANEL_BUDGET_USD if command.kind in ("decide", "deliberate") else REVIEW_BUDGET_USD
    job, conversation = open_pull(pull, options, budget_usd=budget_usd)
    thread = next((thread for thread in conversation.threads if thread.comment_id == comment.thread), None)
    if comment.thread and not thread and command.kind == "review":
        return Skip("This thread is not about a finding. To review again, comment /review on the pull request.")
    with suppress(GitHubError):
        pull.client.create(f"{comment.path}/reactions", {"content": "eyes"})

    if command.kind == "decide" or command.kind == "deliberate":
        from quorum_review.panel.comment import answer

        reply = answer(job, command.kind, command.text)
        return _answer(pull, conversation, reply.markdown, Report(reply.status, usage=job.models.usage()))
    if command.kind == "help":
        return _answer(pull, conversation, replies.usage(job.rulebook.groups), Report("skipped"), comment.thread)
    if thread:
        return _hear_objection(pull, job, conversation, thread, comment)
    arguments = parse_arguments(command.text, job.rulebook.groups, [file.path for file in pull.change.files])
    if isinstance(arguments, Unknown):
        return _answer(pull, conversation, replies.usage(job.rulebook.groups, arguments), Report("skipped"))
    job = replace(job, config=job.config.model_copy(update={"effort": arguments.effort or job.config.effort}))
    return review_pull(pull, job, conversation, again=True, focus=Focus(arguments.groups, arguments.paths))


def _answer(pull: Pull, conversation: Conversation, text: str, report: Report, thread: int | None = None) -> Outcome:
    outcome = Outcome(replace(report, findings=conversation.open_findings), answer=text)
    try:
        posting.post_note(pull, text, thread)
    except GitHubError as error:
        return replace(outcome, error=error)
    return outcome


def _hear_objection(pull: Pull, job: Job, conversation: Conversation, thread: Thread, comment: Comment) -> Outcome:
    """Vote again and answer in the thread. The review after it brings the summary and outputs up to date."""
    code = Code(hide_secrets(pull.change, job.rulebook), job.config)
    record = next(record for record in follow(conversation.records, code) if record.id == thread.record.id)
    text, vote, error = replies.ALREADY_WITHDRAWN if record.withdrawn else replies.ALREADY_FIXED, None, None
    if not record.withdrawn and not record.gone:
        objections = list(dict.fromkeys([*thread.replies, comment.body]))
        vote = reconsider(job, code.quoted(record.finding), objections)
        text = replies.verdict(vote, dismissed=record.fate == "dismissed")
        text = text if job.models.lineup.verifiers else replies.NO_VERIFIER
    try:
        if vote and vote.outcome == "REFUTED":  # the first vote is kept, since `stats` judges k by it
            posting.mark_thread(pull, thread, record.but(withdrawn=True))
        elif vote and vote.outcome == "CONFIRMED" and record.finding.disputed:
            posting.mark_thread(pull, thread, record.but(vote=vote.outcome, ballots=()))
        posting.post_note(pull, text, thread.comment_id)
    except GitHubError as failure:
        error = failure
    if vote and vote.outcome == "REFUTED" and not error:
        posting.resolve_threads(pull, [thread])
    outcome = review_pull(pull, job, conversation)
    if vote and vote.outcome == "failed" and outcome.report.status == "complete":
        outcome = replace(outcome, report=replace(outcome.report, status="partial"))
    return replace(outcome, error=outcome.error or error)
