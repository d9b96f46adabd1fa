"""Telling which findings are still there, which are fixed and which are new. Nothing here writes to GitHub."""

from collections.abc import Sequence
from dataclasses import replace

from quorum_review.ensemble.merge.apply_edits import is_protected
from quorum_review.ensemble.voting import stage
from quorum_review.findings import INVESTIGATOR, PATTERN_FAMILY, SEVERITIES, Finding, Place, SetAside, at_least
from quorum_review.history.match import MOST_WORDINGS, NEAR, lines_apart, load_files, moved_to, recognise, same_problem
from quorum_review.history.records import MOST_SPOTS, MergedTitle, Record, Spot, digest
from quorum_review.history.relocate import FindingLocator, likeness
from quorum_review.report import Report

_LONGEST_TITLE = 300
_LONGEST_CLAIM = 1000
_LONGEST_REASON = 300
_REMEMBERED_KINDS = ("refuted", "undecided", "minor", "repeat")


def follow(records: Sequence[Record], locator: FindingLocator, *, may_fix: bool = True) -> tuple[Record, ...]:
    """Move each finding to where its code is now. With `may_fix` off, none becomes fixed."""
    cited = {spot.path for record in records for spot in record.outside if locator.is_changed(spot.path)}
    locator.load({spot.path for record in records for spot in record.spots} | cited)
    pairs = [
        (record, index, spot, found)
        for record in records
        for index, spot in enumerate(record.spots)
        for found in locator.candidates(spot)
    ]
    moved: dict[tuple[str, int], Spot] = {}
    holders: dict[Place, list[tuple[Record, Spot]]] = {}
    for record, index, spot, found in sorted(pairs, key=lambda pair: _distance(*pair[2:])):
        # Two problems may share a line, but two places of one problem cannot both have become that line.
        held = holders.setdefault(found.place, [])
        taken = any(was.place != spot.place and same_problem(other, record.finding) for other, was in held)
        if (record.id, index) not in moved and not taken:
            moved[record.id, index] = locator.with_copies_counted(found)
            held.append((record, spot))
    locator.load({spot.path for spot in moved.values()})  # code may have moved to a file that was not read above

    def followed(record: Record) -> Record:
        lost = [spot.updated(gone=spot.gone or may_fix) for spot in record.spots]
        record = moved_to(record, [moved.get((record.id, index), spot) for index, spot in enumerate(lost)], locator)
        is_held = any(not spot.gone and (record.id, index) not in moved for index, spot in enumerate(lost))
        edited_to = locator.edits_in_files_of(record) if is_held else ""
        record = record.updated(outside=tuple(map(locator.cited, record.outside)), edited_to=edited_to)
        mended = bool(record.mended_in) and record.mended_in == locator.context(record, record.mended_by)
        return record.updated(mended=mended and (may_fix or record.mended))

    return tuple(map(followed, records))


def _distance(spot: Spot, found: Spot) -> tuple[bool, int, bool, int]:
    """Being in the same file counts for as much as one more neighbour, and breaks ties."""
    elsewhere = spot.path != found.path
    return spot.gone, elsewhere - likeness(spot, found), elsewhere, abs(spot.line - found.line)


def is_known(finding: Finding, records: Sequence[Record], locator: FindingLocator) -> bool:
    """Whether every place of this finding has been reported or dismissed already."""
    return not recognise(finding, [record for record in records if not record.awaits_comment], locator)[1]


def add_findings(
    records: Sequence[Record], report: Report, locator: FindingLocator, commit: str
) -> tuple[list[Record], dict[str, Finding]]:
    """Add a review's findings to the earlier ones. Returns all of them, ranked, and the new findings by id."""
    load_files(report.findings, locator)
    earlier = {record.id: record for record in records}
    added: list[Record] = []
    news: dict[str, Finding] = {}
    for item in report.set_aside:
        if item.kind == "suppressed":  # adding an ignore comment to a line does not fix it
            earlier |= recognise(item.finding, earlier.values(), locator)[0]
    for finding in report.findings:
        seen, unknown = recognise(finding, [r for r in earlier.values() if not r.awaits_comment], locator)
        earlier |= {key: _raised_again(record, finding, locator) for key, record in seen.items()}
        if unknown:
            new = _only_at(finding, unknown, locator)
            record = _record(new, locator, commit)
            if waiting := recognise(new, [r for r in earlier.values() if r.awaits_comment], locator)[0]:
                record = _in_place_of(earlier.pop(next(iter(waiting))), record, locator)
            added.append(record.updated(stood_in=locator.context(record)))
            news[record.id] = new
    return sorted([*added, *earlier.values()], key=_rank), news


