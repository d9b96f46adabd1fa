"""Doing what an event asks."""

from contextlib import suppress
from dataclasses import replace

from quorum_review.errors import QuorumError, UsageError
from quorum_review.github.action.commands import COMMANDS, Asked, decline_on_closed, obey
from quorum_review.github.action.events import Comment, Event, Queued, Skip
from quorum_review.github.action.on_request_only import reason_to_wait, report_on_waiting
from quorum_review.github.action.review_pull import Invocation, count_open, open_pull, review_pull
from quorum_review.github.action.settings import fetch_settings, sets_fail_on
from quorum_review.github.api.address import address_of
from quorum_review.github.api.client import Client, GitHubError
from quorum_review.github.comments import write
from quorum_review.github.comments.access import may_write
from quorum_review.github.comments.commit_status import CommitStatus, run_url
from quorum_review.github.comments.outcome import Outcome
from quorum_review.github.comments.sync import publish_failure
from quorum_review.github.comments.target import Target
from quorum_review.github.remote.pull_request import read_base, read_change, read_header
from quorum_review.github.remote.repository import GitHubFiles
from quorum_review.job import Options, configure
from quorum_review.masking import credentials
from quorum_review.models.gateway import warm_up
from quorum_review.models.types import Progress
from quorum_review.render.escape import markdown_prose
from quorum_review.report import Report

_QUEUED = "Pull requests are reviewed before they enter the merge queue."


def handle(event: Event | Queued, options: Options, progress: Progress | None = None) -> Outcome | Skip:
    client = Client(address_of(options.environ["GITHUB_REPOSITORY"], options.environ))
    if not client.address.token:
        raise UsageError("there is no GitHub token: set the github_token input or GITHUB_TOKEN")
    if isinstance(event, Queued):
        return _pass_queue(client, event, options)
    comment = event.comment
    if comment and not may_write(client, comment.author):
        return Skip("The /review command needs write access to the repository.")
    header = read_header(client, event.number)
    target = Target(client, header, event.name)
    if not header.is_open:
        if comment:
            decline_on_closed(target, comment)
        return Skip("The pull request is closed.")
    return _respond(target, event, options, progress)


def _respond(target: Target, event: Event, options: Options, progress: Progress | None) -> Outcome | Skip:
    """Whatever stops a review leaves an `error` status, and a mistake in the settings is told on the pull request."""
    client, header, comment = target.client, target.header, event.comment
    is_rerun = options.environ.get("GITHUB_RUN_ATTEMPT", "1") != "1"
    invocation = Invocation(event.name, event.asked, run_url(client, options.environ), is_rerun)
    gate = CommitStatus(client, header.commit, options.fail_on not in (None, "never"), event.name, invocation.run_url)
    handling = COMMANDS[comment.command.kind if comment else "review"]
    is_quiet_draft = header.draft and not event.asked
    if not is_quiet_draft:
        warm_up(options.environ)
    try:
        base = read_base(client, header)
        fetch_settings(base, options)
        gate = replace(gate, is_on=sets_fail_on(base, options))
        config = configure(base, options)
        # Only a run for the pull request's own events speaks for the check, whose workflow may set `fail_on`.
        is_told = options.fail_on is not None or (not event.asked and "fail_on" in config.model_fields_set)
        invocation = replace(invocation, ends_gate=is_told and config.fail_on == "never")
        waiting = None
        if not event.asked and (reason := reason_to_wait(header, config)):
            earlier = target.read(reactions=False)
            waiting = report_on_waiting(reason, config, earlier.state, gate)
            if not earlier.records:
                return gate.conclude(Outcome(waiting))
        pull = read_change(client, header, base, config)
        gate = replace(gate, commit=pull.header.commit)
        job, conversation = open_pull(pull, options, progress, handling.budget_usd, name=event.name, config=config)
        if waiting:  # nothing is reviewed or posted, but what is open still counts
            report = replace(waiting, findings=count_open(pull, job, conversation))
            return gate.conclude(Outcome(report, summary_url=conversation.summary_url))
        if comment:
            return obey(Asked(comment, pull, job, conversation, invocation))
        return review_pull(pull, job, conversation, invocation=invocation)
    except BaseException as error:
        if not handling.only_answers:  # an answer that could not be given says nothing of the change
            gate.abandon()
        if isinstance(error, UsageError) and not is_quiet_draft:
            _tell(target, comment, credentials(options.environ)(str(error)))
        raise


def _pass_queue(client: Client, event: Queued, options: Options) -> Outcome:
    """A broken config must not stall the queue, so the status is set unless the config is known to want none."""
    try:
        fail_on = options.fail_on or configure(GitHubFiles(client, event.base_commit, near=()), options).fail_on
    except QuorumError:
        fail_on = None
    gate = CommitStatus(client, event.commit, fail_on != "never", event.name, run_url(client, options.environ))
    return gate.announce(Outcome(Report("skipped", notes=(_QUEUED,))), "success", f"Review skipped. {_QUEUED}")


def _tell(target: Target, comment: Comment | None, problem: str) -> None:
    """Few people open a job's log, so a broken config is reported on the pull request too."""
    with suppress(GitHubError):
        if comment:
            write.post_note(target, f"That could not be done: {markdown_prose(problem)}", comment.thread)
        else:
            publish_failure(target, problem)
