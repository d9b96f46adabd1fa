"""Reviewing one labelled case in each of the ways that are compared."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from quorum_review.accounting import Readings
from quorum_review.ensemble.fanout import Task, fan_out
from quorum_review.ensemble.hits import match_patterns
from quorum_review.ensemble.plan import Assignment
from quorum_review.ensemble.verify import verify
from quorum_review.findings import Finding, Observation
from quorum_review.job import Job
from quorum_review.measure.cases import Case
from quorum_review.measure.matching import Matches, match_by_judge, match_by_words
from quorum_review.models.call import Failure, Model
from quorum_review.pipeline import corroborate
from quorum_review.work import Focus, Memory, Work, prepare

ARMS = ("one-pass", "union", "corroborated", "verified")


@dataclass(frozen=True)
class Spent:
    usd: float | None  # at list price, replayed calls included
    seconds: float

    def __add__(self, other: "Spent") -> "Spent":
        usd = None if self.usd is None or other.usd is None else self.usd + other.usd
        return Spent(usd, self.seconds + other.seconds)


@dataclass(frozen=True)
class Trial:
    case: Case
    findings: Mapping[str, Sequence[Finding]]  # by arm
    spent: Mapping[str, Spent]
    observations: tuple[Observation, ...]  # of the ensemble's workers
    by_quorum: Mapping[int, Sequence[Finding]]
    voted: tuple[Finding, ...]  # the corroborated findings with their votes, kept or not
    matches: Matches

    def issues_of(self, finding: Finding | Observation) -> frozenset[int]:
        return self.matches[finding.place, finding.claim]


def run_case(job: Job, case: Case, judge: Model | None) -> Trial | str:
    """The trial, or why the case cannot be scored. All arms but the first share one set of worker replies."""
    spent: dict[str, Spent] = {}
    work = prepare(job, Memory(), Focus())
    hits = match_patterns(work.scope, work.rules, work.scanned)
    job.models.connect((*job.models.lineup.workers, *job.models.lineup.verifiers))  # so that no arm is timed with it
    with _metered(job, spent, "union"):
        readings = fan_out(job, work.scope.change, work.tasks)
    with _metered(job, spent, "one-pass"):
        single = fan_out(job, work.scope.change, _one_pass(job, work))
    if problem := _shortfall(work, [*readings, *single]):
        return problem

    def kept(quorum: int, source: Readings) -> Sequence[Finding]:
        return corroborate(
            replace(job, config=job.config.model_copy(update={"quorum": quorum})), work, hits, source
        ).kept

    reduction = corroborate(job, work, hits, readings)
    with _metered(job, spent, "verified"):
        verified, failed_votes = verify(job, work.scope, reduction, lambda finding: False)
    if failed_votes:
        return failed_votes[0]
    spent |= {"corroborated": spent["union"], "verified": spent["union"] + spent["verified"]}
    observations = tuple(seen for _, reading in readings for seen in reading.observations)
    everything = (*hits.observations, *observations, *(seen for _, reading in single for seen in reading.observations))
    comments = sorted({(seen.place, seen.claim) for seen in everything})
    matches = (
        match_by_judge(job.models, judge, comments, case.issues) if judge else match_by_words(comments, case.issues)
    )
    if job.models.usage().waiting:
        return "waiting for replies"
    if isinstance(matches, Failure):
        return matches.message
    by_quorum = {quorum: kept(quorum, readings) for quorum in range(1, job.config.rigour.window + 1)}
    findings = dict(zip(ARMS, (kept(1, single), by_quorum[1], reduction.kept, verified.kept), strict=True))
    removed = (entry.finding for entry in verified.set_aside if entry.kind in ("refuted", "undecided"))
    return Trial(case, findings, spent, observations, by_quorum, (*verified.kept, *removed), matches)


def _one_pass(job: Job, work: Work) -> list[Task]:
    """One call a shard with every rule, on the verifiers' tier: the good single pass that the ensemble must beat."""
    model = job.models.lineup.verifiers[0]
    shards = {task.shard_number: task.shard for task in work.tasks}
    return [
        Task(number, shard, Assignment("single", 0, model, job.rulebook.for_models(view.path for view in shard)))
        for number, shard in shards.items()
    ]


def _shortfall(work: Work, readings: Readings) -> str | None:
    failures = [reading.failures[-1] for _, reading in readings if reading.missed]
    if failures:
        return "waiting for replies" if failures[0].kind == "waiting" else failures[0].message
    return next(iter(work.unread.values()), None if work.scope.change.files else "the change is empty")


@contextmanager
def _metered(job: Job, spent: dict[str, Spent], arm: str) -> Iterator[None]:
    before, started = job.models.usage().list_price_usd, time.monotonic()
    yield
    after = job.models.usage().list_price_usd
    spent[arm] = Spent(None if before is None or after is None else after - before, time.monotonic() - started)
