"""Why a proposal is dropped. One that could not be checked is dropped too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pydantic import BaseModel

from quorum_review.ensemble.workers.worker import try_rule
from quorum_review.findings import RuleSource
from quorum_review.job import Job
from quorum_review.learning.draft import ask
from quorum_review.learning.files import RULES_PATH, Additions
from quorum_review.learning.proposals import ProposedNote, ProposedRule
from quorum_review.learning.sources import Source, in_batches, pull_requests_of
from quorum_review.models.types import Failure
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.formats.passages import passages
from quorum_review.rulebook.notes import NOTES_PATH, Note
from quorum_review.rulebook.rule import Rule
from quorum_review.similarity import overlap, terms

_SAME_WORDS = 0.8  # the model is told what is known; this catches what it repeats almost word for word
_LONGEST_TEXT = 600
_LONGEST_EXAMPLE = 2000
_UNCHECKED = "it could not be checked"


class HeldBack(BaseModel):
    note: int
    finding: int


class HeldBackReply(BaseModel):
    held_back: list[HeldBack]


def already_said(job: Job, rules: Iterable[Rule]) -> dict[str, str]:
    """Each sentence of the rules, conventions and notes, and where it stands."""
    said = {one.sentence: file.path for file in job.rulebook.conventions for one in passages(file.text)}
    said |= {rule.check: f"the rule {rule.id}" for rule in rules}
    return said | {note.text: f"{NOTES_PATH}:{note.line}" for note in job.rulebook.team_notes}


def check_notes(
    job: Job, proposals: Sequence[ProposedNote], fixed: Sequence[Source], said: Mapping[str, str], files: Additions
) -> tuple[list[ProposedNote], list[Failure]]:
    said, reasons, notes = dict(said), {}, {}
    for number, proposal in enumerate(proposals, 1):
        try:
            note = files.read_note(proposal)
        except ValueError as error:
            reasons[number] = str(error)
            continue
        if all(source.kind == "comment" for source in proposal.sources):
            reasons[number] = "it cites no finding that was dismissed or withdrawn"
        elif reason := _fault_of_text(note.text, said):
            reasons[number] = reason
        else:
            notes[number], said[note.text] = note, "another proposal"
    held_back, failures = _against_fixed(job, notes, fixed)
    reasons |= held_back
    return [replace(one, dropped=reasons.get(number, "")) for number, one in enumerate(proposals, 1)], failures


def _against_fixed(
    job: Job, notes: Mapping[int, Note], fixed: Sequence[Source]
) -> tuple[dict[int, str], list[Failure]]:
    """Each note is tried on every fixed finding in the files that it covers."""
    covered = dict(enumerate((one for one in fixed if any(note.applies_to(one.path) for note in notes.values())), 1))
    listed = data_block("notes", "\n".join(" ".join([f"{n}.", *note.globs, note.text]) for n, note in notes.items()))

    def try_on(batch: dict[int, str]) -> HeldBackReply | Failure:
        text = f"{listed}\n" + data_block("fixed_findings", "\n".join(batch.values()))
        return ask(job, "fixed", prompt("learn_fixed"), text, HeldBackReply)

    batches = list(in_batches(job, covered.items()))
    reasons: dict[int, str] = {}
    failures = []
    for batch, answer in zip(batches, in_parallel(try_on, batches), strict=True):
        pairs = [(n, key) for n, note in notes.items() for key in batch if note.applies_to(covered[key].path)]
        if isinstance(answer, Failure):
            failures.append(answer)
            reasons = {number: f"{_UNCHECKED} against the findings that were fixed" for number, _ in pairs} | reasons
            continue
        for pair in answer.held_back:
            if (pair.note, pair.finding) in pairs:
                reasons[pair.note] = f"it would have held back a finding that was fixed: {covered[pair.finding].url}"
    return reasons, failures


def check_rules(
    job: Job, proposals: Sequence[ProposedRule], known: Iterable[Rule], said: Mapping[str, str]
) -> tuple[list[ProposedRule], list[Failure]]:
    said, ids, sifted = dict(said), {rule.id.lower() for rule in known}, []
    for proposal in proposals:
        reason = _fault_of_rule(proposal, said) or (f"there is a rule {proposal.id} already" * (proposal.id in ids))
        sifted.append(replace(proposal, dropped=reason))
        if not reason:
            ids.add(proposal.id)
            said[proposal.check] = "another proposal"
    tried = in_parallel(lambda one: one.dropped or _try_examples(job, one), sifted)
    reasons = [f"{_UNCHECKED} against its examples" if isinstance(one, Failure) else one for one in tried]
    checked = [replace(proposal, dropped=reason) for proposal, reason in zip(sifted, reasons, strict=True)]
    return checked, [one for one in tried if isinstance(one, Failure)]


def _fault_of_rule(rule: ProposedRule, said: Mapping[str, str]) -> str:
    if len(pull_requests_of(rule.sources)) < 2:
        return "it needs sources on two pull requests"
    if not all((rule.name, rule.check, rule.bad.strip(), rule.good.strip())):
        return "it lacks an id, a check or an example"
    if max(len(rule.bad), len(rule.good)) > _LONGEST_EXAMPLE:
        return f"an example is longer than {_LONGEST_EXAMPLE:,} characters"
    return _fault_of_text(rule.check, said)


def _fault_of_text(text: str, said: Mapping[str, str]) -> str:
    if len(text) > _LONGEST_TEXT:
        return f"it is longer than {_LONGEST_TEXT} characters"
    places = (place for known, place in said.items() if overlap(terms(text), terms(known)) >= _SAME_WORDS)
    return next((f"{place} says it already" for place in places), "")


def _try_examples(job: Job, proposal: ProposedRule) -> str | Failure:
    rule = Rule(proposal.id, proposal.check, RuleSource(RULES_PATH, 1))
    job = replace(job, rulebook=replace(job.rulebook, rules=(*job.rulebook.rules, rule)))
    bad, good = in_parallel(
        lambda code: try_rule(job, rule, proposal.example_path, code), (proposal.bad, proposal.good)
    )
    if bad is False or good is True:
        return "its bad example was not flagged" if bad is False else "its good example was flagged"
    return next((answer for answer in (bad, good) if isinstance(answer, Failure)), "")
