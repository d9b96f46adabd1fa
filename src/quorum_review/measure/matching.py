"""Which known issues a comment speaks of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pydantic import BaseModel

from quorum_review.findings import Finding, Observation, Place
from quorum_review.job import Job
from quorum_review.measure.arms import WAITING, Reviews, reason_for, review_in_every_way
from quorum_review.measure.cases import Case, Label
from quorum_review.models.gateway import Gateway
from quorum_review.models.types import Failure, Model, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.similarity import overlap, terms
from quorum_review.text import clip

NEAR_LINES = 10
SAME_PROBLEM = 0.2
_LONGEST_LABEL = 1000

Comment = tuple[Place, str]  # and its claim
Matches = Mapping[Comment, frozenset[int]]  # to positions in the list of issues


class Pair(BaseModel):
    comment: int
    issue: int


class JudgeReply(BaseModel):
    pairs: list[Pair]


@dataclass(frozen=True)
class Trial:
    """A labelled case, reviewed and matched."""

    case: Case
    reviews: Reviews
    matches: Mapping[str, frozenset[int]]  # by the id of an observation

    def issues_of(self, said: Finding | Observation) -> frozenset[int]:
        return self.matches[said.origins[0] if isinstance(said, Finding) else said.id]


def run_case(job: Job, case: Case, judge: Model | None) -> Trial | str:
    """Review a labelled case in every way, and match it."""
    reviews = review_in_every_way(job)
    if isinstance(reviews, str):
        return reviews
    return WAITING if reviews.is_waiting else match_labels(job, judge, case, reviews)


def match_labels(job: Job, judge: Model | None, case: Case, reviews: Reviews) -> Trial | str:
    """The trial, or why the case cannot be scored."""
    said = reviews.said
    comments = sorted(set(said.values()))
    matches = (
        match_by_judge(job.models, judge, comments, case.issues) if judge else match_by_words(comments, case.issues)
    )
    if isinstance(matches, Failure):
        return reason_for(matches)
    return Trial(case, reviews, {origin: matches[comment] for origin, comment in said.items()})


def match_by_words(comments: Sequence[Comment], issues: Sequence[Label]) -> Matches:
    """Near the label's place, where it has one, and worded alike."""

    def same(place: Place, claim: str, issue: Label) -> bool:
        gap = max(issue.line - place.end_line, place.line - (issue.end_line or issue.line)) if issue.line else 0
        near = issue.path in (None, place.path) and gap <= NEAR_LINES
        return near and overlap(terms(claim), terms(issue.summary)) >= SAME_PROBLEM

    return {comment: frozenset(i for i, issue in enumerate(issues) if same(*comment, issue)) for comment in comments}


def match_by_judge(
    models: Gateway, judge: Model, comments: Sequence[Comment], issues: Sequence[Label]
) -> Matches | Failure:
    """One call a case. The judge is not told which arm or worker a comment came from."""
    if not comments or not issues:
        return dict.fromkeys(comments, frozenset())
    known = "\n".join(f"{n}. {i.path}:{i.line} {clip(i.summary, _LONGEST_LABEL)}" for n, i in enumerate(issues))
    made = "\n".join(f"{n}. {place.path}:{place.line} {claim}" for n, (place, claim) in enumerate(comments))
    text = f"{data_block('issues', known)}\n{data_block('comments', made)}"
    result = models.ask(Request("judge", "judge", judge, prompt("judge"), text, JudgeReply))
    if isinstance(result, Failure):
        return result
    pairs = [pair for pair in result.value.pairs if pair.issue in range(len(issues))]
    return {comment: frozenset(p.issue for p in pairs if p.comment == n) for n, comment in enumerate(comments)}
