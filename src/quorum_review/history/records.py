"""What is remembered between runs. These models are a stored format: fields may be added, with defaults."""

import base64
import hashlib
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from quorum_review.config import FailOn
from quorum_review.findings import (
    INVESTIGATOR,
    Ballot,
    Finding,
    Merged,
    Place,
    RuleSource,
    Severity,
    Side,
    Support,
    Verdict,
    Vote,
)
from quorum_review.limits import MAX_STATE_BYTES
from quorum_review.report import Coverage, Status

MOST_SPOTS = 200
_SUMMARY_ROOM = 44_000  # of a comment's 65,536 characters
_KEY_LENGTH = 8
_SHORT_EXPLANATION = 120

Fate = Literal["open", "fixed", "dismissed"]
Amendments = Mapping[str, Mapping[str, Any]]  # new values for fields of records, by each record's id


def digest(text: str, length: int = 8) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(text.encode(errors="replace")).digest()).decode()[:length]


def pack(data: str) -> str:
    """The standard alphabet has no hyphen, so nothing in it can end an HTML comment."""
    return base64.b64encode(zlib.compress(data.encode(), 9)).decode()


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)

    def updated(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def as_json(self) -> str:
        return self.model_dump_json(exclude_defaults=True, by_alias=True)

    def packed(self) -> str:
        return pack(self.as_json())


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
    # The most neighbouring lines that another copy in the same file shares with it; -1 if there is no such copy.
    closest_copy: int = Field(default=-1, validation_alias="rival", serialization_alias="rival")
    gone: bool = False

    @property
    def place(self) -> Place:
        return Place(self.path, self.line, self.end_line, self.side, changed=self.changed)


class MergedTitle(Stored):
    """The title of a finding that the editor joined to this one."""

    spot: int  # an index into the record's spots
    title: str


class Dismissal(Stored):
    """A person's click on a finding's thread. `history.dismissals` says whether it counts."""

    thread: int  # the id of the comment that opens the thread
    how: Literal["resolved", "thumbs-down"]
    by: str = ""  # a login; empty if GitHub gives none
    may_write: bool | None = None  # None if it is not known
    code: tuple[str, ...] = ()  # the record's `code` when the click was first seen
    lapsed: bool = False  # that code has changed
    surroundings: str = ""  # the record's when a resolve was first seen, until a run has told what the resolve means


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
    dismissed: bool = False  # by a person, as by resolving its thread
    rejected: bool = False  # by a thumbs-down, which says that it was wrong even once its code is gone
    withdrawn: bool = False  # a second vote refuted it
    ignored: bool = False  # the config or an ignore comment covers every place
    retired: bool = False  # its rule has been deleted, or does not apply to its files any more
    investigated: bool = False  # the investigator raised it
    confidence: int | None = None
    outside: tuple[Spot, ...] = ()
    merged: tuple[MergedTitle, ...] = ()
    said_in: int | None = None  # the id of a person's comment that says the same, and stands in for the bot's own
    aside_as: Literal["minor", "repeat"] | None = None  # how the editor set it aside
    aside_reason: str = ""

    # A context is a digest of the pull request's edits around a finding: see `FindingLocator.context`.
    stood_in: str = ""  # the context in which it was last raised or upheld
    mended_in: str = ""  # the context in which verifiers found the problem gone
    mended_by: tuple[str, ...] = ()  # other files that they quoted, which are part of that context
    mended: bool = False  # whether that is still its context

    dismissals: tuple[Dismissal, ...] = ()
    edited_to: str = ""  # a digest of its files' edits, while its code has changed and nobody has read the new code
    was_resolved: bool = False  # its thread has been resolved since it was settled, so an open one has been reopened
    surroundings: str = ""  # as they were last read: see `FindingLocator.surroundings`

    @property
    def awaits_reading(self) -> bool:
        """Whether an edit may have fixed it, and nobody has read that edit."""
        return bool(self.edited_to) or any(click.lapsed and click.surroundings for click in self.dismissals)

    @property
    def code(self) -> tuple[str, ...]:
        """Digests of the flagged code, wherever it is."""
        if self.edited_to:
            return (self.edited_to,)
        return tuple(sorted(spot.code for spot in self.spots if self.gone or not spot.gone))

    @property
    def gone(self) -> bool:
        return all(spot.gone for spot in self.spots)

    @property
    def fixed(self) -> bool:
        return self.gone or self.mended

    @property
    def is_settled(self) -> bool:
        """Whether there is nothing left to discuss in its thread."""
        return self.fixed or self.withdrawn

    @property
    def turned_down(self) -> bool:
        """Whether a person dismissed it, or objected and won the vote."""
        return self.dismissed or self.rejected or self.withdrawn

    @property
    def awaits_comment(self) -> bool:
        return self.owed and not self.turned_down

    @property
    def fate(self) -> Fate:
        if self.withdrawn or self.rejected:
            return "dismissed"
        return "fixed" if self.fixed else "dismissed" if self.dismissed or self.ignored or self.retired else "open"

    @property
    def finding(self) -> Finding:
        shown = {index: spot.place for index, spot in enumerate(self.spots) if self.gone or not spot.gone}
        places = list(shown.values())
        return Finding(
            rule=self.rule,
            place=places[0],
            severity=self.severity,
            title=self.title,
            explanation=self.explanation,
            support=Support(self.agreed, self.asked, self.families, (INVESTIGATOR,) if self.investigated else ()),
            also=tuple(places[1:]),
            wordings=self.wordings,
            uncorroborated=self.uncorroborated,
            vote=Vote(self.vote, self.ballots) if self.vote else None,
            overflow=self.overflow,
            source=self.source,
            outside=tuple(spot.place for spot in self.outside),
            confidence=self.confidence,
            merged=tuple(Merged(shown[other.spot], other.title) for other in self.merged if other.spot in shown),
        )

    def brief(self, length: int = 0) -> "Record":
        return self.updated(explanation=self.explanation[:length], wordings=(), ballots=())


class State(Stored):
    """The summary's marker."""

    commit: str = ""
    status: Status | None = None  # of the latest run on that commit
    files: str = ""  # coverage keys, run together
    edits: str = ""
    records: tuple[Record, ...] = ()
    voted_down: tuple[Record, ...] = ()  # set aside by a vote or by the editor, best first, and never posted
    discarded: tuple[str, ...] = ()  # the reason for each candidate that the last run to read any code threw away
    fail_on: FailOn = "never"  # that of the last run to have one
    cost_usd: float = 0.0  # of all the reviews so far
    is_whole_cost: bool = False  # no run's cost is missing from that sum
    covers: str = ""  # what the coverage keys stand for: see `stored_report.coverage_tag`

    @property
    def coverage(self) -> Coverage:
        return Coverage(_split_keys(self.files), _split_keys(self.edits))


S = TypeVar("S", Record, State)


def amend(records: Sequence[Record], amendments: Amendments) -> tuple[Record, ...]:
    return tuple(record.updated(**amendments.get(record.id, {})) for record in records)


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
    status: Status | None = None,
    discarded: tuple[str, ...] = (),
    **fields: Any,
) -> str:
    """The fullest state that fits. `records` are ranked, and those in `threaded` also have markers of their own.

    `fields` are further fields of the state, which are never left out.
    """
    for state in _ever_smaller(commit, coverage, records, threaded, tuple(voted_down)):
        data = state.updated(status=status, discarded=discarded, **fields).as_json()
        if len(data.encode()) < MAX_STATE_BYTES and len(packed := pack(data)) <= _SUMMARY_ROOM:
            return packed
    return State(commit=commit, status=status, **fields).packed()


