"""The editor's one call: it groups the candidates by cause and rates each group. `apply_edits` acts on its reply."""

import json
from collections.abc import Sequence
from dataclasses import replace

from quorum_review.ensemble.merge.apply_edits import Earlier, Policy, regroup
from quorum_review.ensemble.merge.draft import Draft, Memory
from quorum_review.ensemble.merge.reduce import rank
from quorum_review.ensemble.schemas import EditorReply
from quorum_review.ensemble.workers.worker import describe_purpose
from quorum_review.findings import INVESTIGATOR, Finding, Place
from quorum_review.models.types import Failure, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.scope.view.file_view import shown_path
from quorum_review.text import clip, plural

_MOST_CANDIDATES = 120  # the rest stay as the reducer left them
_MOST_EARLIER = 60
_MOST_PLACES = 4
_LONGEST_EXPLANATION = 700
_LONGEST_QUOTE = 240


def edit(draft: Draft) -> Draft:
    job = draft.job
    if not (job.config.rigour.edit and draft.may_ask and (candidates := _candidates(draft))):
        return draft
    earlier = _earlier(draft.memory)
    result, _ = job.models.ask_any(_request(draft, candidates, earlier), job.models.lineup.verifiers)
    if isinstance(result, Failure):
        note = f"The editor did not run, so minor findings and repeats were not sorted out. {result.message}"
        return draft if result.kind == "waiting" else draft.noting(note)
    job.trace.write("edit", candidates=[finding.title for finding in candidates], groups=result.value.groups)
    policy = Policy(job.config.min_confidence, job.config.fail_on, job.config.quorum, draft.readers)
    return replace(draft, reduction=regroup(draft.reduction, candidates, earlier, result.value.groups, policy))


def _candidates(draft: Draft) -> list[Finding]:
    """What is new, lone findings included. A hit in a file that no model may read is not shown to this one either."""
    lone = [entry.finding for entry in draft.reduction.set_aside if entry.kind == "uncorroborated"]
    found = [*draft.reduction.kept, *rank(lone)]
    return [f for f in found if f.place.path in draft.scope.keys and not draft.memory.knows(f)][:_MOST_CANDIDATES]


def _earlier(memory: Memory) -> list[Earlier]:
    still_open = [Earlier(finding, is_open=True) for finding in memory.still_open]
    dismissed = [Earlier(finding, is_open=False) for finding in memory.dismissed]
    return (still_open + dismissed)[:_MOST_EARLIER]


def _request(draft: Draft, candidates: Sequence[Finding], earlier: Sequence[Earlier]) -> Request[EditorReply]:
    job = draft.job
    rows = [f"{number}. {_candidate_row(draft, finding)}" for number, finding in enumerate(candidates, 1)]
    text = describe_purpose(draft.scope.change) + data_block("candidates", "\n".join(rows))
    if earlier:
        rows = [
            f"{number}. {_row(item.finding, 'open' if item.is_open else 'dismissed')}"
            for number, item in enumerate(earlier, len(candidates) + 1)
        ]
        text += "\n" + data_block("earlier_findings", "\n".join(rows))
    system = prompt("editor", language=job.config.language)
    return Request("editor", "editor", job.models.lineup.verifiers[0], system, text, EditorReply)


def _candidate_row(draft: Draft, finding: Finding) -> str:
    support = finding.support
    by = [plural(workers, "reviewer")] if (workers := len(set(support.workers) - {INVESTIGATOR})) else []
    by += ["the investigator"] * (INVESTIGATOR in support.workers) + ["a pattern"] * finding.by_pattern
    facts = f"{finding.rule}; raised by {' and '.join(by)}"
    if INVESTIGATOR in draft.readers(finding.place.path, finding.rule) and INVESTIGATOR not in support.workers:
        facts += ", not by the investigator"
    cited = "".join(f" Outside code at {_name(place)}: {_quoted(place)}" for place in finding.outside)
    return f"{_row(finding, facts)} Code: {_quoted(finding.place)}{cited}"


def _row(finding: Finding, facts: str) -> str:
    """One line, so that nothing in a finding can pass for another row."""
    places = ", ".join(map(_name, (finding.place, *finding.also)[:_MOST_PLACES]))
    explanation = clip(finding.explanation, _LONGEST_EXPLANATION)
    return " ".join(f"{places} [{finding.severity}; {facts}] {finding.title}. {explanation}".split())


def _name(place: Place) -> str:
    return f"{shown_path(place.path)}:{place.line}"


def _quoted(place: Place) -> str:
    return json.dumps(clip(" ".join(place.quote.split()), _LONGEST_QUOTE), ensure_ascii=False)
