"""One run of `eval`: each case is reviewed and judged in turn, and the results are put together as JSON."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from quorum_review.config import Config
from quorum_review.errors import UsageError
from quorum_review.job import Job, Options, open_job
from quorum_review.measure.arms import WAITING, Reviews, review_in_every_way
from quorum_review.measure.cases import Case
from quorum_review.measure.evaluation import evaluate
from quorum_review.measure.known_bugs import KnownBug, judge_fix, summarise_known_bugs
from quorum_review.measure.matching import Trial, match_labels
from quorum_review.measure.rating import Rated, rate
from quorum_review.measure.rating_scores import summarise_dataset, summarise_ratings
from quorum_review.measure.votes import Result, summarise, vote_on_labels
from quorum_review.models.gateway import Gateway
from quorum_review.models.types import Model
from quorum_review.repository import Repository
from quorum_review.scope.change import Change
from quorum_review.trace import Trace

EVALUATION_VERSION = 1

Mode = Literal["rate", "labels", "votes"]


@dataclass(frozen=True)
class OpenCase:
    case: Case
    change: Change
    rules_from: Repository
    clone: Path | None  # None for a patch


@dataclass
class Session:
    options: Options
    trace: Trace
    mode: Mode
    arms: Collection[str]
    judge: str | None  # as the user named it
    _scored: list[tuple[Case, Trial | Rated | list[Result]]] = field(default_factory=list)
    _unscored: list[dict[str, str]] = field(default_factory=list)
    _bugs: list[KnownBug] = field(default_factory=list)
    _gateways: list[Gateway] = field(default_factory=list)
    _config: Config | None = None
    _rated_by: Model | None = None

    def run(self, opened: OpenCase) -> None:
        case, job = opened.case, self._new_job(opened)
        if not job.models.lineup.workers:
            raise UsageError(f"eval needs a model. {job.models.no_model_hint}")
        self.trace.write("case", id=case.id, dataset=case.dataset)
        self._config = job.config
        judge = job.models.resolve(self.judge) if self.judge else None
        if self.mode == "votes":
            self._record(case, vote_on_labels(job, case))
        elif isinstance(reviews := review_in_every_way(job, self.arms), str):
            self.skip(case, reviews)
        else:
            self._record(case, self._judge(opened, reviews, judge))

    def skip(self, case: Case, reason: str) -> None:
        self._bugs += [KnownBug(case, fix, "unscored", reason) for fix in case.fixes]
        self._record(case, reason)

    def _new_job(self, opened: OpenCase) -> Job:
        """Each has its own budget and deadline."""
        job = open_job(opened.change, opened.rules_from, self.options, trace=self.trace)
        self._gateways.append(job.models)
        return job

    def _judge(self, opened: OpenCase, reviews: Reviews, named: Model | None) -> Trial | Rated | str:
        """The judges read only the remarks, so they are asked even while the editor or a vote is awaited."""
        case, job = opened.case, self._new_job(opened)
        judge = named or job.models.lineup.verifiers[-1]
        outcome: Trial | Rated | str
        if self.mode == "rate":
            outcome, self._rated_by = rate(job, judge, case.id, reviews), judge
        else:
            outcome = match_labels(job, named, case, reviews)
        self._bugs += [
            judge_fix(self._new_job(opened), judge, opened.clone, case, fix, reviews)
            if opened.clone
            else KnownBug(case, fix, "unscored", "a fix needs a clone, and the case is a patch")
            for fix in case.fixes
        ]
        return WAITING if reviews.is_waiting and not isinstance(outcome, str) else outcome

    def _record(self, case: Case, outcome: Trial | Rated | list[Result] | str) -> None:
        if isinstance(outcome, str):
            self._unscored.append({"id": case.id, "reason": outcome})
        else:
            self._scored.append((case, outcome))

    def result(self) -> dict[str, Any]:
        outcomes, config = [outcome for _, outcome in self._scored], self._config
        trials = [outcome for outcome in outcomes if isinstance(outcome, Trial)]
        rated = [outcome for outcome in outcomes if isinstance(outcome, Rated)]
        votes = [vote for outcome in outcomes if isinstance(outcome, list) for vote in outcome]
        usages = [gateway.usage() for gateway in self._gateways]
        costs = [usage.cost_usd for usage in usages]
        judged = [bug.status != "unscored" for bug in self._bugs]
        is_whole = not self._unscored and all(judged)
        return {
            "version": EVALUATION_VERSION,
            "status": "complete" if is_whole else "partial" if outcomes or any(judged) else "failed",
            "scored": len(outcomes),
            "unscored": self._unscored,
            "not_investigated": [
                case.id for case, o in self._scored if not isinstance(o, list) and o.reviews.not_investigated
            ],
            "waiting": sum(usage.waiting for usage in usages),
            "replayed": sum(usage.replayed for usage in usages),
            "notes": self._replies_notes(),
            "models": sorted({model for usage in usages for model in usage.models}),
            "matcher": str(self._rated_by or self.judge or "place and wording"),
            "cost_usd": None if None in costs else round(sum(filter(None, costs)), 4),
            **(summarise(votes) if votes else {}),
            **(evaluate(trials, config) if trials and config else {}),
            **(summarise_ratings(rated, config) if rated and config else {}),
            **(summarise_known_bugs(self._bugs) if self._bugs else {}),
            **({"datasets": datasets} if (datasets := self._datasets()) else {}),
        }

    def _replies_notes(self) -> list[str]:
        """Only the first case saw the folder as it was before this run."""
        folders = [gateway.replies for gateway in self._gateways if gateway.replies]
        if not folders or any(folder.found for folder in folders):
            return []
        folders[0].missed = any(folder.missed for folder in folders)
        return list(folders[0].notes())

    def _datasets(self) -> dict[str, Any]:
        def rated(name: str) -> Sequence[Rated]:
            return [outcome for case, outcome in self._scored if case.dataset == name and isinstance(outcome, Rated)]

        names = dict.fromkeys(case.dataset for case, _ in self._scored if case.dataset)
        return {name: summarise_dataset(cases, self._bugs) for name in names if (cases := rated(name))}
