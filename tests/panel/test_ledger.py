import pytest

from quorum_review.panel.ledger import ROLES, Artifact, Ledger, add_artifact, add_check, add_decision
from quorum_review.panel.schemas import RawCheck, RawClaim, RawDecision


def opened():
    ledger = Ledger()
    for role in ROLES:
        ledger = add_artifact(ledger, Artifact(1, role, "text"), [RawClaim(text=f"{role} is right.", test="Look.")])
    return ledger


def checked(ledger, result, status, *, claim="C1", artifacts=("attack-1", "Trace-1"), round=1):
    raw = RawCheck(artifacts=artifacts, reason="why", result=result, moves=[{"claim": claim, "status": status}])
    return add_check(ledger, round, "attack_trace", raw)


def test_a_claim_starts_pending_needs_a_test_and_is_entered_once():
    claims = [RawClaim(text="action is right", test="Again."), RawClaim(text="Untestable.", test=" ")]
    ledger = add_artifact(opened(), Artifact(2, "Critic", "text"), claims)
    assert [(claim.id, claim.status) for claim in ledger.claims] == [(f"C{n}", "pending") for n in (1, 2, 3, 4)]
    assert "observable test" in ledger.rejected[0].why


def test_a_check_moves_a_claim_and_is_named_on_it():
    ledger = checked(opened(), "BROKEN", "refuted", claim="c1")
    assert [(claim.id, claim.moved_by) for claim in ledger.broke] == [("C1", "V1.1")]
    assert ledger.checks[0].artifacts == ("attack-1", "trace-1")
    assert not ledger.rejected


@pytest.mark.parametrize(
    "artifacts", [(), ("attack-1",), ("attack-1", "ATTACK-1"), ("attack-1", "trace-9"), ("attack-1", "invariants-1")]
)
def test_a_check_must_cite_the_two_artifacts_that_it_crosses(artifacts):
    ledger = checked(opened(), "BROKEN", "refuted", artifacts=artifacts)
    assert (ledger.checks, ledger.broke, len(ledger.rejected)) == ((), [], 1)


@pytest.mark.parametrize(
    ("first", "result", "then"),
    [
        ("refuted", "ROBUST", "confirmed"),
        ("superseded", "BROKEN", "refuted"),
        ("confirmed", "BROKEN", "pending"),
        ("unclear", "ROBUST", "refuted"),
        ("unclear", "UNCLEAR", "confirmed"),
        ("unclear", "NOT_APPLICABLE", "confirmed"),
    ],
)
def test_an_illegal_move_is_rejected_and_its_check_stands(first, result, then):
    ledger = checked(checked(opened(), "BROKEN", first), result, then, round=2)
    assert (ledger.claims[0].status, ledger.checks[1].moves, len(ledger.rejected)) == (first, (), 1)


def test_a_claim_that_does_not_exist_cannot_move():
    assert checked(opened(), "BROKEN", "refuted", claim="C9").rejected[0].why == "there is no such claim"


@pytest.mark.parametrize(
    ("claims", "checks", "accepted"),
    [
        (["C1"], ["v1.1"], True),
        ([], [], False),
        (["C1"], [], False),
        ([], ["V1.1"], False),
        (["C1", "C9"], ["V1.1"], False),
        (["C1"], ["V1.2"], False),
    ],
)
def test_a_decision_cites_claims_and_checks_that_exist(claims, checks, accepted):
    ledger = checked(opened(), "BROKEN", "refuted")
    ledger = add_decision(ledger, 1, RawDecision(text="Do not retry.", claims=claims, checks=checks))
    assert (len(ledger.decisions), len(ledger.rejected)) == (accepted, not accepted)
