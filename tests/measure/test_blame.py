import pytest

from quorum_review.measure.blame import blamed_in


@pytest.mark.parametrize(
    ("message", "named"),
    [
        ("Regression from #12.", "12"),
        ("Mend a regression that was\nintroduced in PR #12", "12"),
        ("A 2.0 regression (#12/#13)", "12"),
        ("Broken by commit `abc1234`", "abc1234"),
        ("Cap it (#14)\n\nFixes: abc1234def\nFixes: #13", "abc1234def"),
        ("#12 introduced a subtle bug", "12"),
        ("Commit abc1234 (Speed up the cart) broke totals", "abc1234"),
        ("Caused by [this](https://example.com/a/shop/pull/12/files)", "12"),
        ("Bisected to https://example.com/a/shop/commit/abc1234.", "abc1234"),
        ("We accidentally dropped the check in #12", "12"),
        ("The cache introduced in #12 gives wrong totals", "12"),
    ],
)
def test_ways_of_naming_a_cause(message, named):
    assert [found.number or found.hash for found in blamed_in(message)] == [named]


@pytest.mark.parametrize(
    "message",
    [
        "Fixes #12",
        "Add a regression test for #12",
        "Add regression coverage for the paths introduced in #12",
        "Fix a regression reported in #12",
        "Fix a regression (#12)",
        "Fix totals\n\nUse the helper introduced in #12.",
        "Fix a regression. See #12",
        "Regression from other/project#12",
        "Regression from https://example.com/a/shop/issues/12",
        "Follow-up to abc1234",
    ],
)
def test_other_references_blame_nothing(message):
    assert not list(blamed_in(message))