def to_post_again(record: Record, report: Report, locator: FindingLocator) -> tuple[Record, Finding]:
    """An open finding that needs a new comment, in this review's words if it was raised again."""
    if raised := next((finding for finding in report.findings if recognise(finding, [record], locator)[0]), None):
        record = record.updated(title=raised.title[:_LONGEST_TITLE], explanation=raised.explanation[:_LONGEST_CLAIM])
    finding = _postable(record.updated(overflow=False), locator)
    return record.updated(owed=finding.anchor is not None, overflow=False), finding


def reworded(record: Record, finding: Finding, locator: FindingLocator) -> Record:
    """The record as this finding restates it, with the same id and places. A severity that its rule sets stays."""
    if severity := locator.severities.get(record.rule):
        finding = replace(finding, rule=record.rule, source=record.source, severity=severity)
    new = _record(replace(finding, merged=()), locator, "").updated(id=record.id, spots=record.spots)
    wordings = dict.fromkeys([*new.wordings[:1], record.finding.claim[:_LONGEST_CLAIM], *record.wordings])
    return new.updated(wordings=tuple(wordings)[:MOST_WORDINGS], stood_in=locator.context(new))


def _postable(record: Record, locator: FindingLocator) -> Finding:
    return replace(locator.quoted(record.finding), anchor=locator.anchor(record.finding.place))


def _raised_again(record: Record, finding: Finding, locator: FindingLocator) -> Record:
    """It stands, whatever verifiers made of it before. If its rule is gone, it takes the rule that raised it now."""
    if record.retired and not record.ignored:
        record = record.updated(rule=finding.rule, source=finding.source, severity=finding.severity, retired=False)
    set_by_rule = locator.severities.get(record.rule) == finding.severity and not record.merged
    severity = finding.severity if set_by_rule else min(record.severity, finding.severity, key=SEVERITIES.index)
    return record.updated(severity=severity, stood_in=locator.context(record), mended=False, mended_in="", mended_by=())


def keep_open_if_file_unreviewed(
    records: Sequence[Record], before: Sequence[Record], report: Report, locator: FindingLocator
) -> list[Record]:
    """An edit may leave the problem in, so a worker's finding is not fixed while workers have missed its file.

    A run with no model key misses every file. It takes an edit for a fix, unless that would pass the check.
    Nor is the check passed while they have missed a file to which the edited code may have moved.
    """
    missed = {file.path for file in report.files if file.missed}

    def is_unread(record: Record) -> bool:
        if report.status == "failed":
            return True
        in_missed_file = any(spot.path in missed for spot in record.spots)
        if not record.finding.fails(report.fail_on):
            return in_missed_file and not report.patterns_only
        return in_missed_file or any(locator.has_neighbours_of(spot, path) for spot in record.spots for path in missed)

    gone = {record.id for record in records if record.gone}
    held = {
        record.id: record.updated(edited_to=locator.edits_in_files_of(record))
        for record in before
        if record.id in gone and not record.gone and PATTERN_FAMILY not in record.families and is_unread(record)
    }
    return [held.get(record.id, record) for record in records]


def stays_aside(finding: Finding, set_aside: Sequence[Record], locator: FindingLocator) -> bool:
    """Whether this is only a pattern matching again on code that a vote or the editor has already set aside."""
    unjudged = not finding.support.agreed and not finding.vote and finding.confidence is None
    return finding.by_pattern and unjudged and is_known(finding, set_aside, locator)


def _is_still_a_repeat(
    finding: Finding, set_aside: Sequence[Record], posted: Sequence[Record], report: Report, locator: FindingLocator
) -> bool:
    """Whether an earlier run's editor took it for a rewording, and none has rated it in this run."""
    repeats = [record for record in set_aside if record.aside_as == "repeat"]
    if finding.confidence is not None or not is_known(finding, repeats, locator) or is_known(finding, posted, locator):
        return False
    originals = (r.finding for r in posted if not r.fixed and not r.retired and not r.finding.disputed)
    return not is_protected(finding, report.fail_on) or any(
        original.place.overlaps(finding.place) and at_least(original.severity, finding.severity)
        for original in originals
    )


