import pytest

from quorum_review.render.panel_prose import Prose

NAMES = {"C1": "“It pays once”", "V1.2": "a check", "ROBUST": "sound", "trace-1": "the trace"}


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("It holds (V1.2 ROBUST).", "It holds."),
        ("It holds [see `C1`, trace-1 and V1.2].", "It holds."),
        ("V1.2 ROBUST: it holds.", "it holds."),
        ("Claim C1 is false, as `trace-1` shows.", "“It pays once” is false, as the trace shows."),
        ("No. V1.2 was ROBUST.", "No. A check was sound."),
        ("It breaks C1.", "It breaks “It pays once”."),
    ],
)
def test_ids_are_dropped_or_put_into_words(written, read):
    assert Prose(NAMES).plain(written) == read


@pytest.mark.parametrize("text", ["C12 and API V1.2.3", "`f (C1) + C1` fails", "Mode.ROBUST in C1.py", "f(C1_MAX)"])
def test_what_only_looks_like_an_id_stays(text):
    assert Prose(NAMES).plain(text) == text


def test_a_sentence_is_said_once_and_its_opposite_is_not_a_repeat():
    rows = ["It pays in `a. B`. It is slow.", "it is slow", "It is not slow. It is slow. See v1.5 e.g. here!"]
    assert Prose({}).rows(rows) == ["It pays in `a. B`. It is slow.", "It is not slow. See v1.5 e.g. here!"]
