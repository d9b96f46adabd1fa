from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from quorum_review.ensemble.workers.assign import plan
from quorum_review.models.types import Model
from support.changes import rule

TWO = [Model("a", "one", "A"), Model("b", "two", "B")]


def rulebook(sizes):
    return [rule(f"g{group}/r{number}") for group, size in enumerate(sizes) for number in range(size)]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    sizes=st.lists(st.integers(1, 45), min_size=1, max_size=14),
    families=st.lists(st.sampled_from("ABCD"), min_size=1, max_size=6),
    workers=st.integers(1, 9),
    window=st.integers(1, 5),
)
def test_every_rule_is_read_exactly_w_times_and_by_two_families(sizes, families, workers, window):
    rules = rulebook(sizes)
    seats = plan(rules, [Model("p", f"m{n}", family) for n, family in enumerate(families)], workers, window)
    window = min(window, workers)
    assert Counter(held.id for seat in seats for held in seat.rules) == {each.id: window for each in rules}
    readers = Counter(name for name, _ in {(held.id, seat.model.family) for seat in seats for held in seat.rules})
    assert min(readers.values()) >= min(2, window, len(set(families)))
    assert all(0 < len(seat.rules) == len({held.id for held in seat.rules}) <= 33 for seat in seats)


def test_six_groups_stay_whole_in_a_ring():
    seats = plan(rulebook([5] * 6), TWO, 6, 3)
    assert [seat.groups for seat in seats[::5]] == [("g0", "g1", "g2"), ("g0", "g1", "g5")]


def test_two_groups_are_replicated():
    assert [len(seat.rules) for seat in plan(rulebook([2, 3]), TWO, 6, 3)] == [5, 5, 5]


def test_300_rules_add_workers():
    assert [len(seat.rules) for seat in plan(rulebook([7] * 40 + [20]), TWO, 6, 3)] == [30] * 30
