"""Precision, recall and F1, with intervals from resampling whole cases."""

import random
from collections.abc import Callable, Sequence, Set
from typing import NamedTuple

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
