"""Asking the editor to group the reviewers' remarks by problem and to rate each group. `apply_edits` acts on that."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from quorum_review.ensemble.background import describe_background
from quorum_review.ensemble.merge.apply_edits import Earlier, Group, Policy, regroup
from quorum_review.ensemble.merge.draft import Draft
from quorum_review.ensemble.merge.filters import above
from quorum_review.ensemble.merge.reduce import finding_of
from quorum_review.ensemble.merge.remarks import Remark, distinct_remarks, earlier_row, in_batches, remark_row
from quorum_review.ensemble.schemas import EditorReply, NotedEditorReply, RawGroup, RawNotedGroup
from quorum_review.findings import Finding, at_least
from quorum_review.models.types import Failure, Request
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.notes import Note
from quorum_review.text import clip, plural

_MOST_EARLIER = 60
_LONGEST_REASON = 300


@dataclass(frozen=True)
class Batch:
    """What one call is shown. The remarks are numbered from 1, and the earlier findings after them."""

    remarks: Sequence[Remark]
    earlier: Sequence[tuple[Finding, str]] = ()  # each with its state: open, dismissed or fixed
    notes: Sequence[Note] = ()


def edit(draft: Draft) -> Draft:
    job, reduction = draft.job, draft.reduction
    if not (job.config.rigour.edit and draft.may_ask):
        return draft
    rules = {rule.id: rule for rule in job.rulebook.rules}
    policy = Policy(
        job.config.min_confidence, job.config.fail_on, job.config.quorum, draft.readers, rules, draft.memory.knows
    )
    batches = [_batch(draft, remarks) for remarks in in_batches(_new_remarks(draft, policy), reduction)]
    results = in_parallel(lambda batch: _ask(draft, batch), batches, job.models.calls_at_once)
    if groups := [group for result in results if not isinstance(result, Failure) for group in result]:
        edited = above(regroup(reduction, groups, policy), job.config.min_severity)
        ignored = tuple(entry for entry in reduction.set_aside if entry.kind == "suppressed")
        draft = replace(draft, reduction=replace(edited, set_aside=edited.set_aside + ignored))
    failed = [(b, r) for b, r in zip(batches, results, strict=True) if isinstance(r, Failure) and r.kind != "waiting"]
    if not failed:
        return draft
    part = f" on {plural(sum(len(batch.remarks) for batch, _ in failed), 'remark')}" * (len(failed) < len(batches))
    return draft.noting(
        f"The editor did not run{part}, so minor findings and repeats were not sorted out. {failed[0][1].message}"
    )


def _new_remarks(draft: Draft, policy: Policy) -> list[Remark]:
    """Like words are not enough to pass over a remark as known: it must be a pattern's, or have a known title.

    A hit in a file that no model may read is not shown to this one either.
    """
    memory, floor = draft.memory, draft.job.config.min_severity
    earlier = (*memory.still_open, *memory.dismissed)
    titles = {finding.title for finding in earlier} | {item.title for finding in earlier for item in finding.merged}

    def is_known(cluster: Remark) -> bool:
        finding = finding_of(cluster, policy.readers, policy.rules)
        return (finding.by_pattern or all(seen.title in titles for seen in cluster)) and memory.knows(finding)

    return distinct_remarks(
        cluster
        for cluster in draft.reduction.clusters
        if cluster[0].place.path in draft.scope.keys
        and any(at_least(seen.severity, floor) for seen in cluster)
        and not is_known(cluster)
    )


def _batch(draft: Draft, remarks: Sequence[Remark]) -> Batch:
    memory, paths = draft.memory, _paths(remarks)
    states = (("open", memory.still_open), ("dismissed", memory.dismissed), ("fixed", memory.fixed))
    earlier = [(finding, state) for state, findings in states for finding in findings]
    earlier.sort(key=lambda item: item[0].place.path not in paths)
    return Batch(remarks, earlier[:_MOST_EARLIER], draft.job.rulebook.notes_for(paths))


def _paths(remarks: Sequence[Remark]) -> list[str]:
    return sorted({seen.place.path for remark in remarks for seen in remark})


def _ask(draft: Draft, batch: Batch) -> list[Group] | Failure:
    job, models = draft.job, draft.job.models.lineup.verifiers
    rows = (f"{number}. {remark_row(remark)}" for number, remark in enumerate(batch.remarks, 1))
    text = describe_background(job, draft.scope.change, _paths(batch.remarks))
    text += data_block("candidates", "\n".join(rows))
    if batch.earlier:
        rows = (f"{number}. {earlier_row(*item)}" for number, item in enumerate(batch.earlier, len(batch.remarks) + 1))
        text += "\n" + data_block("earlier_findings", "\n".join(rows))
    parts = [prompt("editor", language=job.config.language)]
    parts += [prompt("editor_earlier")] * bool(batch.earlier) + [prompt("editor_notes")] * bool(batch.notes)
    schema = NotedEditorReply if batch.notes else EditorReply
    request: Request[Any] = Request("editor", "editor", models[0], "\n\n".join(parts), text, schema)
    result, _ = job.models.ask_any(request, models)
    if isinstance(result, Failure):
        return result
    job.trace.write("edit", candidates=[remark[0].title for remark in batch.remarks], groups=result.value.groups)
    return list(read_groups(result.value.groups, batch))


def read_groups(groups: Sequence[RawGroup], batch: Batch) -> Iterator[Group]:
    """The reply, without ratings off the scale, unknown numbers and remarks that it puts in two groups."""
    mentions = Counter(number for group in groups for number in set(group.members))
    new = {number: remark for number, remark in enumerate(batch.remarks, 1) if mentions[number] == 1}
    old = dict(enumerate(batch.earlier, len(batch.remarks) + 1))
    for group in (group for group in groups if 0 <= group.act <= 100):
        numbers = dict.fromkeys(group.members)
        remarks = tuple(seen for number in numbers for seen in new.get(number, ()))
        note = _note_on(group, remarks, batch)
        reason = f"The team's notes say: “{note.text}”" if note else " ".join(group.reason.split())
        said_again = [old[number] for number in numbers if number in old]
        yield Group(
            remarks,
            group.act,
            group.harm,
            clip(reason, _LONGEST_REASON),
            # A fixed finding that is raised again is not a repeat: it is open again.
            earlier=[Earlier(finding, state == "open") for finding, state in said_again if state != "fixed"],
            differs_from=tuple(finding.title for number, (finding, _) in old.items() if number not in numbers),
            is_accepted=note is not None,
        )


def _note_on(group: RawGroup, remarks: Remark, batch: Batch) -> Note | None:
    """The note that the editor names, if it applies to every place."""
    note = dict(enumerate(batch.notes, 1)).get(group.note or 0) if isinstance(group, RawNotedGroup) else None
    return note if note and all(note.applies_to(seen.place.path) for seen in remarks) else None
