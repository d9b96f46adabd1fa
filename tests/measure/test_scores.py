import pytest

from quorum_review.findings import Place
from quorum_review.measure.cases import Label
from quorum_review.measure.matching import match_by_words
from quorum_review.measure.scores import Counts, count, with_interval


def test_a_second_comment_on_one_issue_is_not_right():
    counts = count([{0}, {0}, set()], 4)
    assert counts == Counts(comments=3, right=1, issues=4, found=1)
    assert counts.f1 == pytest.approx(2 / 7)


def test_comments_are_paired_with_issues_as_well_as_they_can_be():
    assert count([{0, 1}, {0}], 2).right == 2


def test_the_interval_is_seeded_and_holds_the_value():
    values = [0, 1] * 20
    first, second = (with_interval(40, lambda picked: sum(values[i] for i in picked) / 40) for _ in range(2))
    assert first == second
    assert 0.3 < first["low"] < first["value"] == 0.5 < first["high"] < 0.7


def test_a_match_needs_the_same_problem_at_a_near_line():
    issue = Label(path="a.py", line=10, summary="The cursor is left open on the early return.")
    comments = [
        (Place("a.py", 12, 12), "Early return leaks the cursor."),
        (Place("a.py", 10, 10), "The last page is skipped."),
        (Place("a.py", 90, 90), "Early return leaks the cursor."),
    ]
    assert list(match_by_words(comments, [issue]).values()) == [{0}, set(), set()]
