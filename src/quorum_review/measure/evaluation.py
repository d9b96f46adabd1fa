"""What a set of trials shows, as the JSON that `eval` prints."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from statistics import median
from typing import Any

from quorum_review.config import Config, Voting
from quorum_review.ensemble.tally import tally
from quorum_review.ensemble.verify import settle
from quorum_review.findings import Finding, Observation
from quorum_review.measure.arms import ARMS, Trial
from quorum_review.measure.scores import Counts, count, total, with_interval

_MOSTLY = 0.5
_FEWEST_SHARED = 3


def evaluate(trials: Sequence[Trial], config: Config) -> dict[str, Any]:
    voting = config.vote
    counts = {arm: [_count(trial, trial.findings[arm]) for trial in trials] for arm in ARMS}
    quorums = {
        q: [_count(t, t.by_quorum[q]) for t in trials]
        for q in trials[0].by_quorum
        if all(q in t.by_quorum for t in trials)
    }
    leads = {k: [_count(trial, _kept_at(trial, k, voting)) for trial in trials] for k in range(voting.k + 1)}
    return {
        "arms": {arm: _arm(counts[arm], counts["one-pass"]) | _spending(trials, arm) for arm in ARMS},
        "agreement": _agreement(trials),
        "workers": _contributions(trials, lambda seen: seen.worker),
        "families": _contributions(trials, lambda seen: seen.family),
        "overlapping_lenses": _overlapping_lenses(trials),
        "quorum": _favoured(quorums, config.quorum),
        "k": _favoured(leads, voting.k),
        "cases": [{"id": t.case.id, **{arm: counts[arm][i]._asdict() for arm in ARMS}} for i, t in enumerate(trials)],
    }


def _count(trial: Trial, findings: Iterable[Finding]) -> Counts:
    return count([trial.issues_of(finding) for finding in findings], len(trial.case.issues))


def _arm(cases: Sequence[Counts], baseline: Sequence[Counts]) -> dict[str, Any]:
    def of(source: Sequence[Counts], picked: Sequence[int]) -> Counts:
        return total([source[index] for index in picked])

    return {
        **total(cases)._asdict(),
        "precision": with_interval(len(cases), lambda picked: of(cases, picked).precision),
        "recall": with_interval(len(cases), lambda picked: of(cases, picked).recall),
        "f1": with_interval(len(cases), lambda picked: of(cases, picked).f1),
        "f1_over_one_pass": with_interval(len(cases), lambda picked: of(cases, picked).f1 - of(baseline, picked).f1),
    }


def _spending(trials: Sequence[Trial], arm: str) -> dict[str, float | None]:
    costs = [usd for trial in trials if (usd := trial.spent[arm].usd) is not None]
    return {
        "median_cost_usd": round(median(costs), 5) if len(costs) == len(trials) else None,
        "median_seconds": round(median(trial.spent[arm].seconds for trial in trials), 2),
    }


def _agreement(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    levels: dict[int, list[bool]] = defaultdict(list)
    for trial in trials:
        for finding in trial.findings["union"]:
            levels[finding.support.agreed].append(bool(trial.issues_of(finding)))
    return [
        {"workers": level, "comments": len(hits), "matched": sum(hits), "precision": round(sum(hits) / len(hits), 4)}
        for level, hits in sorted(levels.items())
    ]


def _contributions(trials: Sequence[Trial], who: Callable[[Observation], str]) -> dict[str, dict[str, int]]:
    """For each worker or family: what it reported, the known issues that it found, and those that only it found."""
    finders: dict[tuple[str, int], set[str]] = defaultdict(set)
    for trial in trials:
        for seen in trial.observations:
            for issue in trial.issues_of(seen):
                finders[trial.case.id, issue].add(who(seen))
    reported = Counter(who(seen) for trial in trials for seen in trial.observations)
    return {
        name: {
            "reported": reported[name],
            "found": sum(name in names for names in finders.values()),
            "found_alone": sum(names == {name} for names in finders.values()),
        }
        for name in sorted(reported)
    }


def _overlapping_lenses(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """Pairs of groups where most of what the first finds is also filed under the second."""
    filed = [
        {seen.group for seen in trial.observations if seen.claim in finding.wordings}
        for trial in trials
        for finding in trial.findings["union"]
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

    return list(filter(survives, trial.voted))


def _favoured(settings: Mapping[int, Sequence[Counts]], in_force: int) -> dict[str, Any]:
    """A tie is no reason to change a setting."""
    totals = {value: total(cases) for value, cases in settings.items()}
    rows = [
        {"value": value, "comments": c.comments, **{n: round(getattr(c, n), 4) for n in ("precision", "recall", "f1")}}
        for value, c in totals.items()
    ]
    return {"favoured": max(totals, key=lambda value: (totals[value].f1, value == in_force)), "settings": rows}
