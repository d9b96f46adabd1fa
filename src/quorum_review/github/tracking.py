"""Telling which findings are still there, which are fixed and which are new. Nothing here writes to GitHub."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from quorum_review.ensemble import verify
from quorum_review.ensemble.similarity import needed, overlap, terms
from quorum_review.errors import ServiceError
from quorum_review.findings import PATTERN_FAMILY, SEVERITIES, Finding, Place, SetAside
from quorum_review.github.code import Code, likeness
from quorum_review.github.markers import digest
from quorum_review.github.state import MOST_SPOTS, Record, Spot
from quorum_review.report import Report

_NEAR = 3  # lines, as when workers corroborate each other
_LONGEST_TITLE = 300
_LONGEST_CLAIM = 1000
_LONGEST_REASON = 300
_MOST_WORDINGS = 4


def follow(records: Sequence[Record], code: Code, *, may_fix: bool = True) -> tuple[Record, ...]:
    """Move each finding to where its code is now. With `may_fix` off, one that is not found stays as it was."""
    code.load({spot.path for record in records for spot in record.spots})
    pairs = [
        (record, index, spot, found)
        for record in records
        for index, spot in enumerate(record.spots)
        for found in code.candidates(spot)
    ]
    moved: dict[tuple[str, int], Spot] = {}
    holders: dict[Place, list[tuple[Record, Spot]]] = {}
    for record, index, spot, found in sorted(pairs, key=lambda pair: _distance(*pair[2:])):
        # Two problems may share a line, but two places of one problem cannot both have become that line.
        held = holders.setdefault(found.place, [])
        taken = any(was.place != spot.place and _same_problem(other, record.finding) for other, was in held)
        if (record.id, index) not in moved and not taken:
            moved[record.id, index] = code.among_copies(found)
            held.append((record, spot))

    def followed(record: Record) -> Record:
        lost = [spot.but(gone=spot.gone or may_fix) for spot in record.spots]
        return _at(record, [moved.get((record.id, index), spot) for index, spot in enumerate(lost)], code)

    return tuple(map(followed, records))


def _distance(spot: Spot, found: Spot) -> tuple[bool, int, bool, int]:
    """Being in the same file counts for as much as one more neighbour, and breaks ties."""
    elsewhere = spot.path != found.path
    return spot.gone, elsewhere - likeness(spot, found), elsewhere, abs(spot.line - found.line)


def _at(record: Record, spots: Sequence[Spot], code: Code) -> Record:
    present = [spot for spot in spots if not spot.gone]
    ignored = bool(present) and all(code.is_ignored(record.rule, spot) for spot in present)
    return record.but(spots=tuple(spots), ignored=ignored)


def is_known(finding: Finding, records: Sequence[Record], code: Code) -> bool:
    """Whether every place of this finding has been reported or dismissed already."""
    return not _recognise(finding, [record for record in records if not _awaits_comment(record)], code)[1]


def settle(
    records: Sequence[Record], report: Report, code: Code, commit: str
) -> tuple[list[Record], dict[str, Finding]]:
    """Add a review's findings to the earlier ones. Returns all of them, ranked, and what is news, by id."""
    _load(report.findings, code)
    earlier = {record.id: record for record in records}
    added: list[Record] = []
    news: dict[str, Finding] = {}
    for item in report.set_aside:
        if item.kind == "suppressed":  # adding an ignore comment to a line does not fix it
            earlier |= _recognise(item.finding, earlier.values(), code)[0]
    for finding in report.findings:
        seen, unknown = _recognise(finding, [r for r in earlier.values() if not _awaits_comment(r)], code)
        for key, record in seen.items():
            worst = min(record.severity, finding.severity, key=SEVERITIES.index)
            set_by_rule = code.severities.get(record.rule) == finding.severity
            earlier[key] = record.but(severity=finding.severity if set_by_rule else worst)
        if unknown:
            new = _only_at(finding, unknown, code)
            record = _record(new, code, commit)
            if waiting := _recognise(new, filter(_awaits_comment, earlier.values()), code)[0]:
                record = _succeed(record, earlier.pop(next(iter(waiting))), code)
            added.append(record)
            news[record.id] = new
    return sorted([*added, *earlier.values()], key=_rank), news


