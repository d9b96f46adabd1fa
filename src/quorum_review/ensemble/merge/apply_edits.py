"""Acting on the editor's groups. Everything here is pure.

Whatever they are, each remark ends up in a comment or in the summary, a protected one is never set aside as minor, and
a finding that would have failed the check still does.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from quorum_review.config import FailOn
from quorum_review.ensemble.merge.reduce import (
    NEAR_LINES,
    Cluster,
    Readers,
    Reduction,
    distinct_places,
    finding_of,
    is_kept,
    rank,
    reduce_clusters,
    same_wording,
)
from quorum_review.findings import (
    PATTERN_FAMILY,
    SEVERITIES,
    Finding,
    Harm,
    Merged,
    Observation,
    Place,
    SetAside,
    Support,
    at_least,
)
from quorum_review.rulebook.rule import Rule

_MOST_CITED = 5


@dataclass(frozen=True)
class Earlier:
    """A finding of an earlier run."""

    finding: Finding
    is_open: bool  # else it was dismissed


@dataclass(frozen=True)
class Policy:
    min_confidence: int
    fail_on: FailOn
    quorum: int
    readers: Readers
    rules: Mapping[str, Rule] = field(default_factory=dict)
    knows: Callable[[Finding], bool] = lambda finding: False  # by its place and words, it is on record already

    def protects(self, finding: Finding) -> bool:
        return is_protected(finding, self.fail_on)


@dataclass(frozen=True)
class Group:
    """Remarks that the editor takes for one problem, the clearest first."""

    remarks: Cluster
    act: int
    harm: Harm = "real"
    reason: str = ""
    earlier: Sequence[Earlier] = ()  # those that it says again
    differs_from: tuple[str, ...] = ()  # the titles of the other earlier findings that the editor saw
    is_accepted: bool = False  # one of the team's notes covers it


def is_protected(finding: Finding, fail_on: FailOn) -> bool:
    return at_least(finding.severity, "high") or finding.fails(fail_on) or finding.breaks_own_rule


def regroup(reduction: Reduction, groups: Sequence[Group], policy: Policy) -> Reduction:
    """No remark may be in two groups. Those in none are left to the reducer."""
    was_kept = {origin for finding in reduction.kept for origin in finding.origins}
    cluster_of = {seen: number for number, cluster in enumerate(reduction.clusters) for seen in cluster}
    results = [_decide(group, _members(group, cluster_of, policy), was_kept, policy) for group in groups]
    edited = _together(results)
    decided = {origin for f in (*edited.kept, *(entry.finding for entry in edited.set_aside)) for origin in f.origins}
    rest = _undecided(reduction, decided, policy)
    kept = rank(dict.fromkeys((*edited.kept, *rest.kept)))
    set_aside = [*sorted(edited.set_aside, key=lambda entry: -(entry.finding.confidence or 0)), *rest.set_aside]
    return Reduction(tuple(kept), tuple(set_aside), {**edited.repeats, **rest.repeats}, reduction.clusters)


def _undecided(reduction: Reduction, decided: set[str], policy: Policy) -> Reduction:
    """What is left of the reducer's clusters. Were they joined afresh, mild remarks could outvote a severe one."""
    clusters = (tuple(seen for seen in cluster if seen.id not in decided) for cluster in reduction.clusters)
    owed = {origin for finding in filter(policy.protects, reduction.kept) for origin in finding.origins}

    def keeps(finding: Finding) -> bool:
        """The editor may have taken away the remarks that corroborated a protected one."""
        return is_kept(finding, policy.quorum) or (policy.protects(finding) and not owed.isdisjoint(finding.origins))

    return reduce_clusters(list(filter(None, clusters)), policy.readers, policy.rules, keeps)


def _together(results: Sequence[Reduction]) -> Reduction:
    return Reduction(
        tuple(finding for result in results for finding in result.kept),
        tuple(entry for result in results for entry in result.set_aside),
        {lead: rest for result in results for lead, rest in result.repeats.items()},
    )


def _members(group: Group, cluster_of: Mapping[Observation, int], policy: Policy) -> list[Finding]:
    """One finding for each set of the group's remarks that the reducer had joined too."""
    parts: dict[int, list[Observation]] = {}
    for seen in group.remarks:
        parts.setdefault(cluster_of[seen], []).append(seen)

    def member(part: Sequence[Observation]) -> Finding:
        lead = max(part, key=lambda seen: (seen.family == PATTERN_FAMILY, seen.place.changed))
        finding = finding_of(tuple(part), policy.readers, policy.rules, lead)
        return replace(finding, confidence=group.act, harm=group.harm, differs_from=group.differs_from)

    return list(map(member, parts.values()))


def _decide(group: Group, members: Sequence[Finding], was_kept: set[str], policy: Policy) -> Reduction:
    """What becomes of one group. Members that the result leaves out go back to the reducer."""
    results, new = [], []
    for finding in members:
        if group.earlier and policy.knows(finding):
            continue
        if original := next((item for item in group.earlier if _rewords(finding, item, policy)), None):
            raised_again = (original.finding,) if original.is_open else ()
            results.append(Reduction(raised_again, (_as_repeat(finding, original),)))
        else:
            new.append(finding)
    return _together([*results, _comment_or_minor(group, new, was_kept, policy)] if new else results)


