"""Which resolves and thumbs-downs dismiss a finding.

Nothing says when a thread was resolved, so a click speaks for the code that was on record when it was first seen.
"""

from collections.abc import Iterable, Mapping, Sequence

from quorum_review.config import FailOn
from quorum_review.history.records import Dismissal, Record


def with_clicks(
    record: Record, clicks: Iterable[Dismissal], earlier: Sequence[Dismissal], may_write: Mapping[str, bool | None]
) -> Record:
    """The record with the clicks that are there now. Those among `earlier` keep the code that they were about."""
    known = {(click.thread, click.how, click.by): click for click in earlier}

    def dated(click: Dismissal) -> Dismissal:
        seen = known.get((click.thread, click.how, click.by)) or known.get((click.thread, click.how, ""))
        seen = seen or click.updated(code=record.code, lapsed=record.fixed)
        return seen.updated(by=click.by, may_write=seen.may_write or may_write.get(click.by))

    return record.updated(dismissals=tuple(map(dated, clicks)), dismissed=False, rejected=False)


def apply_dismissals(records: Iterable[Record], fail_on: FailOn) -> tuple[Record, ...]:
    """Settle which of the findings are dismissed, given their code and severity as they are now."""
    return tuple(_applied(record, fail_on) if record.dismissals else record for record in records)


def _applied(record: Record, fail_on: FailOn) -> Record:
    record = record.updated(dismissals=tuple(d.updated(lapsed=_has_lapsed(d, record)) for d in record.dismissals))
    kinds = {dismissal.how for dismissal in in_force(record, fail_on)}
    return record.updated(dismissed="resolved" in kinds, rejected="thumbs-down" in kinds)


def _has_lapsed(dismissal: Dismissal, record: Record) -> bool:
    """Resolving and then changing the code claims a fix, so undoing the change does not bring the dismissal back."""
    if dismissal.how == "resolved":
        return dismissal.lapsed or record.fixed or record.code != dismissal.code
    return not record.fixed and not set(record.code) <= set(dismissal.code)


def why_dismissed(record: Record, fail_on: FailOn) -> str:
    """For a record whose fate is `dismissed`, where nobody wrote a reason."""
    if record.withdrawn:
        return "Withdrawn after a second vote."
    if record.turned_down:
        done = {"resolved": "Resolved", "thumbs-down": "Thumbs-down"}
        clicks = (f"{done[d.how]} by {d.by or 'an unknown account'}." for d in in_force(record, fail_on))
        return " ".join(dict.fromkeys(clicks)) or "No reason is on record."
    return "The config or an ignore comment covers it." if record.ignored else "Its rule no longer applies."


def in_force(record: Record, fail_on: FailOn) -> tuple[Dismissal, ...]:
    """A thumbs-down says that the finding is wrong, so it outlasts an edit unless that would pass the check."""
    if record.finding.fails(fail_on):
        return tuple(d for d in record.dismissals if d.may_write and not d.lapsed)
    return tuple(d for d in record.dismissals if d.how == "thumbs-down" or not d.lapsed)