def until_read(records: Sequence[Record], before: Sequence[Record], report: Report) -> list[Record]:
    """An edit may leave the problem in, so a worker's finding is not fixed while workers have missed its file."""
    missed = {file.path for file in report.files if file.missed and not report.patterns_only}
    held = {
        record.id: record
        for record in before
        if PATTERN_FAMILY not in record.families
        and (report.status == "failed" or any(spot.path in missed for spot in record.spots))
    }
    return [held.get(record.id, record) if record.gone else record for record in records]


def stays_aside(finding: Finding, voted_down: Sequence[Record], code: Code) -> bool:
    """Patterns match on every run, so a hit that a vote has set aside would otherwise come back."""
    return not finding.support.agreed and not finding.vote and is_known(finding, voted_down, code)


def carry_votes(report: Report, earlier: Sequence[Record], code: Code, commit: str) -> tuple[Report, list[Record]]:
    """What a vote has set aside stays so, and stays listed, until its code goes or it is raised again."""
    carried = {record.id: record for record in follow(earlier, code) if not record.gone}
    findings = tuple(f for f in report.findings if not stays_aside(f, list(carried.values()), code))
    voted = [item.finding for item in report.set_aside if item.kind in ("refuted", "undecided")]
    _load(voted, code)
    replaced = {key for finding in (*findings, *voted) for key in _recognise(finding, carried.values(), code)[0]}
    kept = [record for key, record in carried.items() if key not in replaced]
    listed = [verify.settle(f, f.vote) for f in (code.quoted(record.finding) for record in kept) if f.vote]
    set_aside = (*report.set_aside, *(item for item in listed if isinstance(item, SetAside)))
    records = [*kept, *(_record(finding, code, commit).but(owed=False) for finding in voted)]
    return replace(report, findings=findings, set_aside=set_aside), records


def _load(findings: Iterable[Finding], code: Code) -> None:
    """The review is paid for by now, so if GitHub fails the diff alone has to do."""
    with suppress(ServiceError):
        code.load({place.path for finding in findings for place in (finding.place, *finding.also)})


def _awaits_comment(record: Record) -> bool:
    return record.owed and not (record.dismissed or record.rejected or record.withdrawn)


def _recognise(finding: Finding, records: Iterable[Record], code: Code) -> tuple[dict[str, Record], list[Place]]:
    """The records that this finding repeats, and those of its places that none of them has."""
    places = (finding.place, *finding.also)
    paths = {place.path for place in places}
    alike = [r for r in records if any(s.path in paths or s.gone for s in r.spots) and _same_problem(r, finding)]
    if not alike:
        return {}, list(places)
    _load([finding], code)
    unknown, seen = {place: code.spot(place) for place in places}, {}
    for record in alike:
        near = _NEAR if _same_problem(record, finding, same_lines=False) else 0
        spots, matched = _match(record.spots, unknown, code, near)
        if matched:
            seen[record.id] = _at(record, spots, code)
            is_full = len(record.spots) >= MOST_SPOTS
            unknown = {place: spot for place, spot in unknown.items() if place not in matched and not is_full}
    return seen, list(unknown)


def _match(known: Sequence[Spot], fresh: dict[Place, Spot], code: Code, near: int) -> tuple[list[Spot], set[Place]]:
    """The known spots, with those that were only edited put back, and the fresh places that they account for."""
    spots, matched = list(known), set()
    for index, spot in enumerate(known):
        if not spot.gone:
            here = spot.place
            gaps = {
                place: gap for place in fresh if place.path == here.path and (gap := _gap(here, place, code)) <= near
            }
            beside = [place for place in gaps if fresh[place].code != spot.code]
            matched |= {place for place, gap in gaps.items() if gap <= 0} or set(beside[:1])
        elif edited := [p for p in fresh if p not in matched and _took_the_place_of(spot, fresh[p], known, code)]:
            spots[index] = fresh[edited[0]]
            matched.add(edited[0])
    return spots, matched


