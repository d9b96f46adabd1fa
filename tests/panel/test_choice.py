from dataclasses import replace
from itertools import product

import pytest

from quorum_review.panel.choice import (
    Round,
    Stance,
    confidence,
    count,
    has_converged,
    next_round,
    on_slate,
    widened,
)


def held(votes, kind="discussion", sure="hhhhh", concerns=(), slate="AB"):
    """`votes` has a letter for each member: an option, - to abstain, or ? for one who could not be asked."""
    levels = {"h": "high", "m": "medium", "l": "low"}
    stances = [
        Stance(f"m{n}", vote if vote.isalpha() else None, levels[sure[n]], model=None if vote == "?" else "model")
        for n, vote in enumerate(votes)
    ]
    return Round(kind, (replace(stances[0], concerns=concerns), *stances[1:]), tuple(slate))


def test_a_round_in_which_someone_moved_converges_only_if_all_then_agree():
    ballots = ["".join(votes) for votes in product("AB-", repeat=3)]
    for before, after in product(ballots, repeat=2):
        rounds = [held("ABA", "blind"), held(before), held(after)]
        is_quiet = before == after and after.count("-") < 2
        assert has_converged(rounds) == (is_quiet or after in ("AAA", "BBB")), (before, after)


def test_a_new_objection_or_option_keeps_the_panel_going():
    blind = held("AAB", "blind", concerns=("A loses jobs.",))
    assert has_converged([blind, held("AAB", concerns=("a  loses jobs",))])
    assert next_round([blind, held("AAB", concerns=("B is slow.",))]) == "discussion"
    assert next_round([blind, held("AAB", slate="ABC")]) == "discussion"
    assert next_round([blind, held("AAA", concerns=("A is slow.",))]) == "discussion"
    assert next_round([blind, held("AAA", slate="ABC")]) == "discussion"


def test_unanimity_at_once_is_challenged_and_the_challenge_cannot_converge():
    rounds = []
    while kind := next_round(rounds):
        rounds.append(held("AAA", kind))
    assert [past.kind for past in rounds] == ["blind", "challenge", "discussion"]
    assert has_converged(rounds)


@pytest.mark.parametrize(("sure", "kind"), [("llh", "challenge"), ("lhh", None)])
def test_later_agreement_is_challenged_only_when_unsure(sure, kind):
    assert next_round([held("AAB", "blind"), held("AAA", sure=sure)]) == kind


def test_there_is_one_challenge_at_most():
    rounds = [held("AAA", kind, sure="lll") for kind in ("blind", "challenge", "discussion")]
    assert has_converged(rounds)


def test_unsure_agreement_in_the_last_round_ends_unconverged():
    rounds = [held("ABB", "blind"), held("ABA"), held("ABB"), held("AAB"), held("AAB", sure="lll")]
    assert next_round(rounds) is None
    assert not has_converged(rounds)


def test_a_tie_goes_to_confidence_then_to_the_chair_and_is_never_confident():
    assert count([held("BAAB", sure="mhmm")]).choice == "A"
    result = count([held("BAAB")])
    assert (result.choice, result.tied_with) == ("B", ("A",))
    assert confidence(result, provisional=False) == "low"


def test_an_absent_member_keeps_their_vote_and_an_abstainer_does_not():
    result = count([held("ABB", "blind"), held("A?-")])
    assert [len(side) for side in (result.backers, result.dissenters, result.abstainers)] == [1, 1, 1]


def test_a_round_without_votes_ends_the_panel_and_undoes_nothing():
    assert count([held("---", "blind")]).choice is None
    rounds = [held("AAB", "blind"), held("---")]
    assert (next_round(rounds), has_converged(rounds), count(rounds).choice) == (None, False, "A")


@pytest.mark.parametrize(
    ("votes", "provisional", "level"),
    [("AAA", False, "high"), ("AAA", True, "medium"), ("AAB", False, "medium"), ("A--", False, "low")],
)
def test_confidence(votes, provisional, level):
    assert confidence(count([held(votes)]), provisional=provisional) == level


def test_spellings_of_one_option_are_one_option():
    slate = widened(["Postgres", "C"], " postgres. ", "`POSTGRES`", "C++", "", None)
    assert slate == ("Postgres", "C", "C++")
    assert (on_slate(slate, '"postgres"'), on_slate(slate, " ")) == ("Postgres", None)
