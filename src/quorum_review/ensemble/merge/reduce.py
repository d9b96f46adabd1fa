"""From observations to ranked findings. Everything here is pure, and the order of the input does not matter."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import groupby
from statistics import fmean

from quorum_review.findings import (
    PATTERN_FAMILY,
    SEVERITIES,
    Finding,
    Merged,
    Observation,
    Place,
    SetAside,
    Support,
    at_least,
)
from quorum_review.rulebook.rule import Rule
from quorum_review.similarity import ELSEWHERE, NEAR_COPY, needed, overlap, terms

NEAR_LINES = 3
_CALLER_NOTE = re.compile(r" Caller: `[^`]+`\.$")  # ends an observation that was made in a caller outside the diff

Cluster = tuple[Observation, ...]
Readers = Callable[[str, str], Set[str]]  # path and rule id to the workers that held the rule and read the file


@dataclass(frozen=True)
class Reduction:
    kept: tuple[Finding, ...]
    set_aside: tuple[SetAside, ...]
    # For a kept finding, those folded into it that would have been kept by themselves.
    repeats: Mapping[Finding, tuple[Finding, ...]] = field(default_factory=dict)
    clusters: tuple[Cluster, ...] = ()  # the observations that it took for one problem at one place


def reduce(observations: Iterable[Observation], readers: Readers, rules: Mapping[str, Rule], quorum: int) -> Reduction:
    ordered = sorted(set(observations), key=lambda seen: (seen.place, repr(seen)))
    clusters = [
        cluster for _, members in groupby(ordered, lambda seen: seen.place.path) for cluster in _cluster(list(members))
    ]
    return reduce_clusters(clusters, readers, rules, lambda finding: is_kept(finding, quorum))


def reduce_clusters(
    clusters: Sequence[Cluster], readers: Readers, rules: Mapping[str, Rule], keeps: Callable[[Finding], bool]
) -> Reduction:
    """A finding for each cluster, with repeats folded into the most severe that is kept."""
    findings = rank(finding_of(cluster, readers, rules) for cluster in clusters)
    kept, set_aside = {}, []
    for finding, rest in fold_repeats(sorted(findings, key=lambda finding: not keeps(finding))):
        if keeps(finding):
            kept[finding] = tuple(filter(keeps, rest))
        else:
            set_aside.append(as_uncorroborated(finding))
    return Reduction(tuple(rank(kept)), tuple(set_aside), kept, tuple(clusters))


def as_uncorroborated(finding: Finding) -> SetAside:
    return SetAside(finding, "uncorroborated", f"raised by {finding.support.agreed} of {finding.support.asked} workers")


def rank(findings: Iterable[Finding]) -> list[Finding]:
    def key(finding: Finding) -> tuple[int, int, int, Place, str, str]:
        support = finding.support
        severity = SEVERITIES.index(finding.severity)
        return severity, -len(support.families), -support.agreed, finding.place, finding.rule, finding.claim

    return sorted(findings, key=key)


def is_kept(finding: Finding, quorum: int) -> bool:
    support = finding.support
    return finding.by_pattern or support.agreed >= min(quorum, support.asked) or at_least(finding.severity, "high")


def _terms(seen: Observation) -> frozenset[str]:
    return terms(seen.claim)


def _gap(a: Observation, b: Observation) -> int | None:
    """Lines between two observations in one file; None if their numbers count different sides of the diff."""
    if a.place.side != b.place.side:
        return None
    return max(a.place.line - b.place.end_line, b.place.line - a.place.end_line, 0)


def _margin(a: Observation, b: Observation) -> float | None:
    """How far two observations' wording passes what their distance asks for; None if they cannot be one."""
    gap = _gap(a, b)
    if gap is None or gap > NEAR_LINES:
        return None
    same_rule, pattern = a.rule == b.rule, PATTERN_FAMILY in (a.family, b.family)
    return overlap(_terms(a), _terms(b)) - needed(same_lines=gap == 0, same_rule=same_rule, one_is_pattern=pattern)


def _are_two_problems(a: Observation, b: Observation) -> bool:
    """A reviewer who speaks twice means two problems or two occurrences, unless it only repeats itself."""
    if a.family == b.family == PATTERN_FAMILY:
        return True
    two_callers = all(_CALLER_NOTE.search(seen.explanation) for seen in (a, b))  # that one new signature breaks
    under_two_rules = a.rule != b.rule and overlap(_terms(a), _terms(b)) >= NEAR_COPY
    return a.worker == b.worker and not (_gap(a, b) == 0 and (a.claim == b.claim or under_two_rules or two_callers))


def _cluster(observations: Sequence[Observation]) -> list[Cluster]:
    """Join the most alike first, and only while two clusters agree on average, so one vague wording chains nothing."""
    margins = {
        (i, j): margin
        for i, seen in enumerate(observations)
        for j in range(i + 1, bisect_right(observations, seen.place.end_line + NEAR_LINES, key=lambda o: o.place.line))
        if (margin := _margin(observations[i], observations[j])) is not None
    }
    clusters: dict[int, tuple[int, ...]] = {index: (index,) for index in range(len(observations))}
    for (i, j), margin in sorted(margins.items(), key=lambda item: (-item[1], item[0])):
        if margin < 0 or clusters[i] == clusters[j]:
            continue
        pairs = [(min(a, b), max(a, b)) for a in clusters[i] for b in clusters[j]]
        near = [margins[pair] for pair in pairs if pair in margins]
        joined = tuple(sorted(clusters[i] + clusters[j]))
        apart = any(_are_two_problems(observations[a], observations[b]) for a, b in pairs)
        if 2 * len(near) >= len(pairs) and fmean(near) >= 0 and not apart:
            clusters.update(dict.fromkeys(joined, joined))
    return [tuple(observations[index] for index in members) for members in sorted(set(clusters.values()))]


