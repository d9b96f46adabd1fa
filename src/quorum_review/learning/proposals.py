"""What `learn` proposes, and how a run of it went."""

from dataclasses import dataclass, field

from quorum_review.learning.sources import Source
from quorum_review.report import Status, Usage

GROUP = "learned"


@dataclass(frozen=True)
class ProposedNote:
    text: str  # one line, with its globs if it has any
    sources: tuple[Source, ...]
    dropped: str = ""  # the reason, if it is


@dataclass(frozen=True)
class ProposedRule:
    name: str
    check: str
    bad: str
    good: str
    sources: tuple[Source, ...]
    dropped: str = ""

    @property
    def id(self) -> str:
        return f"{GROUP}/{self.name}"

    @property
    def example_path(self) -> str:
        return self.sources[0].path


@dataclass(frozen=True)
class Learned:
    status: Status
    pull_requests: int
    sources: tuple[Source, ...]  # those that a model read
    notes: tuple[ProposedNote, ...] = ()
    rules: tuple[ProposedRule, ...] = ()
    gaps: tuple[str, ...] = ()  # a sentence on each thing that was not read or not done
    usage: Usage = field(default_factory=Usage)
    seconds: float = 0.0
