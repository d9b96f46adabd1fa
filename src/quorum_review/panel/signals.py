"""The course of a deliberation: who leads and who sits out, when it may stop, and what to warn of."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from quorum_review.panel.ledger import ROLES, Ledger, Role
from quorum_review.panel.schemas import Confidence

SIGNALS_TO_STOP = 4
STRESS_ROUNDS = range(2, 5)
_FEW_PENDING = 0.3
# Fewer than these show no pattern.
_FEWEST_CHECKS = 3
_FEWEST_CLAIMS = 4

WARNINGS = {
    "falling_disagreement": "Disagreement fell two rounds running: the roles may be following each other.",
    "all_broken": "Every check found a fault: the question may rest on a false premise, or the checks are too harsh.",
    "one_role_dominates": "One role made most of the claims, so the other views were tested less.",
}


@dataclass(frozen=True)
class Round:
    number: int  # from 1
    lead: Role | None  # None if the lead gave no reply
    sat_out: Role | None = None
    drifted: bool | None = None  # None if drift was not checked
    drift_reason: str = ""


def lead_of(number: int) -> Role:
    return ROLES[(number - 1) % len(ROLES)]


def sits_out(number: int, *, stress: bool) -> Role | None:
    """The previous round's lead, whose view is the freshest."""
    return lead_of(number - 1) if stress and number in STRESS_ROUNDS else None


def checks_drift(number: int) -> bool:
    return number % 2 == 0


def disagreement(ledger: Ledger, number: int) -> float | None:
    """The share of pairs of roles whose positions differ in a round."""
    pairs = list(combinations([a.position for a in ledger.artifacts if a.round == number], 2))
    return sum(a != b for a, b in pairs) / len(pairs) if pairs else None


def stop_signals(ledger: Ledger, rounds: Sequence[Round]) -> dict[str, bool]:
    checks = [[check for check in ledger.checks if check.round == past.number] for past in rounds]
    changes = [sum(len(check.moves) for check in made) for made in checks]
    levels = _disagreements(ledger, rounds)
    drift = [past.drifted for past in rounds if past.drifted is not None]
    return {
        # A round in which nothing was checked changed nothing, but has not settled.
        "changes_settled": bool(checks and checks[-1]) and changes[-1] < max(changes) / 2,
        "disagreement_steady": len(levels) > 1 and levels[-1] >= levels[-2],
        "every_role_led": {past.lead for past in rounds} >= set(ROLES),
        "three_sat_out": len({past.sat_out for past in rounds} - {None}) >= len(STRESS_ROUNDS),
        "no_drift": bool(drift) and not drift[-1],
        "few_pending": len(ledger.having("pending")) < _FEW_PENDING * len(ledger.claims),
    }


def may_stop(ledger: Ledger, rounds: Sequence[Round], *, stress: bool, more_to_read: bool = False) -> bool:
    """Stress rounds that were asked for are held first."""
    signals = stop_signals(ledger, rounds)
    nothing_left = _all_settled(ledger, rounds) or (_has_stalled(ledger, rounds) and not more_to_read)
    is_done = nothing_left or sum(signals.values()) >= SIGNALS_TO_STOP
    return is_done and (signals["three_sat_out"] or not stress)


def _all_settled(ledger: Ledger, rounds: Sequence[Round]) -> bool:
    """No claim is open. If they all held, though, a role that still says the subject breaks is heard again."""
    if not rounds or rounds[-1].drifted or ledger.open:
        return False
    objects = any(a.position == "breaks" for a in ledger.artifacts if a.round == rounds[-1].number)
    return bool(ledger.broke or (ledger.held and not objects))


def _has_stalled(ledger: Ledger, rounds: Sequence[Round]) -> bool:
    """Whether a later round was checked, yet added no claim and moved none. The next would have the same to go on."""
    if len(rounds) < 2 or not rounds[-1].lead or rounds[-1].drifted:
        return False
    number = rounds[-1].number
    moved = any(check.moves for check in ledger.checks if check.round == number)
    return not moved and all(claim.round < number for claim in ledger.claims)


def warnings(ledger: Ledger, rounds: Sequence[Round]) -> list[str]:
    """Keys of `WARNINGS`."""
    levels = _disagreements(ledger, rounds)
    results = [check.result for check in ledger.checks if check.result != "NOT_APPLICABLE"]
    most_by_one = max(Counter(claim.role for claim in ledger.claims).values(), default=0)
    raised = {
        "falling_disagreement": any(a > b > c for a, b, c in zip(levels, levels[1:], levels[2:], strict=False)),
        "all_broken": len(results) >= _FEWEST_CHECKS and set(results) == {"BROKEN"},
        "one_role_dominates": len(ledger.claims) >= _FEWEST_CLAIMS and most_by_one * 2 > len(ledger.claims),
    }
    return [name for name, holds in raised.items() if holds]


def confidence(ledger: Ledger, rounds: Sequence[Round], *, provisional: bool) -> Confidence:
    settled, unsettled = len(ledger.broke) + len(ledger.held), len(ledger.open)
    if provisional or settled <= unsettled:
        return "low"
    agreed = _disagreements(ledger, rounds)[-1:] == [0]
    # A first round starts from the question, so drift is not checked in it.
    on_course = (len(rounds) == 1 or stop_signals(ledger, rounds)["no_drift"]) and not warnings(ledger, rounds)
    return "high" if agreed and on_course and unsettled < _FEW_PENDING * (settled + unsettled) else "medium"


def _disagreements(ledger: Ledger, rounds: Sequence[Round]) -> list[float]:
    return [level for past in rounds if (level := disagreement(ledger, past.number)) is not None]
