"""The shapes of model replies. Fields are in the order in which a model should think of them."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator

from quorum_review.fields import AnyCase
from quorum_review.findings import Harm, Severity, Verdict

Lens = Literal["security", "correctness", "performance", "style"]


class RawFinding(BaseModel):
    group: str
    rule: str
    path: str
    line: int
    end_line: int
    severity: AnyCase[Severity]
    evidence: str
    title: str
    explanation: str
    suggestion: str | None = None


class WorkerReply(BaseModel):
    findings: list[RawFinding]


class MayAsk(BaseModel):
    """A reply that may ask for look-ups in place of a final answer."""

    needs: list[str]


class RawQuote(BaseModel):
    path: str
    quote: str


class RawCitedFinding(RawFinding):
    outside: list[RawQuote] = []


class InvestigatorReply(MayAsk):
    findings: list[RawCitedFinding]


class RawGroup(BaseModel):
    members: list[int]
    reason: str
    harm: AnyCase[Harm] = "real"
    act: int


class EditorReply(BaseModel):
    groups: list[RawGroup]


class RawNotedGroup(RawGroup):
    note: int | None = None


class NotedEditorReply(BaseModel):
    """The editor's reply where the team's notes were shown."""

    groups: list[RawNotedGroup]


class _Verdict(BaseModel):
    reason: str
    evidence: str
    verdict: Annotated[Verdict, BeforeValidator(lambda value: value.upper() if isinstance(value, str) else value)]


class VerifierReply(MayAsk, _Verdict):  # pydantic puts the fields of the last base first
    pass


class RawConflict(BaseModel):
    first: int
    first_lens: Lens
    second: int
    second_lens: Lens
    tension: str


class RawStep(BaseModel):
    finding: int
    action: str


class SynthesisReply(BaseModel):
    conflicts: list[RawConflict]
    steps: list[RawStep]
    summary: str


class FixReply(BaseModel):
    replacement: str | None


class CritiqueReply(BaseModel):
    objections: list[str]
    approve: bool
