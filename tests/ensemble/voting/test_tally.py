import random

import pytest

from quorum_review.ensemble.voting.ballots import Tally, tally

WORDS = {"C": "CONFIRMED", "P": "PLAUSIBLE", "R": "REFUTED"}


@pytest.mark.parametrize(
    ("strategy", "votes", "winner", "wanted"),
    [
        ("ahead-by-k", "", None, 2),
        ("ahead-by-k", "CC", "C", 0),
        ("ahead-by-k", "CR", None, 2),
        ("ahead-by-k", "CRRR", "R", 0),
        ("ahead-by-k", "CRCR", None, 0),
        ("ahead-by-k", "CRPC", None, 1),
        ("ahead-by-k", "CRPCP", None, 0),
        ("majority", "", None, 3),
        ("majority", "CRCR", None, 1),
        ("majority", "CRCRC", "C", 0),
        ("majority", "CRPCR", None, 0),
        ("unanimous", "R", None, 1),
        ("unanimous", "RR", "R", 0),
        ("unanimous", "RC", None, 0),
    ],
)
def test_tally(strategy, votes, winner, wanted):
    assert tally([WORDS[vote] for vote in votes], strategy, 2, 5) == Tally(WORDS.get(winner), wanted)


@pytest.mark.parametrize(("p", "k"), [(0.7, 2), (0.7, 1), (0.6, 3)])
def test_independent_voters_win_as_the_formula_says(p, k):
    generator, runs, right = random.Random(1), 10_000, 0
    for _ in range(runs):
        votes = []
        while (count := tally(votes, "ahead-by-k", k, 10**9)).wanted:
            votes += generator.choices(["CONFIRMED", "REFUTED"], [p, 1 - p], k=count.wanted)
        right += count.winner == "CONFIRMED"
    assert right / runs == pytest.approx(p**k / (p**k + (1 - p) ** k), abs=0.01)
