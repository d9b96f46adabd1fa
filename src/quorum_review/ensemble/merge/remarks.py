"""The reviewers' remarks as the editor is shown them: each distinct one on a line of its own."""

import json
from collections.abc import Iterable, Sequence

from quorum_review.ensemble.merge.reduce import Cluster, Reduction
from quorum_review.findings import INVESTIGATOR, PATTERN_FAMILY, Finding, Observation, Place
from quorum_review.scope.view.file_view import shown_path
from quorum_review.text import clip

REMARKS_A_BATCH = 120
_MOST_PLACES = 4
_LONGEST_EXPLANATION = 700
_LONGEST_QUOTE = 240

Remark = tuple[Observation, ...]  # copies of one another


def distinct_remarks(clusters: Iterable[Cluster]) -> list[Remark]:
    """Only copies share a line: the same words at one place, or one pattern's words wherever it matched."""
    copies: dict[tuple[str, Place | None], list[Observation]] = {}
    for cluster in clusters:
        for seen in cluster:
            copies.setdefault((seen.claim, None if seen.family == PATTERN_FAMILY else seen.place), []).append(seen)
    return list(map(tuple, copies.values()))


def in_batches(remarks: Sequence[Remark], reduction: Reduction) -> list[list[Remark]]:
    """A file's remarks stay together if they fit, and with those in other files that the reducer took for repeats."""
    findings = (*reduction.kept, *(entry.finding for entry in reduction.set_aside))
    homes = {origin: finding.place for finding in findings for origin in finding.origins}
    files: dict[str, list[Remark]] = {}
    for remark in sorted(remarks, key=lambda remark: homes[remark[0].id]):
        files.setdefault(homes[remark[0].id].path, []).append(remark)
    batches: list[list[Remark]] = []
    for rest in files.values():
        if batches and len(batches[-1]) + len(rest) <= REMARKS_A_BATCH:
            batches[-1] += rest
        else:
            batches += [rest[start : start + REMARKS_A_BATCH] for start in range(0, len(rest), REMARKS_A_BATCH)]
    return batches


def remark_row(remark: Remark) -> str:
    first = remark[0]
    by = ", ".join(dict.fromkeys(map(_author, remark)))
    cited = dict.fromkeys(place for seen in remark for place in seen.outside)
    outside = "".join(f" Outside code at {_name(place)}: {_quoted(place)}" for place in cited)
    row = _row(first, [seen.place for seen in remark], f"{first.rule}; by {by}")
    return f"{row} Code: {_quoted(first.place)}{outside}"


def earlier_row(finding: Finding, state: str) -> str:
    return _row(finding, (finding.place, *finding.also), state)


def _author(seen: Observation) -> str:
    if seen.family == PATTERN_FAMILY:
        return "a pattern"
    return "the investigator" if seen.worker == INVESTIGATOR else seen.worker


def _row(said: Observation | Finding, places: Sequence[Place], facts: str) -> str:
    """One line, so that nothing in a remark can pass for another row."""
    names = ", ".join(list(dict.fromkeys(map(_name, places)))[:_MOST_PLACES])
    explanation = clip(said.explanation, _LONGEST_EXPLANATION)
    return " ".join(f"{names} [{said.severity}; {facts}] {said.title}. {explanation}".split())


def _name(place: Place) -> str:
    return f"{shown_path(place.path)}:{place.line}" + " (removed code)" * (place.side == "LEFT")


def _quoted(place: Place) -> str:
    return json.dumps(clip(" ".join(place.quote.split()), _LONGEST_QUOTE), ensure_ascii=False)
