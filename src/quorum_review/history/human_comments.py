"""What people have said on lines of the diff, so that the bot does not say it again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pydantic import BaseModel

from quorum_review.findings import Finding, Place
from quorum_review.job import Job
from quorum_review.models.types import Failure, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.report import Report
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.similarity import SAME_LINES, overlap, terms
from quorum_review.text import clip

_LEAST_SHARED_TERMS = 2
_SHORT_REMARK = 10  # terms
_LONG_REMARK_OVERLAP = 0.33  # long texts on one line share many words, and a wrong link hides an explanation
_SHARE_OF_REMARK = 0.5  # people write less than models, so a remark may match on its own terms alone

Paraphrases = frozenset[tuple[str, int]]  # a finding's claim, and the id of a remark that says it in other words
_MOST_PAIRS = 40
_LONGEST_TEXT = 1000


@dataclass(frozen=True)
class Remark:
    """A person's comment in a review thread that the bot did not open."""

    id: int
    thread: int  # the id of the comment that opens the thread
    author: str
    url: str
    text: str
    place: Place | None  # at the head commit; None if the thread is outdated or about a whole file
    resolved: bool
    resolved_by: str = ""  # a login, if GitHub gives one


def on_its_lines(finding: Finding, remarks: Sequence[Remark]) -> list[Remark]:
    """Nobody looks in a resolved thread, and a remark on one line does not cover a finding with other places."""
    if finding.also:
        return []
    return [r for r in remarks if not r.resolved and r.place and r.place.overlaps(finding.place)]


def saying_the_same(
    finding: Finding, remarks: Sequence[Remark], paraphrases: Paraphrases = frozenset()
) -> Remark | None:
    nearby = on_its_lines(finding, remarks)
    return next((r for r in nearby if (finding.claim, r.id) in paraphrases or _shares_words(r, finding)), None)


def _shares_words(remark: Remark, finding: Finding) -> bool:
    """Any two comments on a line share its names, so at least one shared term must come from elsewhere."""
    said = terms(remark.text)
    enough = SAME_LINES if len(said) <= _SHORT_REMARK else _LONG_REMARK_OVERLAP
    for claim in map(terms, (finding.claim, *finding.wordings)):
        shared = said & claim
        alike = overlap(said, claim) >= enough or len(shared) >= _SHARE_OF_REMARK * len(said)
        if alike and len(shared) >= _LEAST_SHARED_TERMS and shared - terms(finding.place.quote):
            return True
    return False


class RemarksReply(BaseModel):
    already_said: list[int]


def find_paraphrases(job: Job, report: Report, remarks: Sequence[Remark]) -> tuple[Report, Paraphrases]:
    """One call, made only if shared words leave a pair undecided. If it fails, the findings get comments of their own.

    Only findings that the editor has rated are shown, as those come from files that a model may read.
    """
    pairs = [
        (finding, remark)
        for finding in report.findings
        if finding.confidence is not None and finding.anchor and not saying_the_same(finding, remarks)
        for remark in on_its_lines(finding, remarks)
    ][:_MOST_PAIRS]
    if not pairs:
        return report, frozenset()
    rows = "\n".join(f"{number}. {_row(job, *pair)}" for number, pair in enumerate(pairs, 1))
    models = job.models.lineup.verifiers
    request = Request("editor", "remarks", models[0], prompt("remarks"), data_block("pairs", rows), RemarksReply)
    result, _ = job.models.ask_any(request, models)
    numbers = () if isinstance(result, Failure) else result.value.already_said
    found = frozenset((finding.claim, remark.id) for n, (finding, remark) in enumerate(pairs, 1) if n in numbers)
    return replace(report, usage=job.models.usage()), found


def _row(job: Job, finding: Finding, remark: Remark) -> str:
    """One line, so that nothing in a remark can pass for another row."""
    mask = secret_mask(job.rulebook.secrets, "", remark.text)
    texts = {"code": finding.place.quote, "finding": finding.claim, "remark": mask(remark.text)}
    return json.dumps({name: clip(text, _LONGEST_TEXT) for name, text in texts.items()}, ensure_ascii=False)