def _gap(a: Place, b: Place, code: Code) -> int:
    """How many lines further on the later one starts: 0 or less if they overlap."""
    if a.side == b.side:
        return max(a.line, b.line) - min(a.end_line, b.end_line)
    (a_start, a_end), (b_start, b_end) = code.new_span(a), code.new_span(b)
    return max(a_start, b_start) - min(a_end, b_end)


def _took_the_place_of(old: Spot, new: Spot, others: Collection[Spot], code: Code) -> bool:
    return not any(new.place == s.place for s in others if not s.gone) and code.is_edit_of(old, new, _NEAR)


def _same_problem(record: Record, finding: Finding, *, same_lines: bool = True) -> bool:
    same_rule = record.rule == finding.rule
    if finding.by_pattern and PATTERN_FAMILY in record.families and not same_lines:
        return False  # a pattern always points at the same lines
    if record.title == finding.title or (same_rule and (finding.by_pattern or PATTERN_FAMILY in record.families)):
        return True
    one_is_pattern = finding.by_pattern != (PATTERN_FAMILY in record.families)
    return any(
        overlap(terms(old), terms(new))
        >= needed(same_lines=same_lines, same_rule=same_rule, one_is_pattern=one_is_pattern)
        for old in (f"{record.title}. {record.explanation}", *record.wordings)
        for new in (finding.claim, *finding.wordings[:_MOST_WORDINGS])
    )


def _only_at(finding: Finding, places: Sequence[Place], code: Code) -> Finding:
    if places[0] == finding.place:
        return replace(finding, also=tuple(places[1:]))
    return replace(finding, place=places[0], also=tuple(places[1:]), anchor=code.anchor(places[0]), suggestion=None)


def _record(finding: Finding, code: Code, commit: str) -> Record:
    wordings = [wording[:_LONGEST_CLAIM] for wording in dict.fromkeys(finding.wordings) if wording != finding.claim]
    ballots = finding.vote.ballots if finding.vote else ()
    return Record(
        id=digest(repr((commit, finding.rule, finding.place, finding.claim))),
        rule=finding.rule,
        severity=finding.severity,
        title=finding.title[:_LONGEST_TITLE],
        explanation=finding.explanation[:_LONGEST_CLAIM],
        wordings=tuple(wordings[:_MOST_WORDINGS]),
        spots=tuple(code.spot(place) for place in (finding.place, *finding.also)[:MOST_SPOTS]),
        agreed=finding.support.agreed,
        asked=finding.support.asked,
        families=finding.support.families,
        uncorroborated=finding.uncorroborated,
        vote=finding.vote.outcome if finding.vote else None,
        ballots=tuple(replace(ballot, reason=ballot.reason[:_LONGEST_REASON], evidence="") for ballot in ballots),
        source=finding.source,
        overflow=finding.overflow,
        owed=finding.anchor is not None and not finding.overflow,
    )


def _succeed(new: Record, old: Record, code: Code) -> Record:
    """A finding that still awaited its comment was raised again: the new words stand for it, and no place is lost."""
    others = [
        spot
        for spot in old.spots
        if not spot.gone
        and not any(s.path == spot.path and _gap(s.place, spot.place, code) <= _NEAR for s in new.spots)
    ]
    return new.but(id=old.id, spots=(*new.spots, *others)[:MOST_SPOTS])


def _rank(record: Record) -> tuple[int, int, int, str, int]:
    first = record.spots[0]
    return SEVERITIES.index(record.severity), -len(record.families), -record.agreed, first.path, first.line
