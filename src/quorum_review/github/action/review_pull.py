"""Reviewing a pull request with what earlier runs left on it, and posting the result."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from quorum_review import pipeline
from quorum_review.config import Config
from quorum_review.findings import Finding
from quorum_review.github.action.settings import fetch_settings
from quorum_review.github.comments.commit_status import CommitStatus
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.outcome import Outcome
from quorum_review.github.comments.read import read_conversation
from quorum_review.github.comments.sync import publish
from quorum_review.github.comments.target import Target
from quorum_review.github.remote.pull_request import Pull, read_pull
from quorum_review.history import recheck_fixed
from quorum_review.history.dismissals import apply_dismissals, with_claims_of_fixes
from quorum_review.history.human_comments import find_paraphrases
from quorum_review.history.reconcile import locator_for, memory_of, reconcile
from quorum_review.history.records import Amendments, amend
from quorum_review.history.relocate import FindingLocator
from quorum_review.history.stored_report import coverage_tag, report_on_record
from quorum_review.history.update import follow
from quorum_review.job import REVIEW_BUDGET_USD, Job, Options, open_job
from quorum_review.models.gateway import warm_up
from quorum_review.models.types import Progress
from quorum_review.report import Report, failing, noting

_STALE_CHECK = (
    "This run could not update the pull request's check. If that is out of date, re-run its job, "
    "or give the workflow the permission statuses: write."
)


@dataclass(frozen=True)
class Invocation:
    """The job that a review runs in."""

    name: str = ""
    asked: bool = False  # a person started it with a comment or by hand, so its own result is not the check
    run_url: str | None = None
    is_rerun: bool = False  # someone has run the job again for the same event
    ends_gate: bool = False  # as in `Target`


def review_url(url: str, options: Options, progress: Progress | None = None) -> Report:
    """If posting fails, the report says so and still holds the findings."""
    warm_up(options.environ)
    pull = read_pull(url, options.environ)
    if not pull.header.is_open:
        return Report("skipped", notes=("The pull request is closed, so nothing is posted; leave out --post.",))
    job, before = open_pull(pull, options, progress)
    try:
        outcome = review_pull(pull, job, before, invocation=Invocation(ends_gate=options.fail_on == "never"))
    except BaseException:
        _gate(pull, job, Invocation()).abandon()
        raise
    return failing(outcome.report, str(outcome.error)) if outcome.error else outcome.report


def open_pull(
    pull: Pull,
    options: Options,
    progress: Progress | None = None,
    budget_usd: float = REVIEW_BUDGET_USD,
    *,
    name: str = "",
    config: Config | None = None,
) -> tuple[Job, Conversation]:
    """The rules and the comments are fetched side by side."""
    with ThreadPoolExecutor() as pool:
        conversation = pool.submit(read_conversation, pull.client, pull.header.number, name=name)
        fetch_settings(pull.base, options)
        job = open_job(
            pull.change,
            pull.base,
            options,
            config=config,
            progress=progress,
            budget_usd=budget_usd,
            rulebook=pull.rulebook,
        )
        return job, conversation.result()


def review_pull(
    pull: Pull,
    job: Job,
    before: Conversation,
    *,
    again: bool = False,
    focus: pipeline.Focus | None = None,
    invocation: Invocation = Invocation(),
    amendments: Amendments | None = None,
) -> Outcome:
    """Review, ask verifiers about findings that may have been mended, post, and set the status."""
    focus, amendments = focus or pipeline.Focus(), amendments or {}
    gate, locator, target = _gate(pull, job, invocation), locator_for(job), target_of(pull, invocation)
    fail_on = target.fail_on(job.config.fail_on, before.state)
    pushed = before.state.commit != pull.header.commit
    with ThreadPoolExecutor(1) as pool:  # leaving it waits for `pending`, which must not land after the verdict
        may_set_status = pool.submit(gate.begin)
        records = apply_dismissals(follow(amend(before.records, amendments), locator), fail_on)
        records = with_claims_of_fixes(records, locator, fail_on)
        report = pipeline.review(job, memory_of(before.state, records, locator, again=again), focus)
        report, judgements = recheck_fixed.recheck_findings(
            job, records, report, locator, focus if again else None, pushed=pushed
        )
    report, paraphrases = find_paraphrases(job, report, before.remarks)
    if invocation.asked and not may_set_status.result():
        report = noting(report, _STALE_CHECK)
    changes, quiet = (amendments, judgements), not invocation.asked
    covers = coverage_tag(job, before.state, pull.header.commit, report.coverage)
    outcome = publish(
        target, report, locator, before, changes, again=again, quiet=quiet, paraphrases=paraphrases, covers=covers
    )
    return gate.conclude(_quoted(outcome, locator))


def recount(pull: Pull, job: Job, before: Conversation, invocation: Invocation, *, waits: bool) -> Outcome:
    """Bring the summary and the status up to date with no model call. `waits` is for a draft and its like."""
    report = report_on_record(job, before.state, pull.header.commit)
    if report is None:
        return review_pull(pull, job, before, invocation=invocation)
    gate, locator = _gate(pull, job, invocation), locator_for(job)
    unreviewed = report.status == "skipped" and (not waits or gate.shows_failed_review())
    report = report if gate.begin() else noting(report, _STALE_CHECK)
    covers = coverage_tag(job, before.state, pull.header.commit, report.coverage)
    outcome = publish(target_of(pull, invocation), report, locator, before, covers=covers)
    return gate.conclude(_quoted(outcome, locator), unreviewed=unreviewed)


def count_open(pull: Pull, job: Job, before: Conversation) -> tuple[Finding, ...]:
    """The findings that are open at the head commit, found with no model call and no write."""
    locator = locator_for(job)
    report = report_on_record(job, before.state, pull.header.commit) or Report("skipped", fail_on=job.config.fail_on)
    records = reconcile(report, before.state, before.records, locator, pull.header.commit).records
    return tuple(locator.quoted(record.finding) for record in records if record.fate == "open")


def _gate(pull: Pull, job: Job, invocation: Invocation) -> CommitStatus:
    return CommitStatus(
        pull.client, pull.header.commit, job.config.fail_on != "never", invocation.name, invocation.run_url
    )


def target_of(pull: Pull, invocation: Invocation) -> Target:
    return Target(pull.client, pull.header, invocation.name, pull.base.commit, invocation.ends_gate)


def _quoted(outcome: Outcome, locator: FindingLocator) -> Outcome:
    return replace(
        outcome, report=replace(outcome.report, findings=tuple(map(locator.quoted, outcome.report.findings)))
    )
