"""Reviewing one case in each of the ways that are compared."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from quorum_review.accounting import Readings
from quorum_review.ensemble.merge.draft import Memory
from quorum_review.ensemble.merge.editor import edit
from quorum_review.ensemble.merge.reduce import Reduction
from quorum_review.ensemble.observe.from_patterns import match_patterns
from quorum_review.ensemble.voting.stage import put_to_the_vote, verify
from quorum_review.ensemble.workers.assign import Assignment
from quorum_review.ensemble.workers.fanout import fan_out
from quorum_review.ensemble.workers.schedule import Task
from quorum_review.findings import Finding, Observation, Place
from quorum_review.job import Job
from quorum_review.pipeline import corroborate, first_draft
from quorum_review.scope.survey import Scope
from quorum_review.work import Focus, Work, prepare

ARMS = ("one-pass", "union", "corroborated", "workers", "investigator", "review")
WAITING = "waiting for replies"


@dataclass(frozen=True)
class Spent:
    usd: float | None  # at list price, replayed calls included
    seconds: float

    def __add__(self, other: "Spent") -> "Spent":
        usd = None if self.usd is None or other.usd is None else self.usd + other.usd
        return Spent(usd, self.seconds + other.seconds)

    def beside(self, other: "Spent") -> "Spent":
        return replace(self + other, seconds=max(self.seconds, other.seconds))


@dataclass(frozen=True)
class Reviews:
    """One change as each arm reviewed it."""

    scope: Scope
    findings: Mapping[str, Sequence[Finding]]  # by arm, ranked and before the comment cap
    results: Mapping[str, Reduction]  # for the arms that also list what they set aside
    spent: Mapping[str, Spent]
    candidates: tuple[Finding, ...]  # what the editor was given
    by_quorum: Mapping[int, Sequence[Finding]]
    observations: tuple[Observation, ...]  # of the workers and the investigator
    other_observations: tuple[Observation, ...]  # of the patterns and the one pass
    not_investigated: tuple[str, ...]  # files that the budget left no investigator for

    @property
    def said(self) -> dict[str, tuple[Place, str]]:
        """The place and the claim of every observation, by its id."""
        return {seen.id: (seen.place, seen.claim) for seen in (*self.observations, *self.other_observations)}


def review_in_every_way(job: Job) -> Reviews | str:
    """The reviews, or why the case cannot be scored. All arms share one set of replies, and all have the patterns."""
    spent: dict[str, Spent] = {}
    work = prepare(job, Memory(), Focus())
    if problem := _unfit(work):
        return problem
    change, hits = work.scope.change, match_patterns(work.scope, work.rules, work.scanned)
    job.models.connect((*job.models.lineup.workers, *job.models.lineup.verifiers))  # so that no arm is timed with it
    with _metered(job, spent, "union"):
        workers = fan_out(job, change, work.tasks)
    with _metered(job, spent, "investigator"):
        investigators = fan_out(job, change, work.investigations)
    with _metered(job, spent, "one-pass"):
        single = fan_out(job, change, _one_pass(job, work))
    if problem := _first_failure([*workers, *investigators, *single]):
        return problem

    def kept(quorum: int, readings: Readings) -> Sequence[Finding]:
        config = job.config.model_copy(update={"quorum": quorum})
        return corroborate(replace(job, config=config), work, hits, readings).kept

    unedited = first_draft(job, work, hits, [*workers, *investigators], Memory())
    with _metered(job, spent, "review"):
        review = put_to_the_vote(edit(unedited))
    corroborated = corroborate(job, work, hits, workers)
    with _metered(job, spent, "workers"):
        workers_alone, failed_votes = verify(job, work.scope, corroborated, lambda finding: False)
    if job.models.usage().waiting:
        return WAITING
    if failures := (*review.notes, *failed_votes):
        return failures[0]

    spent["review"] += spent["union"].beside(spent["investigator"])
    spent |= {"corroborated": spent["union"], "workers": spent["union"] + spent["workers"]}
    by_quorum = {quorum: kept(quorum, workers) for quorum in range(1, job.config.rigour.window + 1)}
    findings = {
        "one-pass": kept(1, single),
        "union": by_quorum[1],
        "corroborated": corroborated.kept,
        "workers": workers_alone.kept,
        **({"investigator": kept(1, investigators)} if job.config.rigour.investigate else {}),
        "review": review.reduction.kept,
    }
    return Reviews(
        scope=work.scope,
        findings=findings,
        results={"workers": workers_alone, "review": review.reduction},
        spent=spent,
        candidates=(*unedited.reduction.kept, *(entry.finding for entry in unedited.reduction.set_aside)),
        by_quorum=by_quorum,
        observations=_observations([*workers, *investigators]),
        other_observations=(*hits.observations, *_observations(single)),
        not_investigated=work.not_investigated,
    )


def _observations(readings: Readings) -> tuple[Observation, ...]:
    return tuple(seen for _, reading in readings for seen in reading.observations)


def _one_pass(job: Job, work: Work) -> list[Task]:
    """One call a shard with every rule, on the verifiers' tier: the good single pass that the review must beat."""
    model = job.models.lineup.verifiers[0]
    shards = {task.shard_number: task.shard for task in work.tasks}
    return [
        Task(number, shard, Assignment("single", 0, model, job.rulebook.for_models(view.path for view in shard)))
        for number, shard in shards.items()
    ]


def _unfit(work: Work) -> str | None:
    """Why the arms could not be compared, if that is plain before any call is paid for."""
    return next(iter(work.unread.values()), None) if work.scope.change.files else "the change is empty"


def _first_failure(readings: Readings) -> str | None:
    failure = next((reading.failures[-1] for _, reading in readings if reading.missed), None)
    if failure is None:
        return None
    return WAITING if failure.kind == "waiting" else failure.message


@contextmanager
def _metered(job: Job, spent: dict[str, Spent], arm: str) -> Iterator[None]:
    before, started = job.models.usage().list_price_usd, time.monotonic()
    yield
    after = job.models.usage().list_price_usd
    spent[arm] = Spent(None if before is None or after is None else after - before, time.monotonic() - started)
