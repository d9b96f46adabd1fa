"""What people have said on lines of the diff, so that the bot does not say it again."""

from collections.abc import Sequence
from dataclasses import dataclass

from quorum_review.ensemble.similarity import SAME_LINES, overlap, terms
from quorum_review.findings import Finding, Place

_LEAST_SHARED_TERMS = 2
_SHORT_REMARK = 10  # terms
_LONG_REMARK_OVERLAP = 0.33  # long texts on one line share many words, and a wrong link hides an explanation
_SHARE_OF_REMARK = 0.5  # people write less than models, so a remark may match on its own terms alone

Paraphrases = frozenset[tuple[str, int]]  # a finding's claim, and the id of a remark that says it in other words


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
