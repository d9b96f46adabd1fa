from hypothesis import given, settings
from hypothesis import strategies as st

from quorum_review.scope.patch.hunks import apply, between, compose, fits, unapply

lines = st.lists(st.sampled_from("abcdefghijklmnop"), max_size=30)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(lines, lines, lines)
def test_hunks_apply_reverse_and_compose(first, second, third):
    hunks = between(first, second)
    assert fits(hunks, second)
    assert (apply(hunks, first), unapply(hunks, second)) == (second, first)
    assert apply(compose(hunks, between(second, third)), first) == third
