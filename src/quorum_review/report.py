"""The result of one review. `render` turns it into every output format."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from quorum_review.findings import Finding, SetAside, Severity

Status = Literal["complete", "partial", "failed", "skipped", "waiting"]

AWAITING_ANSWER = "waiting for the agent's answer"
WOULD_BE_REVIEWED = "would be reviewed"  # a dry run's reason for each file in scope


@dataclass(frozen=True)
class FileReport:
    path: str
    reviewed: bool
    reason: str | None = None  # why not, or that an earlier run did it
    missed: bool = False  # it should have been reviewed and was not; false for files left out by design


@dataclass(frozen=True)
class WorkerReport:
    name: str
    shard: int
    model: str
    family: str
    groups: tuple[str, ...]
    rules: int
    status: Literal["answered", "failed", "waiting", "planned"]
    reason: str | None = None
    findings: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Usage:
    """Replayed calls cost nothing and count only in `replayed` and `list_price_usd`."""

    calls: int = 0
    input_tokens: int = 0  # cached ones included
    output_tokens: int = 0
    cost_usd: float | None = 0.0  # None when a model of unknown price was called
    list_price_usd: float | None = 0.0  # what the run would have cost with nothing replayed
    replayed: int = 0
    waiting: int = 0
    models: tuple[str, ...] = ()  # those that answered, sorted


@dataclass(frozen=True)
class Estimate:
    """What a dry run expects workers, investigators and the editor to use. Votes and synthesis are not in it."""

    calls: int
    input_tokens: int
    cost_usd: float | None


@dataclass(frozen=True)
class Suppression:
    """A `quorum-review: ignore[...]` comment that the change itself adds."""

    path: str
    line: int
    rules: tuple[str, ...]


@dataclass(frozen=True)
class Conflict:
    """Findings whose fixes pull apart. Findings are named by title and place."""

    between: tuple[str, ...]
    winner: str
    tension: str


@dataclass(frozen=True)
class Synthesis:
    summary: str
    conflicts: tuple[Conflict, ...]
    brief: tuple[str, ...]  # one step for each finding, in rank order


@dataclass(frozen=True)
class Coverage:
    """Keys of the parts of this change that have been fully reviewed, by this run or an earlier one.

    Every key is 8 characters of URL-safe base64. A file's key stands for all of its edits, so where room is
    short `edits` can be dropped at the price of reviewing a whole file again when a part of it changes.
    """

    files: frozenset[str] = frozenset()
    edits: frozenset[str] = frozenset()


@dataclass(frozen=True)
class AgentTask:
    """The files through which a coding agent reviews."""

    read: Path
    answer: Path


@dataclass(frozen=True)
class Dismissed:
    finding: Finding
    reason: str


@dataclass(frozen=True)
class Report:
    status: Status
    findings: tuple[Finding, ...] = ()  # ranked
    set_aside: tuple[SetAside, ...] = ()
    files: tuple[FileReport, ...] = ()
    workers: tuple[WorkerReport, ...] = ()
    usage: Usage = field(default_factory=Usage)
    notes: tuple[str, ...] = ()  # plain sentences: why the review is not complete, and what to do about it
    suppressions: tuple[Suppression, ...] = ()
    synthesis: Synthesis | None = None
    estimate: Estimate | None = None  # set only by a dry run, whose status is `skipped`
    coverage: Coverage = field(default_factory=Coverage)
    patterns_only: bool = False
    effort: str = "medium"
    fail_on: Severity | Literal["never"] = "never"
    seconds: float = 0.0
    investigators: tuple[WorkerReport, ...] = ()  # one for each shard
    discarded: tuple[str, ...] = ()  # for each finding that was thrown away as unfounded, the reason
    shards: tuple[tuple[str, ...], ...] = ()  # the paths in each, from shard 1 on
    fixed: tuple[Finding, ...] = ()
    task: AgentTask | None = None  # set when the status is `waiting`
    self_review: bool = False  # the calling coding agent was the only reviewer
    dismissed: tuple[Dismissed, ...] = ()

    @property
    def exit_code(self) -> int:
        if self.status == "waiting":
            return 4
        if self.status == "failed":
            return 3
        return int(any(finding.fails(self.fail_on) for finding in self.findings))


def noting(report: Report, *notes: str) -> Report:
    return replace(report, notes=(*report.notes, *notes))


def failing(report: Report, cause: str) -> Report:
    return replace(report, status="failed", notes=(cause, *report.notes))