def _lead(cluster: Cluster) -> Observation:
    """A pattern hit, else the best-founded and most typical wording at the place that most workers quote."""

    def merit(seen: Observation) -> tuple[bool, bool, int, bool, bool, float]:
        return (
            seen.family == PATTERN_FAMILY,
            seen.place.changed,
            len({other.worker for other in cluster if _gap(seen, other) == 0}),
            bool(seen.outside),
            seen.suggestion is not None,
            sum(overlap(_terms(seen), _terms(other)) for other in cluster),
        )

    return max(cluster, key=merit)


def finding_of(
    cluster: Cluster, readers: Readers, rules: Mapping[str, Rule], lead: Observation | None = None
) -> Finding:
    """Given a `lead`, someone has read them all and found that they say the same, so the others are not named."""
    others = () if lead else cluster
    lead = lead or _lead(cluster)
    workers = {seen.worker for seen in cluster} - {PATTERN_FAMILY}
    asked = workers.union(*(readers(seen.place.path, seen.rule) for seen in cluster))
    families = tuple(sorted({seen.family for seen in cluster}))
    # A severity that a rule sets beats the workers', and the finding is then filed under that rule.
    ruled = [seen for seen in (lead, *cluster) if seen.rule in rules and rules[seen.rule].severity]
    by_severity = sorted(ruled or cluster, key=lambda seen: SEVERITIES.index(seen.severity))
    severity = by_severity[0 if ruled else (len(cluster) - 1) // 2].severity
    rule = by_severity[0].rule if ruled else lead.rule
    if not ruled:  # those who could not see the outside code do not vote down a severity that rests on it
        severity = min([severity, *(seen.severity for seen in cluster if seen.outside)], key=SEVERITIES.index)
    callers = sorted({note for seen in cluster for note in _CALLER_NOTE.findall(seen.explanation)})
    return Finding(
        rule=rule,
        place=lead.place,
        severity=severity,
        title=lead.title,
        explanation=lead.explanation + "".join(note for note in callers if note not in lead.explanation),
        support=Support(len(workers), len(asked), families, tuple(sorted(workers))),
        suggestion=next((s.suggestion for s in (lead, *cluster) if s.suggestion and s.place == lead.place), None),
        anchor=lead.anchor,
        wordings=tuple(dict.fromkeys(seen.claim for seen in (lead, *cluster))),
        uncorroborated=len(workers) < 2 and PATTERN_FAMILY not in families,
        source=rules[rule].source if rule in rules else None,
        outside=tuple(dict.fromkeys(place for seen in (lead, *cluster) for place in seen.outside)),
        merged=_saying_more(lead.claim, (Merged(seen.place, seen.title) for seen in others)),
        breaks_own_rule=any(seen.rule in rules and rules[seen.rule].source.is_teams_own for seen in cluster),
        origins=tuple(dict.fromkeys(seen.id for seen in (lead, *cluster))),
    )


def _saying_more(claim: str, others: Iterable[Merged]) -> tuple[Merged, ...]:
    """Shared words do not make one problem, so a title is named unless all of its words have been said."""
    said, named = set(terms(claim)), []
    for other in sorted(others, key=lambda other: -len(terms(other.title) - said)):
        if terms(other.title) - said:
            said |= terms(other.title)
            named.append(other)
    return tuple(named)


def distinct_places(main: Place, others: Iterable[Place]) -> tuple[Place, ...]:
    """The other places, without any that overlaps one before it."""
    places: list[Place] = []
    for place in sorted(others, key=lambda place: (place.path, place.side, place)):
        if not any(place.overlaps(other) for other in (main, *places[-1:])):
            places.append(place)
    return tuple(places)


def same_wording(a: Finding, b: Finding) -> bool:
    if a.by_pattern or b.by_pattern:
        return a.by_pattern == b.by_pattern and a.claim == b.claim
    return fmean(overlap(terms(x), terms(y)) for x in a.wordings for y in b.wordings) >= ELSEWHERE


def fold_repeats(findings: Sequence[Finding]) -> list[tuple[Finding, list[Finding]]]:
    """The first finding of each root cause, listing the others' places, and those others. Support is not pooled."""
    folds: list[list[Finding]] = []
    for finding in findings:
        fold = next((fold for fold in folds if _repeats(finding, fold)), None)
        if fold is None:
            folds.append([finding])
        else:
            fold.append(finding)
    return [(_with_repeats(lead, rest), rest) for lead, *rest in folds]


def _repeats(finding: Finding, fold: Sequence[Finding]) -> bool:
    """Like words at other places are one slip repeated. At one place they are two problems, or they would be joined."""
    beside = (other for other in fold if finding.place.overlaps(other.place))
    return same_wording(fold[0], finding) and all(other.claim == finding.claim for other in beside)


def _with_repeats(lead: Finding, rest: Sequence[Finding]) -> Finding:
    places = [*lead.also, *(place for finding in rest for place in (finding.place, *finding.also))]
    others = [*lead.merged, *(item for f in rest for item in (Merged(f.place, f.title), *f.merged))]
    return replace(
        lead,
        also=distinct_places(lead.place, places),
        merged=_saying_more(lead.claim, others) if rest else lead.merged,
        breaks_own_rule=any(finding.breaks_own_rule for finding in (lead, *rest)),
        origins=tuple(origin for finding in (lead, *rest) for origin in finding.origins),
    )
