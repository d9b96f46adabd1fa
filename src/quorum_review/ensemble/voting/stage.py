"""Which findings are put to the vote, and what a result does to them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

from quorum_review.config import FailOn
from quorum_review.ensemble.merge.draft import Draft
from quorum_review.ensemble.merge.reduce import Reduction, fold_repeats, rank
from quorum_review.ensemble.voting.ballots import hold_votes
from quorum_review.findings import Finding, Merged, SetAside, Vote, at_least
from quorum_review.job import Job
from quorum_review.scope.survey import Scope
from quorum_review.text import plural


def put_to_the_vote(draft: Draft) -> Draft:
    if not draft.may_ask:
        return draft
    reduction, notes = verify(draft.job, draft.scope, draft.reduction, draft.memory.knows)
    return replace(draft, reduction=reduction).noting(*notes)


def verify(
    job: Job, scope: Scope, reduction: Reduction, knows: Callable[[Finding], bool]
) -> tuple[Reduction, tuple[str, ...]]:
    """Vote on all chosen findings at once. The notes say which votes could not be held."""
    rescue = job.config.rigour.verify == "rescue"
    lone = [entry for entry in reduction.set_aside if rescue and entry.kind == "uncorroborated"]
    chosen = [f for f in reduction.kept if _needs_vote(job, scope, f)] + [entry.finding for entry in lone]
    chosen = [finding for finding in chosen if not knows(finding)]
    results = dict(zip(chosen, hold_votes(job, scope, chosen), strict=True))
    votes = {finding: vote for finding, (vote, _) in results.items()}

    outcomes = [settle(finding, votes[finding]) if finding in votes else finding for finding in reduction.kept]
    # A vote is about one place. Where it goes against a finding, those that were folded into it get their own.
    repeats = [
        _freed(outcome, reduction.repeats.get(finding, ()), job.config.fail_on)
        for finding, outcome in zip(reduction.kept, outcomes, strict=True)
    ]
    notes: tuple[str, ...] = ()
    if any(repeats):
        again, notes = verify(job, scope, Reduction(tuple(dict.fromkeys(chain(*repeats))), ()), knows)
        outcomes = [_without(outcome, freed) for outcome, freed in zip(outcomes, repeats, strict=True)]
        undisputed_first = sorted(again.kept, key=lambda finding: finding.disputed)
        outcomes += [*(lead for lead, _ in fold_repeats(undisputed_first)), *again.set_aside]
    for entry in reduction.set_aside:
        voted = replace(entry.finding, vote=votes.get(entry.finding))
        rescued = voted.vote is not None and voted.vote.outcome == "CONFIRMED"
        outcomes.append(voted if rescued else replace(entry, finding=voted))
    kept = rank(outcome for outcome in outcomes if isinstance(outcome, Finding))
    set_aside = [outcome for outcome in outcomes if isinstance(outcome, SetAside)]

    failed = [failures for vote, failures in results.values() if vote.outcome == "failed"]
    causes = dict.fromkeys(failures[-1].message for failures in failed if failures and failures[-1].kind != "waiting")
    notes += (f"{plural(len(failed), 'finding')} could not be put to the vote. {' '.join(causes)}",) if causes else ()
    return Reduction(tuple(kept), tuple(set_aside)), notes


def _freed(outcome: Finding | SetAside, folded: Sequence[Finding], fail_on: FailOn) -> Sequence[Finding]:
    """A disputed finding fails no check, so it must not stand in for one that does."""
    if isinstance(outcome, SetAside):
        return folded
    return [finding for finding in folded if outcome.disputed and finding.fails(fail_on)]


def _without(outcome: Finding | SetAside, freed: Sequence[Finding]) -> Finding | SetAside:
    """The finding, less the places and titles that are now findings of their own."""
    if isinstance(outcome, SetAside):
        return replace(outcome, finding=_only_its_own(outcome.finding, freed))
    return _only_its_own(outcome, freed)


def _only_its_own(finding: Finding, freed: Sequence[Finding]) -> Finding:
    places = {place for other in freed for place in (other.place, *other.also)}
    also = tuple(place for place in finding.also if place not in places)
    named = {Merged(other.place, other.title) for other in freed}.union(*(other.merged for other in freed))
    return replace(finding, also=also, merged=tuple(item for item in finding.merged if item not in named))


def _needs_vote(job: Job, scope: Scope, finding: Finding) -> bool:
    policy = job.config.rigour.verify
    masked = finding.rule in {rule.id for rule in job.rulebook.secrets}
    if policy == "none" or masked or finding.place.path not in scope.keys or not job.models.lineup.verifiers:
        return False
    if policy != "single-family":
        return True
    if finding.by_pattern:
        return False
    # Only a vote can tell whether the change causes a problem in lines that it does not touch.
    if not finding.place.changed:
        return True
    if finding.confidence is not None and finding.support.agreed < min(job.config.quorum, finding.support.asked):
        return True  # it is here on the editor's word alone
    mixed = len({model.family for model in job.models.lineup.workers}) > 1
    return len(finding.support.families) < 2 if mixed else finding.uncorroborated


def settle(finding: Finding, vote: Vote) -> Finding | SetAside:
    """What becomes of a kept finding. A split vote goes to a person when a miss would cost much."""
    voted = replace(finding, vote=vote)
    if vote.outcome == "REFUTED" and (ballot := vote.first("REFUTED")):
        return SetAside(voted, "refuted", ballot.reason)
    weighty = at_least(finding.severity, "high") or finding.group == "security" or "breaking" in finding.rule
    if vote.outcome == "undecided" and not weighty:
        return SetAside(voted, "undecided", "the verifiers did not agree")
    if vote.outcome == "CONFIRMED" and finding.confidence is not None and not at_least(finding.severity, "high"):
        return replace(voted, uncorroborated=False)  # the flag is a warning for findings that weigh much
    return voted
