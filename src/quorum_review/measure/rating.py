"""Rating comments without labels: a judge who can read the repository groups them by cause and rates each cause."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel

from quorum_review.ensemble.background import describe_background
from quorum_review.ensemble.lookup_rounds import LookupLimits, ask_with_lookups
from quorum_review.ensemble.schemas import MayAsk
from quorum_review.fields import AnyCase
from quorum_review.findings import Finding, Place
from quorum_review.job import Job
from quorum_review.measure.arms import Reviews, reason_for
from quorum_review.models.types import Failure, Model, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.scope.lookup.requests import Lookup
from quorum_review.scope.shards import by_importance, show_within
from quorum_review.scope.view.file_view import shown_path

_ROUNDS = 3
_NEEDS_A_ROUND = 12
CHANGE_TOKENS = 50_000


class RawProblem(BaseModel):
    comments: list[int]
    summary: str
    why: str
    verdict: AnyCase[Literal["fix", "minor", "wrong"]]
    serious: bool


class RatingReply(MayAsk):
    problems: list[RawProblem]


@dataclass(frozen=True)
class Rated:
    id: str  # of the case
    reviews: Reviews
    problems: tuple[RawProblem, ...]
    problem_by_origin: Mapping[str, int]  # from the id of an observation to a position in `problems`

    def problem_of(self, finding: Finding) -> int:
        return self.problem_by_origin[finding.origins[0]]

    def problems_named_by(self, finding: Finding) -> set[int]:
        return {self.problem_by_origin[origin] for origin in self.reviews.named_by(finding)}

    def problems_shown_by(self, arm: str) -> set[int]:
        return set().union(*map(self.problems_named_by, self.reviews.shown(arm)))

    @property
    def worth_fixing(self) -> set[int]:
        return {number for number, problem in enumerate(self.problems) if problem.verdict == "fix"}

    @property
    def serious(self) -> set[int]:
        return {number for number in self.worth_fixing if self.problems[number].serious}


def rate(job: Job, judge: Model, case_id: str, reviews: Reviews) -> Rated | str:
    """The judge sees each distinct remark once, in file order, with nothing on who made it or what became of it."""
    said = reviews.said
    comments = sorted(set(said.values()))
    if not comments:
        return Rated(case_id, reviews, (), {})

    scope, paths = reviews.scope, list(reviews.scope.keys)
    lookup = Lookup.around(scope.change, job.rulebook, job.config.ignore, paths) if job.config.context else None
    looked_up = ask_with_lookups(
        job,
        _request(job, judge, reviews, comments, may_ask=lookup is not None),
        LookupLimits(lookup, _ROUNDS, _NEEDS_A_ROUND, usually_asks=True),
        check=lambda reply, read: _unrated(reply, len(comments)),
    )
    if isinstance(looked_up.result, Failure):
        return reason_for(looked_up.result)
    problems = tuple(problem for problem in looked_up.result.value.problems if problem.comments)
    numbers = {comments[number - 1]: index for index, problem in enumerate(problems) for number in problem.comments}
    return Rated(case_id, reviews, problems, {origin: numbers[said[origin]] for origin in said})


def _request(
    job: Job, judge: Model, reviews: Reviews, comments: Sequence[tuple[Place, str]], *, may_ask: bool
) -> Request[RatingReply]:
    scope = reviews.scope
    change = show_within(by_importance([scope.view(path) for path in scope.keys]), CHANGE_TOKENS)
    rows = [f"{number}. {where(place)} {' '.join(claim.split())}" for number, (place, claim) in enumerate(comments, 1)]
    text = describe_background(job, scope.change, scope.keys, with_notes=False)
    text += data_block("change", change) + "\n" + data_block("comments", "\n".join(rows))
    needs = prompt("rating_needs", most=_NEEDS_A_ROUND, rounds=_ROUNDS, forms=prompt("needs"))
    system = prompt("rating", needs=needs if may_ask else "Nothing more can be read, so leave `needs` empty.")
    return Request("judge", "judge", judge, system, text, RatingReply)


def where(place: Place) -> str:
    return f"{shown_path(place.path)}:{place.line}" + " (removed code)" * (place.side == "LEFT")


def _unrated(reply: RatingReply, count: int) -> str | None:
    times = Counter(number for problem in reply.problems for number in problem.comments)
    return None if times == Counter(range(1, count + 1)) else "it does not put each comment in exactly one problem"
