"""The ledger of `deliberate`. A model proposes each entry, and these functions accept or reject it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from quorum_review.panel.schemas import ClaimStatus, Position, RawCheck, RawClaim, RawDecision, RawMove, Result
from quorum_review.panel.statements import Ground, tidy, wording

Role = Literal["Action", "Guardian", "Observer", "Critic"]

ARTIFACTS: dict[Role, str] = {
    "Action": "trace",
    "Guardian": "invariants",
    "Observer": "walkthrough",
    "Critic": "attack",
}
ROLES = tuple(ARTIFACTS)
# Whose artifacts each cross-check must cite. Friction is part of the Observer's walkthrough.
CROSSINGS: dict[str, tuple[Role, ...]] = {
    "attack_trace": ("Critic", "Action"),
    "invariant_walkthrough": ("Guardian", "Observer"),
    "friction_attack": ("Observer", "Critic"),
    "earlier_decisions": (),
}
TRANSITIONS: dict[ClaimStatus, tuple[ClaimStatus, ...]] = {
    "pending": ("confirmed", "refuted", "partly_refuted", "unclear", "superseded"),
    "unclear": ("confirmed", "refuted", "partly_refuted", "superseded"),
    "confirmed": ("refuted", "partly_refuted", "unclear", "superseded"),
    "partly_refuted": ("confirmed", "refuted", "superseded"),
    "refuted": ("superseded",),
    "superseded": (),
}
_MAY_MOVE_TO: dict[Result, tuple[ClaimStatus, ...]] = {
    "BROKEN": TRANSITIONS["pending"],
    "ROBUST": ("confirmed", "superseded"),
    "UNCLEAR": ("unclear", "superseded"),
    "NOT_APPLICABLE": (),
}
MOST_NEW_CLAIMS = 2  # from one role in one round


@dataclass(frozen=True)
class Artifact:
    round: int
    role: Role
    text: str
    position: Position = "unsure"
    evidence: tuple[Ground, ...] = ()
    model: str = ""

    @property
    def id(self) -> str:
        return f"{ARTIFACTS[self.role]}-{self.round}"


@dataclass(frozen=True)
class Claim:
    id: str
    round: int
    role: Role
    text: str
    test: str
    status: ClaimStatus = "pending"
    moved_by: str | None = None  # the check that gave it this status


@dataclass(frozen=True)
class Move:
    claim: str
    before: ClaimStatus
    after: ClaimStatus


@dataclass(frozen=True)
class Check:
    id: str
    round: int
    crossing: str
    result: Result
    artifacts: tuple[str, ...]
    reason: str
    moves: tuple[Move, ...] = ()


@dataclass(frozen=True)
class Ruling:
    """One of the lead's decisions."""

    id: str
    round: int
    text: str
    claims: tuple[str, ...]
    checks: tuple[str, ...]


@dataclass(frozen=True)
class Rejection:
    round: int
    entry: str
    why: str


@dataclass(frozen=True)
class Ledger:
    artifacts: tuple[Artifact, ...] = ()
    claims: tuple[Claim, ...] = ()
    checks: tuple[Check, ...] = ()
    decisions: tuple[Ruling, ...] = ()
    rejected: tuple[Rejection, ...] = ()

    def having(self, *statuses: ClaimStatus) -> list[Claim]:
        return [claim for claim in self.claims if claim.status in statuses]

    @property
    def broke(self) -> list[Claim]:
        return self.having("refuted") + self.having("partly_refuted")

    @property
    def held(self) -> list[Claim]:
        return self.having("confirmed")

    @property
    def open(self) -> list[Claim]:
        return self.having("unclear") + self.having("pending")

    def rejecting(self, round: int, entry: str, why: str) -> "Ledger":
        return replace(self, rejected=(*self.rejected, Rejection(round, tidy(entry, 200), why)))


def check_id(round: int, crossing: str) -> str:
    """Known before the check is made, so that one reply can hold both a check and a decision that cites it."""
    return f"V{round}.{[*CROSSINGS].index(crossing) + 1}"


