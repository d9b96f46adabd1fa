from dataclasses import replace

import pytest

from quorum_review.panel.ledger import ROLES, Artifact, Check, Claim, Ledger, Move
from quorum_review.panel.signals import Round, confidence, lead_of, may_stop, sits_out, stop_signals, warnings


def rounds(number, stress=False):
    return [Round(n, lead_of(n), sits_out(n, stress=stress)) for n in range(1, number + 1)]


def changes(*by_round):
    move = Move("C1", "pending", "confirmed")
    checks = [Check("V", n, "x", "ROBUST", (), "", (move,) * c) for n, c in enumerate(by_round, 1) if c is not None]
    return Ledger(checks=tuple(checks)), rounds(len(by_round))


def positions(*by_round):
    words = {"h": "holds", "b": "breaks", "u": "unsure"}
    artifacts = [
        Artifact(n, role, "", words[letter])
        for n, letters in enumerate(by_round, 1)
        for role, letter in zip(ROLES, letters, strict=True)
    ]
    return Ledger(artifacts=tuple(artifacts)), rounds(len(by_round))


def claims(pending, settled, authors=ROLES):
    statuses = ["pending"] * pending + ["confirmed"] * settled
    made = [Claim(f"C{n}", 1, authors[n % len(authors)], "", "", status) for n, status in enumerate(statuses)]
    return Ledger(claims=tuple(made)), rounds(1)


def drift(*by_round):
    return Ledger(), [Round(n, "Action", drifted=drifted) for n, drifted in enumerate(by_round, 1)]


def results(*ends):
    return Ledger(checks=tuple(Check("V", 1, "x", end, (), "") for end in ends)), rounds(1)


@pytest.mark.parametrize(
    ("signal", "fires", "quiet"),
    [
        ("changes_settled", changes(2, 6, 2), [changes(6, 3), changes(0, 0), changes(6, None)]),
        ("disagreement_steady", positions("hhbb", "bbhh"), [positions("hhbb", "hhhb"), positions("hhbb")]),
        ("every_role_led", (Ledger(), rounds(4)), [(Ledger(), rounds(3)), (Ledger(), [*rounds(3), Round(4, None)])]),
        ("three_sat_out", (Ledger(), rounds(4, True)), [(Ledger(), rounds(3, True)), (Ledger(), rounds(8))]),
        ("no_drift", drift(True, False, None), [drift(False, True, None), drift(None)]),
        ("few_pending", claims(2, 8), [claims(3, 7), claims(0, 0)]),
    ],
)
def test_each_stop_signal(signal, fires, quiet):
    assert stop_signals(*fires)[signal]
    assert not any(stop_signals(*case)[signal] for case in quiet)


@pytest.mark.parametrize(
    ("warning", "fires", "quiet"),
    [
        (
            "falling_disagreement",
            positions("hbuh", "hhbb", "hhhb"),
            [positions("hbuh", "hhbb", "hhbb", "hhhh"), positions("hbuh", "hhhh")],
        ),
        (
            "all_broken",
            results(*["BROKEN"] * 3, "NOT_APPLICABLE"),
            [results(*["BROKEN"] * 4, "ROBUST"), results("BROKEN"), results()],
        ),
        (
            "one_role_dominates",
            claims(6, 0, ("Critic", "Critic", "Action")),
            [claims(6, 0, ("Critic", "Action")), claims(2, 0, ("Critic",))],
        ),
    ],
)
def test_each_warning(warning, fires, quiet):
    assert warnings(*fires) == [warning]
    assert not any(warnings(*case) for case in quiet)


def test_four_signals_stop_but_not_before_the_stress_rounds_asked_for():
    ledger = replace(positions("hhhh", "hhhh")[0], checks=changes(4, 1)[0].checks, claims=claims(1, 4)[0].claims)
    three, four = rounds(2), [Round(1, "Action"), Round(2, "Guardian", drifted=False)]
    assert not may_stop(ledger, three, stress=False)
    assert may_stop(ledger, four, stress=False)
    assert not may_stop(ledger, four, stress=True)
    assert confidence(ledger, four, provisional=False) == "high"
    assert confidence(ledger, three, provisional=False) == "medium"
    assert confidence(ledger, four, provisional=True) == confidence(Ledger(), four, provisional=False) == "low"


def test_the_lead_never_sits_out():
    assert all(past.lead != past.sat_out for past in rounds(12, stress=True))
