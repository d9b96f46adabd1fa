"""Who reads which rules, on which model."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from quorum_review.models.types import Model
from quorum_review.rulebook.rule import Rule

SLICE_RULES = 30
_SLACK = 3  # rules by which a slice may pass SLICE_RULES so that groups stay whole


@dataclass(frozen=True)
class Assignment:
    name: str
    index: int
    model: Model
    rules: tuple[Rule, ...]
    rounds: int | None = None  # of look-ups, where the budget allows an investigator fewer than usual

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(rule.group for rule in self.rules))


def plan(rules: Sequence[Rule], models: Sequence[Model], workers: int, window: int) -> tuple[Assignment, ...]:
    """Worker i holds bins i to i + window - 1, so each rule is read exactly `window` times."""
    if not rules or not models:
        return ()
    ordered = sorted(rules, key=lambda rule: rule.group)
    groups = [list(members) for _, members in groupby(ordered, lambda rule: rule.group)]
    window = min(window, workers)
    if len(groups) < 3 and len(rules) <= SLICE_RULES:
        count = window
    else:
        rules_per_bin = max(SLICE_RULES // window, 1)
        count = max(min(workers, len(rules)), window, -(-len(rules) // rules_per_bin))
    # Two families cannot alternate around an odd ring, and with a window of 2 one bin would get the same one twice.
    if window == 2 and count % 2 and len({model.family for model in models}) == 2:
        count += 1
    slices = _slices(_whole_groups(groups, count), window)
    if len(groups) < count or max(map(len, slices)) > SLICE_RULES + _SLACK:
        slices = _slices(
            [ordered[len(rules) * i // count : len(rules) * (i + 1) // count] for i in range(count)], window
        )
    seats = _seats(models, count)
    return tuple(Assignment(f"w{index}", index, seats[index], held) for index, held in enumerate(slices))


def _whole_groups(groups: Sequence[list[Rule]], count: int) -> list[list[Rule]]:
    bins: list[list[Rule]] = [[] for _ in range(count)]
    for group in sorted(groups, key=len, reverse=True):
        min(bins, key=len).extend(group)
    return bins


def _slices(bins: Sequence[Sequence[Rule]], window: int) -> list[tuple[Rule, ...]]:
    held = ([rule for step in range(window) for rule in bins[(first + step) % len(bins)]] for first in range(len(bins)))
    return [tuple(sorted(rules, key=lambda rule: rule.group)) for rules in held]


def _seats(models: Sequence[Model], count: int) -> list[Model]:
    """Families take turns around the ring, and so do the models within a family."""
    families = [[m for m in models if m.family == family] for family in dict.fromkeys(m.family for m in models)]
    seats = [families[i % len(families)][i // len(families) % len(families[i % len(families)])] for i in range(count)]
    if len(families) > 2 and count > 1 and seats[-1].family == seats[0].family:
        seats[-1] = families[1][0]
    return seats