def cited(names: Iterable[str], known: Iterable[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ids that exist, as the ledger spells them, and those that do not."""
    spelling = {wording(name): name for name in known}
    wanted = {wording(name): tidy(name, 40) for name in names}
    return (
        tuple(spelling[key] for key in wanted if key in spelling),
        tuple(name for key, name in wanted.items() if key not in spelling),
    )


def add_artifact(ledger: Ledger, artifact: Artifact, claims: Sequence[RawClaim]) -> Ledger:
    ledger = replace(ledger, artifacts=(*ledger.artifacts, artifact))
    for raw in claims[:MOST_NEW_CLAIMS]:
        text, test = tidy(raw.text), tidy(raw.test)
        if not (text and test):
            ledger = ledger.rejecting(artifact.round, f"Claim: {text}", "it needs a statement and an observable test")
        elif all(wording(text) != wording(claim.text) for claim in ledger.claims):
            claim = Claim(f"C{len(ledger.claims) + 1}", artifact.round, artifact.role, text, test)
            ledger = replace(ledger, claims=(*ledger.claims, claim))
    return ledger


def add_check(ledger: Ledger, round: int, crossing: str, raw: RawCheck) -> Ledger:
    """The only way in which a claim's status changes."""
    name = check_id(round, crossing)
    artifacts, _ = cited(raw.artifacts, (artifact.id for artifact in ledger.artifacts))
    authors = {artifact.role for artifact in ledger.artifacts if artifact.id in artifacts}
    if len(artifacts) < 2:
        return ledger.rejecting(round, f"Check {name}", "it cites fewer than two artifacts that exist")
    if raw.result != "NOT_APPLICABLE" and (missing := [role for role in CROSSINGS[crossing] if role not in authors]):
        return ledger.rejecting(round, f"Check {name}", f"it cites no {ARTIFACTS[missing[0]]}")
    check = Check(name, round, crossing, raw.result, artifacts, tidy(raw.reason))
    for move in raw.moves[: len(ledger.claims) + 1]:
        ledger, check = _moved(ledger, check, move)
    return replace(ledger, checks=(*ledger.checks, check))


def _moved(ledger: Ledger, check: Check, raw: RawMove) -> tuple[Ledger, Check]:
    entry = f"Move of {tidy(raw.claim, 40)} to {raw.status} by {check.id}"
    claim = next((claim for claim in ledger.claims if wording(claim.id) == wording(raw.claim)), None)
    if claim is None:
        return ledger.rejecting(check.round, entry, "there is no such claim"), check
    if raw.status == claim.status:
        return ledger, check
    if raw.status not in TRANSITIONS[claim.status]:
        return ledger.rejecting(check.round, entry, f"a {claim.status} claim cannot become that"), check
    if raw.status not in _MAY_MOVE_TO[check.result]:
        return ledger.rejecting(check.round, entry, f"a check that ends {check.result} cannot do that"), check
    claims = tuple(replace(c, status=raw.status, moved_by=check.id) if c is claim else c for c in ledger.claims)
    move = Move(claim.id, claim.status, raw.status)
    return replace(ledger, claims=claims), replace(check, moves=(*check.moves, move))


def add_decision(ledger: Ledger, round: int, raw: RawDecision) -> Ledger:
    text = tidy(raw.text)
    claims, unknown_claims = cited(raw.claims, (claim.id for claim in ledger.claims))
    checks, unknown_checks = cited(raw.checks, (check.id for check in ledger.checks))
    if unknown := unknown_claims + unknown_checks:
        return ledger.rejecting(round, f"Decision: {text}", f"it cites {unknown[0]}, which is not in the ledger")
    if not (text and claims and checks):
        return ledger.rejecting(round, f"Decision: {text}", "it must say something, and cite a claim and a check")
    if any(wording(text) == wording(earlier.text) for earlier in ledger.decisions):
        return ledger
    ruling = Ruling(f"D{len(ledger.decisions) + 1}", round, text, claims, checks)
    return replace(ledger, decisions=(*ledger.decisions, ruling))
