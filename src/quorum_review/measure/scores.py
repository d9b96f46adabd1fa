"""Precision, recall and F1, with intervals from resampling whole cases."""

import random
from collections.abc import Callable, Mapping, Sequence, Set
from statistics import median
from typing import Any, NamedTuple

from quorum_review.measure.arms import Spent

RESAMPLES = 2000


class Counts(NamedTuple):
    comments: int
    right: int  # comments that match an issue; a second comment on one issue is not right
    issues: int
    found: int

    @property
    def precision(self) -> float:
        return self.right / self.comments if self.comments else 0.0

    @property
    def recall(self) -> float:
        return self.found / self.issues if self.issues else 0.0

    @property
    def f1(self) -> float:
        both = self.precision + self.recall
        return 2 * self.precision * self.recall / both if both else 0.0


def count(matches: Sequence[Set[int]], issues: int) -> Counts:
    """`matches` holds, for each comment, the issues that it describes."""
    holder: dict[int, int] = {}

    def claim(comment: int, tried: set[int]) -> bool:
        for issue in sorted(matches[comment]):
            if issue not in tried:
                tried.add(issue)
                if issue not in holder or claim(holder[issue], tried):
                    holder[issue] = comment
                    return True
        return False

    right = sum(claim(comment, set()) for comment in range(len(matches)))
    return Counts(len(matches), right, issues, len({issue for found in matches for issue in found}))


def total(cases: Sequence[Counts]) -> Counts:
    return Counts(*(sum(case[field] for case in cases) for field in range(len(Counts._fields))))


def with_interval(size: int, statistic: Callable[[Sequence[int]], float]) -> dict[str, float]:
    """A statistic of the cases numbered 0 to `size` - 1, with its seeded 95% bootstrap interval."""
    generator = random.Random(0)
    samples = sorted(statistic(generator.choices(range(size), k=size)) for _ in range(RESAMPLES))
    values = statistic(range(size)), samples[RESAMPLES // 40], samples[-RESAMPLES // 40 - 1]
    return {name: round(value, 4) for name, value in zip(("value", "low", "high"), values, strict=True)}


def arm_scores(cases: Sequence[Counts], baseline: Sequence[Counts] | None) -> dict[str, Any]:
    def of(source: Sequence[Counts], picked: Sequence[int]) -> Counts:
        return total([source[index] for index in picked])

    def gain(picked: Sequence[int]) -> float:
        return of(cases, picked).f1 - of(baseline or (), picked).f1

    return {
        **total(cases)._asdict(),
        "precision": with_interval(len(cases), lambda picked: of(cases, picked).precision),
        "recall": with_interval(len(cases), lambda picked: of(cases, picked).recall),
        "f1": with_interval(len(cases), lambda picked: of(cases, picked).f1),
        "f1_over_one_pass": with_interval(len(cases), gain) if baseline else None,
    }


def spending(cases: Sequence[Spent]) -> dict[str, float | None]:
    costs = [spent.usd for spent in cases if spent.usd is not None]
    return {
        "median_cost_usd": round(median(costs), 5) if len(costs) == len(cases) else None,
        "median_seconds": round(median(spent.seconds for spent in cases), 2),
    }


def favoured(settings: Mapping[int, Sequence[Counts]], in_force: int) -> dict[str, Any]:
    """A tie is no reason to change a setting."""
    totals = {value: total(cases) for value, cases in settings.items()}
    rows = [
        {"value": value, "comments": c.comments, **{n: round(getattr(c, n), 4) for n in ("precision", "recall", "f1")}}
        for value, c in totals.items()
    ]
    return {"favoured": max(totals, key=lambda value: (totals[value].f1, value == in_force)), "settings": rows}
