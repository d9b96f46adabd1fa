import pytest

from quorum_review.github.comments.markers import BODY_LIMIT, find_marker, room_beside, with_marker
from quorum_review.history.records import pack
from quorum_review.limits import MAX_STATE_BYTES

BODY = with_marker("Some text\nin two lines", "summary", pack("data"))


def test_a_marker_survives_githubs_line_ends():
    marker = find_marker(BODY.replace("\n", "\r\n") + "\r\n")
    assert (marker.version, marker.kind, marker.data, marker.sealed) == (1, "summary", b"data", True)


@pytest.mark.parametrize("body", [BODY.replace("\n", "\n> "), f"{BODY}\nWhat is this?", f"```\n{BODY}\n```"])
def test_a_quoted_marker_is_none(body):
    assert find_marker(body) is None


def test_other_text_breaks_the_seal():
    assert not find_marker(f"Look: {BODY}").sealed


@pytest.mark.parametrize(
    "packed", ["not base64!", "AAAA", pack("data")[:-8], pack("x" * (MAX_STATE_BYTES + 1))], ids=len
)
def test_damaged_or_oversized_data_is_empty(packed):
    assert find_marker(with_marker("text", "summary", packed)).data == b""


def test_the_room_beside_a_marker_is_exact():
    assert len(with_marker("x" * room_beside(pack("data")), "summary", pack("data"))) == BODY_LIMIT