def _ever_smaller(
    commit: str, coverage: Coverage, records: Sequence[Record], threaded: frozenset[str], voted_down: tuple[Record, ...]
) -> Iterator[State]:
    """States that forget more and more. Code whose key is forgotten is reviewed again.

    The order: long explanations of what is set aside, keys of single edits, what is set aside (worst first), fixed
    findings, the latest places of findings with threads, keys of files, and last the lowest-ranked findings.
    """
    kept = tuple(record.brief() if record.id in threaded else record for record in records)
    state = State(commit=commit, files=_join_keys(coverage.files), edits=_join_keys(coverage.edits), records=kept)
    yield state.updated(voted_down=voted_down)
    voted_down = tuple(
        record.updated(explanation=record.explanation[:_SHORT_EXPLANATION], wordings=()) for record in voted_down
    )
    yield state.updated(voted_down=voted_down)
    while voted_down:
        yield state.updated(edits="", voted_down=voted_down)
        voted_down = voted_down[: len(voted_down) // 2]
    yield state.updated(edits="")
    kept = tuple(record.brief(_SHORT_EXPLANATION) for record in kept if record.fate != "fixed")
    yield state.updated(edits="", records=kept)
    kept = tuple(record for record in kept if record.id not in threaded)
    yield state.updated(edits="", records=kept)
    while kept:
        yield State(commit=commit, records=kept)
        kept = kept[: len(kept) * 3 // 4]


def _join_keys(keys: frozenset[str]) -> str:
    return "".join(sorted(keys))


def _split_keys(keys: str) -> frozenset[str]:
    return frozenset(keys[start : start + _KEY_LENGTH] for start in range(0, len(keys), _KEY_LENGTH))
