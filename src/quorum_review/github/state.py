"""What is remembered between runs. These models are a stored format: fields may be added, with defaults."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from quorum_review.findings import Ballot, Finding, Place, RuleSource, Severity, Side, Support, Verdict, Vote
from quorum_review.github.markers import pack
from quorum_review.limits import MAX_STATE_BYTES
from quorum_review.report import Coverage

MOST_SPOTS = 200
_SUMMARY_ROOM = 44_000  # of a comment's 65,536 characters
_KEY_LENGTH = 8

Fate = Literal["open", "fixed", "dismissed"]


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def packed(self) -> str:
        return pack(self.model_dump_json(exclude_defaults=True))


class Spot(Stored):
    """One place of a finding: where it last was, and enough to know its code again. It holds no code."""

    path: str
    line: int
    end_line: int
    code: str  # a digest of the lines, without white space
    size: int  # their length, likewise
    around: tuple[str, ...] = ()  # digests of the two lines before and the two after
    side: Side = "RIGHT"
    changed: bool = True  # whether the change touches any of the lines
    copies: int = 1  # how often the change holds this code
    rival: int = -1  # the most neighbours that another copy in the same file shares with it
    gone: bool = False

    @property
    def place(self) -> Place:
        return Place(self.path, self.line, self.end_line, self.side, changed=self.changed)


class Record(Stored):
    """One finding, from the run that raised it onwards."""

    id: str
    rule: str
    severity: Severity
    title: str
    spots: tuple[Spot, ...]
    explanation: str = ""
    wordings: tuple[str, ...] = ()
    agreed: int = 0
    asked: int = 0
    families: tuple[str, ...] = ()
    uncorroborated: bool = False
    vote: Verdict | Literal["undecided", "failed"] | None = None
    ballots: tuple[Ballot, ...] = ()  # without their evidence, which is code
    source: RuleSource | None = None
    overflow: bool = False
    owed: bool = False  # it should have an inline comment and has none yet
    dismissed: bool = False  # a person resolved its thread or gave it a thumbs-down
    rejected: bool = False  # by a thumbs-down, which says that it was wrong even once its code is gone
    withdrawn: bool = False  # a second vote refuted it
    ignored: bool = False  # the config or an ignore comment now covers every place

    @property
    def gone(self) -> bool:
        return all(spot.gone for spot in self.spots)

    @property
    def fate(self) -> Fate:
        if self.withdrawn or self.rejected:
            return "dismissed"
        return "fixed" if self.gone else "dismissed" if self.dismissed or self.ignored else "open"

    @property
    def finding(self) -> Finding:
        places = [spot.place for spot in self.spots if self.gone or not spot.gone]
        return Finding(
            rule=self.rule,
            place=places[0],
            severity=self.severity,
            title=self.title,
            explanation=self.explanation,
            support=Support(self.agreed, self.asked, self.families),
            also=tuple(places[1:]),
            wordings=self.wordings,
            uncorroborated=self.uncorroborated,
            vote=Vote(self.vote, self.ballots) if self.vote else None,
            overflow=self.overflow,
            source=self.source,
        )

    def brief(self, length: int = 0) -> "Record":
        return self.but(explanation=self.explanation[:length], wordings=(), ballots=())


class State(Stored):
    """The summary's marker."""

    commit: str = ""
    files: str = ""  # coverage keys, run together
    edits: str = ""
    records: tuple[Record, ...] = ()
    voted_down: tuple[Record, ...] = ()  # set aside by a vote, and never posted

    @property
    def coverage(self) -> Coverage:
        return Coverage(_split_keys(self.files), _split_keys(self.edits))


S = TypeVar("S", Record, State)


def read_stored(kind: type[S], data: bytes) -> S | None:
    try:
        value = kind.model_validate_json(data)
    except ValidationError:
        return None
    records = value.records + value.voted_down if isinstance(value, State) else (value,)
    return value if all(record.spots for record in records) else None


def pack_state(
    commit: str,
    coverage: Coverage,
    records: Sequence[Record],
    threaded: frozenset[str],
    voted_down: Sequence[Record] = (),
) -> str:
    """The fullest state that fits. `records` are ranked, and those in `threaded` also have markers of their own."""
    for state in _ever_smaller(commit, coverage, records, threaded, tuple(voted_down)):
        data = state.model_dump_json(exclude_defaults=True)
        if len(data.encode()) < MAX_STATE_BYTES and len(packed := pack(data)) <= _SUMMARY_ROOM:
            return packed
    return State(commit=commit).packed()


def _ever_smaller(
    commit: str, coverage: Coverage, records: Sequence[Record], threaded: frozenset[str], voted_down: tuple[Record, ...]
) -> Iterator[State]:
    """Coverage always goes before an open finding does: code that is not covered is reviewed again."""
    kept = tuple(record.brief() if record.id in threaded else record for record in records)
    state = State(commit=commit, files=_join_keys(coverage.files), edits=_join_keys(coverage.edits), records=kept)
    yield state.but(voted_down=voted_down)
    yield state.but(edits="", voted_down=voted_down)
    yield state.but(edits="")
    kept = tuple(record.brief(120) for record in kept if record.fate != "fixed")
    yield state.but(edits="", records=kept)
    kept = tuple(record for record in kept if record.id not in threaded)
    yield state.but(edits="", records=kept)
    while kept:
        yield State(commit=commit, records=kept)
        kept = kept[: len(kept) * 3 // 4]


def _join_keys(keys: frozenset[str]) -> str:
    return "".join(sorted(keys))


def _split_keys(keys: str) -> frozenset[str]:
    return frozenset(keys[start : start + _KEY_LENGTH] for start in range(0, len(keys), _KEY_LENGTH))
