"""Records as people see them: with a short id that lasts as long as the finding, and with their code."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from quorum_review.errors import UsageError
from quorum_review.findings import Finding
from quorum_review.history.records import Record
from quorum_review.history.relocate import FindingLocator


def short_id(record: Record) -> str:
    return hashlib.sha256(record.id.encode()).hexdigest()[:7]


def labelled(finding: Finding, record: Record, *, is_new: bool = False, thread_url: str | None = None) -> Finding:
    return replace(finding, id=short_id(record), is_new=is_new, thread_url=thread_url or None)


def with_quote(record: Record, locator: FindingLocator) -> Finding:
    """An open finding. It has no quote if its line was edited and has not been reviewed since."""
    spot = next(spot for spot in record.spots if not spot.gone)
    return locator.quoted(record.finding) if locator.spot(spot.place).code == spot.code else record.finding


def record_named(typed: str, records: Iterable[Record]) -> Record:
    """The record whose id starts with this, in any case. Open findings are tried first."""
    start = typed.strip().lower()
    named = [record for record in records if start and short_id(record).startswith(start)]
    named = [record for record in named if record.fate == "open"] or named
    if not named:
        raise UsageError(f"no finding on this branch has the id {typed!r}; `quorum-review findings` lists them")
    if len(named) > 1:
        raise UsageError(f"{typed!r} starts several ids ({', '.join(map(short_id, named))}); give more of it")
    return named[0]
