"""Which findings are put to the vote, and what a result does to them."""

from collections.abc import Callable
from dataclasses import replace

from quorum_review.ensemble.reduce import Reduction, fold_repeats, rank
from quorum_review.ensemble.vote import hold_vote
from quorum_review.findings import Finding, SetAside, Vote, at_least
from quorum_review.job import Job
from quorum_review.parallel import in_parallel
from quorum_review.scope.survey import Scope
from quorum_review.text import plural


def verify(
    job: Job, scope: Scope, reduction: Reduction, knows: Callable[[Finding], bool]
) -> tuple[Reduction, tuple[str, ...]]:
    """Vote on all chosen findings at once. The notes say which votes could not be held."""
    rescue = job.config.rigour.verify == "rescue"
    lone = [entry for entry in reduction.set_aside if rescue and entry.kind == "uncorroborated"]
    chosen = [f for f in reduction.kept if _needs_vote(job, scope, f)] + [entry.finding for entry in lone]
    chosen = [finding for finding in chosen if not knows(finding)]
    results = dict(zip(chosen, in_parallel(lambda finding: hold_vote(job, scope, finding), chosen), strict=True))
    votes = {finding: vote for finding, (vote, _) in results.items()}

    outcomes = [settle(finding, votes[finding]) if finding in votes else finding for finding in reduction.kept]
    # A vote is about one place. Where it goes against a finding, the repeats folded into that one get their own.
    lost = [f for f, outcome in zip(reduction.kept, outcomes, strict=True) if isinstance(outcome, SetAside)]
    notes: tuple[str, ...] = ()
    if repeats := tuple(repeat for finding in lost for repeat in reduction.repeats.get(finding, ())):
        again, notes = verify(job, scope, Reduction(repeats, ()), knows)
        outcomes = [replace(o, finding=replace(o.finding, also=())) if isinstance(o, SetAside) else o for o in outcomes]
        outcomes += [*(lead for lead, _ in fold_repeats(again.kept)), *again.set_aside]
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
    return voted
