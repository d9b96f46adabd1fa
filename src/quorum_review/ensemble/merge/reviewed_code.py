"""On a push, what is newly said about code that was reviewed and has not changed is listed instead of posted."""

import re
from collections.abc import Mapping, Set
from dataclasses import replace

from quorum_review.ensemble.merge.apply_edits import is_protected
from quorum_review.ensemble.merge.draft import Draft
from quorum_review.ensemble.merge.reduce import rank
from quorum_review.findings import Finding, SetAside, at_least
from quorum_review.scope.view.names import names_in
from quorum_review.scope.view.since_review import EditedFile
from quorum_review.similarity import needed, overlap, terms

REVIEWED_BEFORE = "its code was reviewed before and has not changed since"


def list_findings_on_reviewed_code(draft: Draft) -> Draft:
    """A pattern's hit is left alone: on unchanged code it is new only because the rules or the config are."""
    memory, reduction, config = draft.memory, draft.reduction, draft.job.config
    if memory.again:
        return _with_listed(draft)
    if not memory.reviewed or not draft.was_read:
        return draft
    files = {path: draft.scope.since(memory.reviewed, path) for path in draft.scope.keys}
    names = {name for file in files.values() for name in file.changed_names()}

    def can_wait(finding: Finding) -> bool:
        joined = (finding, *reduction.repeats.get(finding, ()))
        stands = any(f.by_pattern or is_protected(f, config.fail_on) or _is_new(f, files, names) for f in joined)
        return not (stands or memory.knows(finding))

    rescue = config.rigour.verify == "rescue"  # a vote would be held on these too, and could post them
    lone = [entry.finding for entry in reduction.set_aside if rescue and entry.kind == "uncorroborated"]
    listed = dict.fromkeys(filter(can_wait, (*reduction.kept, *lone)))
    for finding in listed:
        draft.job.trace.write("reduce", decision="minor", reason=REVIEWED_BEFORE, finding=finding)
    kept = tuple(finding for finding in reduction.kept if finding not in listed)
    set_aside = [SetAside(finding, "minor", REVIEWED_BEFORE) for finding in listed]
    set_aside += [entry for entry in reduction.set_aside if entry.finding not in listed]
    return replace(draft, reduction=replace(reduction, kept=kept, set_aside=tuple(set_aside)))


def _with_listed(draft: Draft) -> Draft:
    """A run that reads everything again sends what was listed on to the vote, unless it has judged that afresh."""
    kept, set_aside = draft.reduction.kept, draft.reduction.set_aside
    judged = [*kept, *(entry.finding for entry in set_aside if entry.kind != "uncorroborated")]
    due = [
        finding
        for finding in draft.memory.listed
        if draft.readers(finding.place.path, finding.rule)
        and at_least(finding.severity, draft.job.config.min_severity)
        and not any(_is_same(finding, other) for other in judged)
    ]
    if not due:
        return draft
    rest = tuple(entry for entry in set_aside if not any(_is_same(finding, entry.finding) for finding in due))
    return replace(draft, reduction=replace(draft.reduction, kept=tuple(rank([*kept, *due])), set_aside=rest))


def _is_same(finding: Finding, other: Finding) -> bool:
    on_its_lines = any(map(finding.place.overlaps, (other.place, *other.also)))
    enough = needed(same_lines=True, same_rule=finding.rule == other.rule, one_is_pattern=other.by_pattern)
    return on_its_lines and overlap(terms(finding.claim), terms(other.claim)) >= enough


def _is_new(finding: Finding, files: Mapping[str, EditedFile], changed_names: Set[str]) -> bool:
    """Whether it lies in code that has not been reviewed as it is now, or cites or uses such code."""
    used = set(names_in(" ".join(re.findall("`([^`]*)`", finding.claim))))
    for place in (finding.place, *finding.also):
        file = files.get(place.path)
        if file is None or file.is_changed_at(place) or not file.is_edited_at(place):
            return True
        used |= file.names_at(place)
    cites = any(place.path in files and files[place.path].is_changed_at(place) for place in finding.outside)
    return cites or not used.isdisjoint(changed_names)
