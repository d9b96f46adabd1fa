"""From a team's history to checked proposals."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from quorum_review.job import Job
from quorum_review.learning.checks import already_said, check_notes, check_rules
from quorum_review.learning.draft import LearnReply, draft
from quorum_review.learning.files import Additions
from quorum_review.learning.proposals import Learned, ProposedNote, ProposedRule
from quorum_review.learning.sources import History, Source, may_be_shown
from quorum_review.render.escape import one_line, printable
from quorum_review.report import Status
from quorum_review.rulebook.load import load_rulebook
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.rulebook.rule import slug
from quorum_review.scope.description import without_hidden
from quorum_review.text import plural

P = TypeVar("P", ProposedNote, ProposedRule)
_LONGEST_NAME = 60


def learn(job: Job, history: History, files: Additions) -> Learned:
    """Each proposal that is not dropped has been added to `files`, which the caller may write."""
    started = time.monotonic()
    shown = [source for source in history.sources if may_be_shown(job, source)]
    sources = [source for source in shown if source.kind != "fixed"]
    if not sources:
        return Learned("partial" if history.gaps else "complete", history.pull_requests, (), gaps=history.gaps)
    # A rule that the team has turned off is known too, and must not come back under another name.
    known = load_rulebook(job.rules_from, job.config.model_copy(update={"disable": ()})).rules
    drafted = draft(job, sources, known)
    notes, rules = _proposals(job, drafted.reply, drafted.read)
    said = already_said(job, known)
    notes, note_failures = check_notes(job, notes, [one for one in shown if one.kind == "fixed"], said, files)
    rules, rule_failures = check_rules(job, rules, known, said)
    failures = [failure.message for failure in (*note_failures, *rule_failures) if failure.kind != "waiting"]
    gaps, usage = [*history.gaps, *drafted.gaps, *dict.fromkeys(failures)], job.models.usage()
    if usage.waiting:
        notes, rules = [], []
        waiting = plural(usage.waiting, "request")
        gaps.append(f"Waiting for answers to {waiting} in the replies folder, under waiting/. Answer, then run again.")
    status: Status = "failed" if not (drafted.read or usage.waiting) else "partial" if gaps else "complete"
    return Learned(
        status=status,
        pull_requests=history.pull_requests,
        sources=tuple(drafted.read.values()),
        notes=_added(notes, files.add_note),
        rules=_added(rules, files.add_rule),
        gaps=tuple(gaps),
        usage=usage,
        seconds=time.monotonic() - started,
    )


def _proposals(
    job: Job, reply: LearnReply, read: Mapping[int, Source]
) -> tuple[list[ProposedNote], list[ProposedRule]]:
    """A model's words go into the repository, so they hold no secret and nothing that a reader would not see."""

    def code(text: str) -> str:
        return printable(secret_mask(job.rulebook.secrets, "", text)(text)).strip("\n").rstrip()

    def sentence(text: str) -> str:
        return one_line(without_hidden(code(text)))

    def cited(numbers: Sequence[int]) -> tuple[Source, ...]:
        return tuple(read[number] for number in numbers)

    def name(text: str) -> str:
        return slug(text.rpartition("/")[2])[:_LONGEST_NAME]

    notes = [ProposedNote(sentence(one.text).removeprefix("- "), cited(one.sources)) for one in reply.notes]
    return notes, [
        ProposedRule(name(one.id), sentence(one.check), code(one.bad), code(one.good), cited(one.sources))
        for one in reply.rules
    ]


def _added(proposals: Sequence[P], add: Callable[[P], None]) -> tuple[P, ...]:
    def added(proposal: P) -> P:
        try:
            add(proposal)
        except ValueError as error:
            return replace(proposal, dropped=str(error))
        return proposal

    return tuple(proposal if proposal.dropped else added(proposal) for proposal in proposals)
