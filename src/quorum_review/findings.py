"""What a review finds, as frozen values."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

Severity = Literal["critical", "high", "medium", "low"]
Harm = Literal["serious", "real", "slight"]
Side = Literal["RIGHT", "LEFT"]
Verdict = Literal["CONFIRMED", "PLAUSIBLE", "REFUTED"]

SEVERITIES: tuple[Severity, ...] = get_args(Severity)
PATTERN_FAMILY = "patterns"
INVESTIGATOR = "investigator"  # its name among the workers
AGENT = "agent"  # the calling coding agent's
AGENT_FAMILY = "self-review"
RULES_FOLDER = ".github/review-rules/"


def at_least(severity: Severity, threshold: Severity) -> bool:
    return SEVERITIES.index(severity) <= SEVERITIES.index(threshold)


@dataclass(frozen=True, order=True)
class Anchor:
    """Lines of one diff hunk, so GitHub accepts a comment there."""

    line: int
    end_line: int
    side: Side = "RIGHT"


@dataclass(frozen=True, order=True)
class Place:
    """Where a problem is. On the LEFT side the numbers are those of the old file."""

    path: str
    line: int
    end_line: int
    side: Side = "RIGHT"
    quote: str = ""  # these lines, whole and LF-joined, with secrets masked
    changed: bool = True  # whether the change touches any of them

    def overlaps(self, other: "Place") -> bool:
        same_file = (self.path, self.side) == (other.path, other.side)
        return same_file and self.line <= other.end_line and other.line <= self.end_line


@dataclass(frozen=True)
class Observation:
    """One worker's finding, or one pattern hit, once its place is fixed."""

    worker: str
    family: str
    rule: str
    place: Place
    severity: Severity
    title: str
    explanation: str
    suggestion: str | None = None
    anchor: Anchor | None = None
    outside: tuple[Place, ...] = ()  # code elsewhere in the repository that the claim rests on

    @cached_property
    def id(self) -> str:
        """Names it in `Finding.origins`, whatever later stages do to its words."""
        return hashlib.sha256(ascii(self).encode()).hexdigest()[:12]

    @property
    def group(self) -> str:
        return self.rule.partition("/")[0]

    @property
    def claim(self) -> str:
        return f"{self.title}. {self.explanation}"


@dataclass(frozen=True)
class Support:
    agreed: int  # workers that raised it; 0 for a pattern hit that no worker also raised
    asked: int  # workers that answered and either held its rule or raised it
    families: tuple[str, ...]  # sorted, with PATTERN_FAMILY when a pattern matched
    workers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Ballot:
    verdict: Verdict
    reason: str
    evidence: str
    model: str
    family: str


@dataclass(frozen=True)
class Vote:
    """`undecided` is a vote that ended with no winner; `failed` is one that could not be held to its end."""

    outcome: Verdict | Literal["undecided", "failed"]
    ballots: tuple[Ballot, ...] = ()

    def count(self, verdict: Verdict) -> int:
        return sum(ballot.verdict == verdict for ballot in self.ballots)

    def first(self, verdict: Verdict) -> Ballot | None:
        return next((ballot for ballot in self.ballots if ballot.verdict == verdict), None)


@dataclass(frozen=True)
class RuleSource:
    """Where a rule is written: in the reviewed repository or, if `builtin`, in this project's `rules/`."""

    path: str
    line: int
    builtin: bool = False

    @property
    def is_teams_own(self) -> bool:
        """Whether the team wrote it as a review rule. A rule imported from a convention file was not."""
        return not self.builtin and self.path.startswith(RULES_FOLDER)


@dataclass(frozen=True)
class Merged:
    """A finding that was joined to another. The comment names it, so a wrong grouping hides nothing."""

    place: Place
    title: str


@dataclass(frozen=True)
class Finding:
    rule: str
    place: Place
    severity: Severity
    title: str
    explanation: str
    support: Support
    suggestion: str | None = None  # checked: it replaces exactly the lines of `place`, which are also the anchor
    anchor: Anchor | None = None  # None when no line of the diff can carry the comment
    also: tuple[Place, ...] = ()  # other places with the same root cause
    wordings: tuple[str, ...] = ()  # how each worker put it, for recognising it later
    uncorroborated: bool = False
    vote: Vote | None = None
    overflow: bool = False  # past the comment cap: listed, not posted inline
    source: RuleSource | None = None
    outside: tuple[Place, ...] = ()  # code elsewhere in the repository that the claim rests on, at the head commit
    confidence: int | None = None  # the editor's chance, from 0 to 100, that it is true and the author would act on it
    merged: tuple[Merged, ...] = ()  # those at other places have their place in `also` too
    breaks_own_rule: bool = False  # someone filed it under a rule that the team wrote, even if `rule` is another
    origins: tuple[str, ...] = ()  # ids of the observations behind it; the first gave it its words
    id: str | None = None  # short, and the same in every run; None if nothing remembers the finding
    is_new: bool = True  # false if an earlier run reported it
    thread_url: str | None = None
    harm: Harm | None = None  # how bad the editor thinks it is, if it is true
    differs_from: tuple[str, ...] = ()  # titles of earlier findings that the editor compared it with and kept apart

    @property
    def group(self) -> str:
        return self.rule.partition("/")[0]

    @property
    def claim(self) -> str:
        return f"{self.title}. {self.explanation}"

    @property
    def by_pattern(self) -> bool:
        return PATTERN_FAMILY in self.support.families

    @property
    def disputed(self) -> bool:
        return self.vote is not None and self.vote.outcome == "undecided"

    def fails(self, fail_on: Severity | Literal["never"]) -> bool:
        return fail_on != "never" and not self.disputed and at_least(self.severity, fail_on)


@dataclass(frozen=True)
class SetAside:
    """`minor` is what the editor rated below the cut, and `repeat` what it took for an earlier finding reworded."""

    finding: Finding
    kind: Literal["uncorroborated", "refuted", "undecided", "below_min_severity", "suppressed", "minor", "repeat"]
    reason: str
