import pytest

from quorum_review.rulebook.patterns.ignore_comment import ignored_rules, is_suppressed


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("x = 1  # quorum-review: ignore[money/cents]", ("money/cents",)),
        ("/* Quorum-Review:ignore [A, b/c] because */\r", ("a", "b/c")),
        ("<!-- quorum-review: ignore -->", ("*",)),
        ("x = 1  # noqa  quorum-review: ignore", ("*",)),
        ("# quorum-review: ignore[money", None),
        ("# quorum-review: ignore[]", None),
        ("# quorum-review: ignored", None),
        ("print('quorum-review: ignore[money]')", None),
    ],
)
def test_reading_the_comment(line, names):
    assert ignored_rules(line) == names


@pytest.mark.parametrize(
    ("name", "covers"), [("money/cents", True), ("cents", True), ("money", True), ("other/cents", False), ("m", False)]
)
def test_names(name, covers):
    assert is_suppressed("money/cents", {5: f"x  # quorum-review: ignore[{name}]"}, 5, 5) is covers


def test_a_comment_covers_its_own_line_and_if_it_stands_alone_the_next():
    lines = {1: "  // quorum-review: ignore", 2: "a", 3: "b", 4: "c // quorum-review: ignore", 5: "d"}
    assert [is_suppressed("g/r", lines, line, line) for line in (2, 3, 4, 5)] == [True, False, True, False]
    assert is_suppressed("g/r", lines, 3, 5)
