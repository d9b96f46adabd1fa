"""Reviewing a pull request with what earlier runs left on it, and posting the result."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from quorum_review import pipeline
from quorum_review.findings import Finding
from quorum_review.github.code import Code
from quorum_review.github.conversation import Conversation, read_conversation
from quorum_review.github.outcome import Outcome, failing
from quorum_review.github.publish import publish
from quorum_review.github.pull import Pull, read_pull
from quorum_review.github.tracking import follow, is_known, stays_aside
from quorum_review.job import REVIEW_BUDGET_USD, Job, Options, open_job
from quorum_review.models.call import Progress
from quorum_review.models.gateway import warm_up
from quorum_review.report import Report
from quorum_review.scope.secrets import hide_secrets


def review_url(url: str, options: Options, progress: Progress | None = None) -> Report:
    """If posting fails, the report says so and still holds the findings."""
    warm_up(options.environ)
    pull = read_pull(url, options.environ)
    if not pull.header.is_open:
        return Report("skipped", notes=("The pull request is closed, so nothing is posted; leave out --post.",))
    outcome = review_pull(pull, *open_pull(pull, options, progress))
    return failing(outcome.report, str(outcome.error)) if outcome.error else outcome.report


def open_pull(
    pull: Pull, options: Options, progress: Progress | None = None, budget_usd: float = REVIEW_BUDGET_USD
) -> tuple[Job, Conversation]:
    """The config, the list of rule files and the comments are fetched side by side."""
    with ThreadPoolExecutor() as pool:
        pool.submit(pull.base.paths)
        conversation = pool.submit(read_conversation, pull.client, pull.header.number)
        return open_job(
            pull.change, pull.base, options, progress=progress, budget_usd=budget_usd
        ), conversation.result()


def review_pull(
    pull: Pull, job: Job, before: Conversation, *, again: bool = False, focus: pipeline.Focus | None = None
) -> Outcome:
    code = Code(hide_secrets(pull.change, job.rulebook), job.config, job.rulebook.rules)
    records, covered = follow(before.records, code), before.state.coverage
    voted_down = follow(before.state.voted_down, code)

    def knows(finding: Finding) -> bool:
        return is_known(finding, records, code) or (not again and stays_aside(finding, voted_down, code))

    memory = pipeline.Memory(covered.files | covered.edits, again, knows)
    report = pipeline.review(job, memory, focus or pipeline.Focus())
    outcome = publish(pull, report, code, before, again=again)
    return replace(outcome, report=replace(outcome.report, findings=tuple(map(code.quoted, outcome.report.findings))))
