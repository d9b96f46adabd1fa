"""What the trials of labelled cases show, as the JSON that `eval` prints."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

from quorum_review.config import Config, Voting
from quorum_review.ensemble.voting.ballots import tally
from quorum_review.ensemble.voting.stage import settle
from quorum_review.findings import Finding, Observation
from quorum_review.measure.arms import ARMS
from quorum_review.measure.matching import Trial
from quorum_review.measure.scores import Counts, arm_scores, count, favoured, spending

_MOSTLY = 0.5
_FEWEST_SHARED = 3


def evaluate(trials: Sequence[Trial], config: Config) -> dict[str, Any]:
    voting = config.vote
    arms = [arm for arm in ARMS if all(arm in trial.reviews.findings for trial in trials)]
    counts = {arm: [_count(trial, trial.reviews.findings[arm]) for trial in trials] for arm in arms}
    scores = {
        arm: arm_scores(counts[arm], counts.get("one-pass")) | spending([trial.reviews.spent[arm] for trial in trials])
        for arm in arms
    }
    if "review" in arms:
        scores["verified"], counts["verified"] = scores["review"], counts["review"]  # its other name in version 1
    quorums = {
        quorum: [_count(trial, trial.reviews.by_quorum[quorum]) for trial in trials]
        for quorum in trials[0].reviews.by_quorum
        if all(quorum in trial.reviews.by_quorum for trial in trials)
    }
    tried = range(voting.k + 1) if "review" in arms else ()
    leads = {k: [_count(trial, _kept_at(trial, k, voting)) for trial in trials] for k in tried}
    return {
        "arms": scores,
        "agreement": _agreement(trials),
        "workers": _contributions(trials, lambda seen: seen.worker),
        "families": _contributions(trials, lambda seen: seen.family),
        "overlapping_lenses": _overlapping_groups(trials),
        "quorum": favoured(quorums, config.quorum) if quorums else None,
        "k": favoured(leads, voting.k) if leads else None,
        "cases": [{"id": t.case.id, **{arm: counts[arm][i]._asdict() for arm in counts}} for i, t in enumerate(trials)],
    }


def _count(trial: Trial, findings: Iterable[Finding]) -> Counts:
    return count([trial.issues_of(finding) for finding in findings], len(trial.case.issues))


def _agreement(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    levels: dict[int, list[bool]] = defaultdict(list)
    for trial in trials:
        for finding in trial.reviews.by_quorum.get(1, ()):
            levels[finding.support.agreed].append(bool(trial.issues_of(finding)))
    return [
        {"workers": level, "comments": len(hits), "matched": sum(hits), "precision": round(sum(hits) / len(hits), 4)}
        for level, hits in sorted(levels.items())
    ]


def _contributions(trials: Sequence[Trial], who: Callable[[Observation], str]) -> dict[str, dict[str, int]]:
    """For each worker or family: what it reported, the known issues that it found, and those that only it found."""
    finders: dict[tuple[str, int], set[str]] = defaultdict(set)
    for trial in trials:
        for seen in trial.reviews.observations:
            for issue in trial.issues_of(seen):
                finders[trial.case.id, issue].add(who(seen))
    reported = Counter(who(seen) for trial in trials for seen in trial.reviews.observations)
    return {
        name: {
            "reported": reported[name],
            "found": sum(name in names for names in finders.values()),
            "found_alone": sum(names == {name} for names in finders.values()),
        }
        for name in sorted(reported)
    }


def _overlapping_groups(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """Pairs of groups where most of what the first finds is also filed under the second."""
    filed = [
        {seen.group for seen in trial.reviews.observations if seen.id in finding.origins}
        for trial in trials
        for finding in trial.reviews.by_quorum.get(1, ())
    ]
    alone = Counter(group for groups in filed for group in groups)
    shared = Counter(pair for groups in filed for pair in permutations(groups, 2))
    return [
        {"group": first, "repeats": second, "shared": both, "of": alone[first]}
        for (first, second), both in sorted(shared.items())
        if both >= _FEWEST_SHARED and both > _MOSTLY * alone[first]
    ]


def _kept_at(trial: Trial, k: int, voting: Voting) -> list[Finding]:
    """What a smaller k would have kept, by counting the same ballots again. With 0 there is no vote."""

    def survives(finding: Finding) -> bool:
        if not k or finding.vote is None:
            return True
        verdicts = [ballot.verdict for ballot in finding.vote.ballots]
        counts = (tally(verdicts[:n], voting.strategy, k, voting.max_votes) for n in range(len(verdicts) + 1))
        winner = next((result.winner for result in counts if result.winner), None)
        return isinstance(settle(finding, replace(finding.vote, outcome=winner or finding.vote.outcome)), Finding)

    result = trial.reviews.results["review"]
    removed = (entry.finding for entry in result.set_aside if entry.kind in ("refuted", "undecided"))
    return list(filter(survives, (*result.kept, *removed)))
