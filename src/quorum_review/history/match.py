"""Telling whether a finding that was just raised is one that an earlier run recorded."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from quorum_review.errors import ServiceError
from quorum_review.findings import PATTERN_FAMILY, Finding, Place
from quorum_review.history.records import MOST_SPOTS, Record, Spot
from quorum_review.history.relocate import FindingLocator
from quorum_review.similarity import needed, overlap, terms

NEAR = 3  # lines, as when workers corroborate each other
MOST_WORDINGS = 4


def recognise(
    finding: Finding, records: Iterable[Record], locator: FindingLocator
) -> tuple[dict[str, Record], list[Place]]:
    """The records that this finding repeats, by id, and those of its places that none of them has."""
    places = (finding.place, *finding.also)
    paths = {place.path for place in places}
    alike = [r for r in records if any(s.path in paths or s.gone for s in r.spots) and same_problem(r, finding)]
    if not alike:
        return {}, list(places)
    load_files([finding], locator)
    unknown, seen = {place: locator.spot(place) for place in places}, {}
    for record in sorted(alike, key=lambda record: _closeness(record, finding), reverse=True):
        # What was turned down on some code must not pass the check for the lines beside it, or for an edit of it.
        is_strict = record.turned_down and finding.fails(locator.fail_on)
        if is_strict and record.withdrawn and record.gone:
            continue  # a click lapses with the edit, but a vote does not
        near = NEAR if not is_strict and same_problem(record, finding, same_lines=False) else 0
        spots, matched = _match(record.spots, unknown, locator, near)
        if matched:
            seen[record.id] = moved_to(record, spots, locator)
            is_full = len(record.spots) >= MOST_SPOTS
            unknown = {place: spot for place, spot in unknown.items() if place not in matched and not is_full}
    return seen, list(unknown)


def same_problem(record: Record, finding: Finding, *, same_lines: bool = True) -> bool:
    same_rule, was_pattern = record.rule == finding.rule, PATTERN_FAMILY in record.families
    if finding.by_pattern and was_pattern and not same_lines:
        return False  # a pattern always points at the same lines
    shares_a_title, shared_words = _closeness(record, finding)
    if shares_a_title or (same_rule and (finding.by_pattern or was_pattern)):
        return True
    if record.title in finding.differs_from:
        return False
    enough = needed(same_lines=same_lines, same_rule=same_rule, one_is_pattern=finding.by_pattern != was_pattern)
    return shared_words >= enough


def _closeness(record: Record, finding: Finding) -> tuple[bool, float]:
    """Whether they share a title, and how alike their words are. Of the problems on a line, the closest is meant."""
    old_titles = {record.title, *(other.title for other in record.merged)}
    new_titles = {finding.title, *(other.title for other in finding.merged)}
    return bool(old_titles & new_titles), max(
        overlap(terms(old), terms(new))
        for old in (f"{record.title}. {record.explanation}", *record.wordings, *(m.title for m in record.merged))
        for new in (finding.claim, *finding.wordings[:MOST_WORDINGS], *(m.title for m in finding.merged))
    )


def moved_to(record: Record, spots: Sequence[Spot], locator: FindingLocator) -> Record:
    """The record at these spots, with what the config, the rules and ignore comments say of it there."""
    present = [spot for spot in spots if not spot.gone]
    ignored = bool(present) and all(locator.is_ignored(record.rule, spot) for spot in present)
    return record.updated(spots=tuple(spots), ignored=ignored, retired=locator.is_retired(record.rule, spots))


def lines_apart(a: Place, b: Place, locator: FindingLocator) -> int:
    """How many lines further on the later one starts: 0 or less if they overlap."""
    if a.side == b.side:
        return max(a.line, b.line) - min(a.end_line, b.end_line)
    (a_start, a_end), (b_start, b_end) = locator.new_span(a), locator.new_span(b)
    return max(a_start, b_start) - min(a_end, b_end)


def load_files(findings: Iterable[Finding], locator: FindingLocator) -> None:
    """The review has been paid for by now, so if GitHub fails the diff alone has to do."""
    with suppress(ServiceError):
        locator.load({place.path for finding in findings for place in (finding.place, *finding.also)})


def _match(
    known: Sequence[Spot], fresh: dict[Place, Spot], locator: FindingLocator, near: int
) -> tuple[list[Spot], set[Place]]:
    """Pair known spots with fresh places. A spot whose line was only edited moves to the edited line.

    Returns the known spots after those moves, and the fresh places that were paired.
    """
    spots, matched = list(known), set()
    for index, spot in enumerate(known):
        if not spot.gone:
            gaps = {place: lines_apart(spot.place, place, locator) for place in fresh if place.path == spot.path}
            beside = [place for place, gap in gaps.items() if gap <= near and fresh[place].code != spot.code]
            matched |= {place for place, gap in gaps.items() if gap <= 0} or set(beside[:1])
        elif edited := [p for p in fresh if p not in matched and _is_edited_version(spot, fresh[p], known, locator)]:
            spots[index] = fresh[edited[0]]
            matched.add(edited[0])
    return spots, matched


def _is_edited_version(old: Spot, new: Spot, others: Collection[Spot], locator: FindingLocator) -> bool:
    """Whether `new` is what `old` was edited into, and not another of the same finding's places."""
    return not any(new.place == s.place for s in others if not s.gone) and locator.is_edit_of(old, new, NEAR)
