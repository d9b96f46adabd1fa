"""Counting votes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from quorum_review.config import Strategy
from quorum_review.findings import Verdict


@dataclass(frozen=True)
class Tally:
    winner: Verdict | None = None
    wanted: int = 0  # the fewest further votes that could give a winner; 0 once the vote is over


def tally(votes: Sequence[Verdict], strategy: Strategy, k: int, max_votes: int) -> Tally:
    """`ahead-by-k` is won by a lead of k, `majority` by over half of `max_votes`, `unanimous` by k votes to none."""
    counts = Counter(votes).most_common()
    first, second = ([count for _, count in counts] + [0, 0])[:2]
    k = min(k, max_votes)
    if strategy == "unanimous" and second:
        return Tally()
    missing = max_votes // 2 + 1 - first if strategy == "majority" else k - (first - second)
    if missing <= 0:
        return Tally(counts[0][0])
    return Tally(wanted=missing if len(votes) + missing <= max_votes else 0)
