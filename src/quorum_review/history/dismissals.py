"""Which resolves and thumbs-downs dismiss a finding.

Nothing says when a thread was resolved, so a click speaks for the code that was on record when it was first seen.
A resolve that is first seen together with an edit of that code claims a fix. If it would pass the check, so does one
that comes with an edit of the code's surroundings.
"""

from collections.abc import Iterable, Mapping, Sequence

from quorum_review.config import FailOn
from quorum_review.history.records import Dismissal, Record
from quorum_review.history.relocate import FindingLocator
from quorum_review.report import Report


def with_clicks(
    record: Record, clicks: Iterable[Dismissal], earlier: Sequence[Dismissal], may_write: Mapping[str, bool | None]
) -> Record:
    """The record with the clicks that are there now. Those among `earlier` keep the code that they were about."""
    known = {(click.thread, click.how, click.by): click for click in earlier}
    is_seen = record.dismissed and not earlier  # by an earlier release, which stored no clicks
    may_claim_a_fix = not (is_seen or record.fixed or record.edited_to)

    def dated(click: Dismissal) -> Dismissal:
        seen = known.get((click.thread, click.how, click.by)) or known.get((click.thread, click.how, ""))
        surroundings = record.surroundings or record.stood_in if click.how == "resolved" and may_claim_a_fix else ""
        seen = seen or click.updated(code=record.code, lapsed=record.fixed, surroundings=surroundings)
        return seen.updated(by=click.by, may_write=seen.may_write or may_write.get(click.by))

    return record.updated(dismissals=tuple(map(dated, clicks)), dismissed=False, rejected=False)


def apply_dismissals(records: Iterable[Record], fail_on: FailOn) -> tuple[Record, ...]:
    """Settle which of the findings are dismissed, given their code and severity as they are now."""
    return tuple(_applied(record, fail_on) if record.dismissals else record for record in records)


def with_claims_of_fixes(records: Iterable[Record], locator: FindingLocator, fail_on: FailOn) -> tuple[Record, ...]:
    """End the new resolves that come with an edit beside a finding that fails the check. `records` are followed."""

    def is_claim(click: Dismissal, record: Record) -> bool:
        if not click.surroundings or not record.finding.fails(fail_on):
            return False
        now = locator.surroundings(record)
        # An earlier release stored only the context, which may take in more than the surroundings.
        return click.surroundings != now and (bool(record.surroundings) or now == locator.context(record))

    def judged(record: Record) -> Record:
        clicks = tuple(d.updated(lapsed=True) if is_claim(d, record) else d for d in record.dismissals)
        return record if clicks == record.dismissals else _applied(record.updated(dismissals=clicks), fail_on)

    return tuple(map(judged, records))


def with_surroundings(
    records: Iterable[Record], report: Report, locator: FindingLocator, *, is_latest: bool
) -> tuple[Record, ...]:
    """Note the surroundings that this run has read, and that the resolves which it leaves standing are dismissals.

    A run that a push has overtaken cannot tell: the resolve may be meant for that push.
    """
    reviewed = {file.path for file in report.files if file.reviewed and report.status != "failed"}

    def noted(record: Record) -> Record:
        paths = {spot.path for spot in record.spots if not spot.gone}
        is_read = record.fixed or paths <= reviewed or record.stood_in == locator.context(record)
        clicks = tuple(
            click.updated(surroundings="") if is_latest and (is_read or not click.lapsed) else click
            for click in record.dismissals
        )
        surroundings = locator.surroundings(record) if is_read else record.surroundings
        return record.updated(surroundings=surroundings, dismissals=clicks)

    return tuple(map(noted, records))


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
