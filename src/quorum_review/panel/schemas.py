"""The shapes of the panels' replies. Fields are in the order in which a model should think of them."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator

from quorum_review.fields import AnyCase

Confidence = Literal["low", "medium", "high"]
Position = Literal["unsure", "holds", "breaks"]
Result = Literal["UNCLEAR", "BROKEN", "ROBUST", "NOT_APPLICABLE"]
ClaimStatus = Literal["pending", "confirmed", "refuted", "partly_refuted", "unclear", "superseded"]


def _upper_snake(value: Any) -> Any:
    return "_".join(value.upper().split()) if isinstance(value, str) else value


class RawGround(BaseModel):
    point: str
    path: str | None = None
    quote: str | None = None


class RawRole(BaseModel):
    title: str
    cares_about: str


class BriefReply(BaseModel):
    context: str
    options: list[str]
    roles: list[RawRole]
    needs: list[str]


class StanceReply(BaseModel):
    reasons: list[RawGround]
    concerns: list[str]
    new_option: str | None = None
    option: Annotated[str, BeforeValidator(lambda value: "" if value is None else value)]
    confidence: AnyCase[Confidence]
    share: str


class RawRejection(BaseModel):
    option: str
    why: str


class RecordReply(BaseModel):
    summary: str
    reasons: list[str]
    rejected: list[RawRejection]
    risks: list[str]
    follow_ups: list[str]


class SubjectReply(BaseModel):
    subject: str
    needs: list[str]


class RawClaim(BaseModel):
    text: str
    test: str


class ArtifactReply(BaseModel):
    artifact: str
    evidence: list[RawGround]
    claims: list[RawClaim]
    position: AnyCase[Position]


class RawMove(BaseModel):
    claim: str
    status: Annotated[AnyCase[ClaimStatus], BeforeValidator(_upper_snake)]


class RawCheck(BaseModel):
    artifacts: list[str]
    reason: str
    result: Annotated[Result, BeforeValidator(_upper_snake)]
    moves: list[RawMove]


class RawDecision(BaseModel):
    text: str
    claims: list[str]
    checks: list[str]


class LeadReply(BaseModel):
    attack_trace: RawCheck
    invariant_walkthrough: RawCheck
    friction_attack: RawCheck
    earlier_decisions: RawCheck
    decisions: list[RawDecision]
    needs: list[str]


class DriftReply(BaseModel):
    reason: str
    drifted: bool


class RawStep(BaseModel):
    claim: str
    action: str


class ClosingReply(BaseModel):
    rests_on: list[str]
    answer: str
    next_steps: list[RawStep]
