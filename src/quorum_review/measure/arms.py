"""Reviewing one case in each of the ways that are compared."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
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
from quorum_review.findings import Finding, Observation, Place, Support
from quorum_review.job import Job
from quorum_review.models.types import Failure
from quorum_review.pipeline import corroborate, first_draft
from quorum_review.scope.survey import Scope
from quorum_review.work import Focus, Work, prepare

ARMS = ("one-pass", "union", "corroborated", "workers", "investigator", "review")
WAITING = "waiting for replies"
_NEED_WORKERS = {"union", "corroborated", "workers", "review"}
_STILL_STANDS = ("minor", "uncorroborated", "undecided")  # listed in the summary, and not as refuted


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
    candidates: tuple[Finding, ...]  # the review's findings before the editor
    by_quorum: Mapping[int, Sequence[Finding]]  # empty if no arm needs the workers
    observations: tuple[Observation, ...]  # of the workers and the investigator
    other_observations: tuple[Observation, ...]  # of the patterns and the one pass
    not_investigated: tuple[str, ...]  # files that the budget left no investigator for
    max_comments: int
    is_waiting: bool  # every remark is in, so judges can be asked, but the findings are not final

    @property
    def remarks(self) -> tuple[Observation, ...]:
        return (*self.observations, *self.other_observations)

    @property
    def said(self) -> dict[str, tuple[Place, str]]:
        """The place and the claim of every observation, by its id."""
        return {seen.id: (seen.place, seen.claim) for seen in self.remarks}

    def inline(self, arm: str) -> Sequence[Finding]:
        """The investigator's arm stands for all that it said, so it has no cap."""
        return self.findings[arm] if arm == "investigator" else self.posted(self.findings[arm])

    def posted(self, findings: Sequence[Finding]) -> Sequence[Finding]:
        return [finding for finding in findings if finding.anchor][: self.max_comments]

    def named_by(self, finding: Finding) -> set[str]:
        """The ids of the observation that gave a comment its words, and of those whose titles it gives."""
        named = {(item.place, item.title) for item in finding.merged}
        return {finding.origins[0], *(seen.id for seen in self.remarks if (seen.place, seen.title) in named)}

    def shown(self, arm: str) -> Sequence[Finding]:
        """What the author can read of: inline, past the cap, or in the summary's lists."""
        result = self.results.get(arm)
        listed = [entry.finding for entry in result.set_aside if entry.kind in _STILL_STANDS] if result else []
        return (*self.findings[arm], *listed)


def review_in_every_way(job: Job, arms: Collection[str] = ARMS) -> Reviews | str:
    """The reviews, or why the case cannot be scored. The arms share one set of replies.

    While some replies are awaited, every request that does not build on them is still made.
    """
    wanted = set(arms) - (set() if job.config.rigour.investigate else {"investigator"})
    work = prepare(job, Memory(), Focus())
    if problem := _unfit(work) if wanted else f"effort {job.config.effort} has no investigator":
        return problem
    hits = match_patterns(work.scope, work.rules, work.scanned)
    job.models.connect((*job.models.lineup.workers, *job.models.lineup.verifiers))  # so that no arm is timed with it
    spent: dict[str, Spent] = {}
    results: dict[str, Reduction] = {}
    failures: list[str] = []
    unedited = Reduction((), ())

    def read(arm: str, tasks: Sequence[Task], needed_by: set[str]) -> Readings:
        with _metered(job, spent, arm):
            readings = fan_out(job, work.scope.change, tasks) if wanted & needed_by else []
        failures.extend(reason_for(reading.failures[-1]) for _, reading in readings if reading.missed)
        return readings

    def kept(quorum: int, readings: Readings) -> Sequence[Finding]:
        config = job.config.model_copy(update={"quorum": quorum})
        return corroborate(replace(job, config=config), work, hits, readings).kept

    workers = read("union", work.tasks, _NEED_WORKERS)
    workers_answered = not failures
    investigators = read("investigator", work.investigations, {"investigator", "review"})
    # The review goes before the other arms, because its stages hold back while any request waits.
    if "review" in wanted and not failures:
        draft = first_draft(job, work, hits, [*workers, *investigators], Memory())
        with _metered(job, spent, "review"):
            review = put_to_the_vote(edit(draft))
        unedited, results["review"] = draft.reduction, review.reduction
        spent["review"] += spent["union"].beside(spent["investigator"])
        failures += review.notes
    single = read("one-pass", _one_pass(job, work), {"one-pass"}) if set(failures) <= {WAITING} else []
    corroborated = corroborate(job, work, hits, workers)
    if "workers" in wanted and workers_answered and set(failures) <= {WAITING}:
        with _metered(job, spent, "workers"):
            results["workers"], failed_votes = verify(job, work.scope, corroborated, lambda finding: False)
        spent["workers"] += spent["union"]
        failures += failed_votes
    if failures:
        return next((failure for failure in failures if failure != WAITING), WAITING)

    quorums = range(1, job.config.rigour.window + 1) if wanted & _NEED_WORKERS else ()
    by_quorum = {quorum: kept(quorum, workers) for quorum in quorums}
    findings = {
        "one-pass": kept(1, single),
        "union": by_quorum.get(1, ()),
        "corroborated": corroborated.kept,
        "investigator": [_as_it_was_said(seen) for seen in dict.fromkeys(_observations(investigators))],
        **{arm: result.kept for arm, result in results.items()},
    }
    return Reviews(
        scope=work.scope,
        findings={arm: findings[arm] for arm in ARMS if arm in wanted},
        results=results,
        spent=spent | {"corroborated": spent["union"]},
        candidates=(*unedited.kept, *(entry.finding for entry in unedited.set_aside)),
        by_quorum=by_quorum,
        observations=_observations([*workers, *investigators]),
        other_observations=(*hits.observations, *_observations(single)),
        not_investigated=work.not_investigated,
        max_comments=job.config.rigour.max_comments,
        is_waiting=job.models.usage().waiting > 0,
    )


def reason_for(failure: Failure) -> str:
    return WAITING if failure.kind == "waiting" else failure.message


def _as_it_was_said(seen: Observation) -> Finding:
    support = Support(1, 1, (seen.family,), (seen.worker,))
    return Finding(seen.rule, seen.place, seen.severity, seen.title, seen.explanation, support, origins=(seen.id,))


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


@contextmanager
def _metered(job: Job, spent: dict[str, Spent], arm: str) -> Iterator[None]:
    job.trace.write("arm", name=arm)
    before, started = job.models.usage().list_price_usd, time.monotonic()
    yield
    after = job.models.usage().list_price_usd
    spent[arm] = Spent(None if before is None or after is None else after - before, time.monotonic() - started)
