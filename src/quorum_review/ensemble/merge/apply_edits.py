"""Acting on the editor's reply. Everything here is pure.

Whatever the reply says, each candidate ends up in a comment or in the summary, a protected one is never set aside as
minor, and a finding that would have failed the check still does.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from quorum_review.config import FailOn
from quorum_review.ensemble.merge.reduce import NEAR_LINES, Readers, Reduction, distinct_places, rank, same_wording
from quorum_review.ensemble.schemas import RawGroup
from quorum_review.findings import SEVERITIES, Finding, Merged, Place, SetAside, Support, at_least
from quorum_review.text import clip

_LONGEST_REASON = 300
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

    def protects(self, finding: Finding) -> bool:
        return is_protected(finding, self.fail_on)


@dataclass(frozen=True)
class _Group:
    members: Sequence[Finding]
    earlier: Sequence[Earlier]
    act: int
    reason: str


def is_protected(finding: Finding, fail_on: FailOn) -> bool:
    return at_least(finding.severity, "high") or finding.fails(fail_on) or finding.breaks_own_rule


def regroup(
    reduction: Reduction,
    candidates: Sequence[Finding],
    earlier: Sequence[Earlier],
    groups: Sequence[RawGroup],
    policy: Policy,
) -> Reduction:
    """`candidates` are numbered from 1, and `earlier` after them. One in no group, or in two, stays as it is."""
    was_kept = set(reduction.kept)
    kept: list[Finding] = []
    set_aside: list[SetAside] = []
    repeats, settled = dict(reduction.repeats), set[Finding]()
    for group in _sound_groups(groups, candidates, earlier):
        members = []
        for finding in group.members:
            if original := next((item for item in group.earlier if _rewords(finding, item, policy)), None):
                if original.is_open:
                    kept.append(original.finding)  # so that it counts as raised again
                set_aside.append(_as_repeat(replace(finding, confidence=group.act), original))
                settled.add(finding)
            else:
                members.append(finding)
        if not members:
            continue
        comment, named = _one_comment(members, group.act, policy)
        is_worth_it, protected = group.act >= policy.min_confidence, [f for f in members if policy.protects(f)]
        if not is_worth_it and not protected:
            set_aside.append(SetAside(comment, "minor", group.reason))
        elif is_worth_it or was_kept.intersection(protected) or comment.support.agreed >= policy.quorum:
            kept.append(comment)
            # Should the vote go against the comment, these are judged on their own.
            standing = [f for f in named if is_worth_it or (f in was_kept and f in protected)]
            folded = (repeat for member in members for repeat in reduction.repeats.get(member, ()))
            repeats[comment] = (*(replace(finding, confidence=group.act) for finding in standing), *folded)
        else:
            continue  # protected, but lone and rated low: the reducer has set it aside already
        settled.update(members)
    kept += [finding for finding in reduction.kept if finding not in settled]
    set_aside.sort(key=lambda entry: -(entry.finding.confidence or 0))
    set_aside += [entry for entry in reduction.set_aside if entry.finding not in settled]
    return Reduction(tuple(rank(dict.fromkeys(kept))), tuple(set_aside), repeats)


def _sound_groups(
    groups: Sequence[RawGroup], candidates: Sequence[Finding], earlier: Sequence[Earlier]
) -> Iterator[_Group]:
    """The reply, without ratings off the scale, unknown numbers and candidates that it puts in two groups."""
    mentions = Counter(number for group in groups for number in set(group.members))
    new = {number: finding for number, finding in enumerate(candidates, 1) if mentions[number] == 1}
    old = dict(enumerate(earlier, len(candidates) + 1))
    for group in groups:
        if 0 <= group.act <= 100:
            numbers = dict.fromkeys(group.members)
            reason = clip(" ".join(group.reason.split()), _LONGEST_REASON)
            yield _Group(
                [new[n] for n in numbers if n in new], [old[n] for n in numbers if n in old], group.act, reason
            )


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


def _one_comment(members: Sequence[Finding], confidence: int, policy: Policy) -> tuple[Finding, list[Finding]]:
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
        confidence=confidence,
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