def _comment_or_minor(group: Group, members: Sequence[Finding], was_kept: set[str], policy: Policy) -> Reduction:
    comment, named = _one_comment(members, policy)
    is_worth_it = group.act >= policy.min_confidence and group.harm != "slight" and not group.is_accepted
    protected = [finding for finding in members if policy.protects(finding)]
    if not is_worth_it and not protected:
        return Reduction((), (SetAside(comment, "minor", group.reason),))
    owed = [finding for finding in protected if was_kept.intersection(finding.origins)]
    if not (is_worth_it or owed or comment.support.agreed >= policy.quorum):
        return Reduction((), ())  # protected, but lone and rated low
    # Should the vote go against the comment, these are judged on their own.
    return Reduction((comment,), (), {comment: tuple(f for f in named if is_worth_it or f in owed)})


def _is_near(a: Place, b: Place) -> bool:
    return a.overlaps(replace(b, line=b.line - NEAR_LINES, end_line=b.end_line + NEAR_LINES))


def _is_beside(a: Finding, b: Finding) -> bool:
    return _is_near(a.place, b.place)


def _rewords(finding: Finding, earlier: Earlier, policy: Policy) -> bool:
    """Whether the editor may take the finding for an earlier one."""
    original = earlier.finding

    def at_its_places(match: Callable[[Place, Place], bool]) -> bool:
        known = (original.place, *original.also)
        return all(any(match(place, other) for other in known) for place in (finding.place, *finding.also))

    if not policy.protects(finding):  # the same words at a new place are a new occurrence
        return at_its_places(_is_near) or not same_wording(finding, original)
    # A dismissed finding fails no check, and whoever dismissed it spoke only for its own lines.
    same_places = at_its_places(_is_near if earlier.is_open else Place.overlaps)
    return same_places and at_least(original.severity, finding.severity) and not original.disputed


def _as_repeat(finding: Finding, original: Earlier) -> SetAside:
    state = "open" if original.is_open else "dismissed"
    return SetAside(finding, "repeat", f"the same problem as the {state} finding “{original.finding.title}”")


def _one_comment(members: Sequence[Finding], policy: Policy) -> tuple[Finding, list[Finding]]:
    """The comment that stands for the members, and those of them that may say something that its words do not."""

    def merit(finding: Finding) -> tuple[int, bool, bool, bool]:
        severity = SEVERITIES.index(finding.severity)
        return -severity, policy.protects(finding), finding.anchor is not None, finding.place.changed

    lead = max(members, key=merit)  # of equals the first, which the editor found clearest
    others = [finding for finding in members if finding is not lead]
    beside = [lead, *(finding for finding in others if _is_beside(finding, lead))]
    support = _pooled(beside, policy.readers)
    distinct = [finding for finding in others if policy.protects(finding) or not _says_the_same(finding, lead)]
    places = [
        place
        for finding in members
        for place in (finding.place, *finding.also)
        if finding is lead or _one_raised_both(finding, lead) or not _is_near(place, lead.place)
    ]
    also = distinct_places(lead.place, places)
    cited = dict.fromkeys(place for finding in (lead, *others) for place in finding.outside)
    comment = replace(
        lead,
        support=support,
        uncorroborated=all(finding.uncorroborated for finding in beside) and support.agreed < 2,
        suggestion=next((f.suggestion for f in beside if f.suggestion and f.place == lead.place), None),
        also=also,
        outside=tuple(place for place in cited if not any(map(place.overlaps, (lead.place, *also))))[:_MOST_CITED],
        merged=tuple(Merged(finding.place, finding.title) for finding in distinct if finding.title != lead.title),
        wordings=tuple(dict.fromkeys([f.claim for f in (lead, *others)] + [w for f in members for w in f.wordings])),
        origins=tuple(origin for finding in (lead, *others) for origin in finding.origins),
        breaks_own_rule=any(finding.breaks_own_rule for finding in members),
    )
    return comment, distinct


def _says_the_same(a: Finding, b: Finding) -> bool:
    """Other workers' words for the same lines."""
    return a.place.overlaps(b.place) and not _one_raised_both(a, b)


def _one_raised_both(a: Finding, b: Finding) -> bool:
    """Whoever did saw two problems, or two occurrences of one."""
    return bool(set(a.support.workers) & set(b.support.workers)) or (a.by_pattern and b.by_pattern)


def _pooled(findings: Sequence[Finding], readers: Readers) -> Support:
    """Workers who describe one problem at one place corroborate each other, whatever their words."""
    workers = {worker for finding in findings for worker in finding.support.workers}
    asked = workers.union(*(readers(finding.place.path, finding.rule) for finding in findings))
    families = {family for finding in findings for family in finding.support.families}
    most_asked = max(len(asked), *(finding.support.asked for finding in findings))
    return Support(len(workers), most_asked, tuple(sorted(families)), tuple(sorted(workers)))