def carry_set_aside(
    report: Report, earlier: Sequence[Record], posted: Sequence[Record], locator: FindingLocator, commit: str
) -> tuple[Report, list[Record]]:
    """What a vote or the editor set aside stays in the summary until its code is removed or it is raised again.

    Returns the report with those findings listed, and the records of all that is set aside, best first.
    """
    carried = [record for record in follow(earlier, locator) if record.fate == "open"]
    findings = [
        finding
        for finding in report.findings
        if not (stays_aside(finding, carried, locator) or _is_still_a_repeat(finding, carried, posted, report, locator))
    ]
    fresh = [item for item in report.set_aside if item.kind in _REMEMBERED_KINDS]
    judged_again = [*findings, *(item.finding for item in fresh)]
    load_files(judged_again, locator)
    replaced = {key for finding in judged_again for key in recognise(finding, carried, locator)[0]}
    kept = [record for record in carried if record.id not in replaced]

    # Nothing at or above `fail_on` is minor, so lowering it opens what the editor once set aside.
    failing = [record for record in kept if record.aside_as == "minor" and record.finding.fails(report.fail_on)]
    findings += [_postable(record, locator) for record in failing]
    kept = [record for record in kept if record not in failing]

    listed = [item for item in report.set_aside if item in fresh or not is_known(item.finding, kept, locator)]
    listed += filter(None, (_as_set_aside(record, locator) for record in kept))
    records = sorted([*kept, *(_record_set_aside(item, locator, commit) for item in fresh)], key=_best_first)
    return replace(report, findings=tuple(findings), set_aside=tuple(listed)), records


def _as_set_aside(record: Record, locator: FindingLocator) -> SetAside | None:
    finding = locator.quoted(record.finding)
    if record.aside_as:
        return SetAside(finding, record.aside_as, record.aside_reason)
    outcome = stage.settle(finding, finding.vote) if finding.vote else None
    return outcome if isinstance(outcome, SetAside) else None


def _record_set_aside(item: SetAside, locator: FindingLocator, commit: str) -> Record:
    record = _record(item.finding, locator, commit).updated(owed=False)
    by_editor = item.kind in ("minor", "repeat")
    return record.updated(aside_as=item.kind, aside_reason=item.reason[:_LONGEST_REASON]) if by_editor else record


def _best_first(record: Record) -> tuple[bool, int]:
    return record.aside_as is not None, -(record.confidence or 0)


def _only_at(finding: Finding, places: Sequence[Place], locator: FindingLocator) -> Finding:
    """The finding with only these of its places."""
    merged = tuple(other for other in finding.merged if any(other.place.overlaps(place) for place in places))
    finding = replace(finding, also=tuple(places[1:]), merged=merged)
    if places[0] == finding.place:
        return finding
    return replace(finding, place=places[0], anchor=locator.anchor(places[0]), suggestion=None)


def _record(finding: Finding, locator: FindingLocator, commit: str) -> Record:
    wordings = [wording[:_LONGEST_CLAIM] for wording in dict.fromkeys(finding.wordings) if wording != finding.claim]
    ballots = finding.vote.ballots if finding.vote else ()
    places = (finding.place, *finding.also)[:MOST_SPOTS]

    def spot_of(place: Place) -> int:
        return next((index for index, own in enumerate(places) if own.overlaps(place)), 0)

    return Record(
        id=digest(repr((commit, finding.rule, finding.place, finding.claim))),
        rule=finding.rule,
        severity=finding.severity,
        title=finding.title[:_LONGEST_TITLE],
        explanation=finding.explanation[:_LONGEST_CLAIM],
        wordings=tuple(wordings[:MOST_WORDINGS]),
        spots=tuple(map(locator.spot, places)),
        agreed=finding.support.agreed,
        asked=finding.support.asked,
        families=finding.support.families,
        uncorroborated=finding.uncorroborated,
        vote=finding.vote.outcome if finding.vote else None,
        ballots=tuple(replace(ballot, reason=ballot.reason[:_LONGEST_REASON], evidence="") for ballot in ballots),
        source=finding.source,
        overflow=finding.overflow,
        owed=finding.anchor is not None and not finding.overflow,
        investigated=INVESTIGATOR in finding.support.workers,
        confidence=finding.confidence,
        outside=tuple(map(locator.spot, finding.outside)),
        merged=tuple(MergedTitle(spot=spot_of(m.place), title=m.title[:_LONGEST_TITLE]) for m in finding.merged),
    )


def _in_place_of(old: Record, new: Record, locator: FindingLocator) -> Record:
    """`old` was never posted and has been raised again as `new`. Keep the new words, the old id and every place."""
    others = [
        spot
        for spot in old.spots
        if not spot.gone
        and not any(s.path == spot.path and lines_apart(s.place, spot.place, locator) <= NEAR for s in new.spots)
    ]
    return new.updated(id=old.id, spots=(*new.spots, *others)[:MOST_SPOTS])


def _rank(record: Record) -> tuple[int, int, int, str, int]:
    first = record.spots[0]
    return SEVERITIES.index(record.severity), -len(record.families), -record.agreed, first.path, first.line
