import json
from pathlib import Path

import pytest

from quorum_review.findings import Ballot, Vote
from quorum_review.github.comments.markers import find_marker, room_beside, with_marker
from quorum_review.github.comments.read import summary_state
from quorum_review.history.records import Record, Spot, State, digest, pack_state, read_stored
from quorum_review.report import Coverage


def keys(name, count):
    return frozenset(digest(f"{name}{number}") for number in range(count))


def records(count):
    def record(key):
        spot = Spot(path=f"src/{key}.py", line=1, end_line=1, code=digest(key), size=30)
        return Record(id=key, rule="a/b", severity="high", title=digest(key, 40), spots=(spot,))

    return [record(key) for key in sorted(keys("record", count))]


def stored(coverage, some):
    packed = pack_state("c" * 40, coverage, some, frozenset())
    assert room_beside(packed) > 20_000
    return read_stored(State, find_marker(with_marker("", "summary", packed)).data)


@pytest.mark.parametrize(
    ("heading", "status"),
    [
        ("Review complete", "complete"),
        ("Partial review: only patterns ran", "partial"),
        ("Review failed", "failed"),
        ("Review skipped", None),
    ],
)
def test_the_first_releases_heading_gives_the_status_that_it_did_not_store(heading, status):
    samples = json.loads((Path(__file__).parents[1] / "samples/release-1/histories.json").read_text(encoding="utf-8"))
    state = summary_state(find_marker(samples[0]["summary"].replace("Review complete", heading)))
    assert (state.status, bool(state.records)) == (status, True)


def test_a_small_state_is_kept_whole():
    coverage = Coverage(keys("file", 40), keys("edit", 200))
    state = stored(coverage, records(5))
    assert (state.coverage, list(state.records)) == (coverage, records(5))


def test_a_disputed_finding_keeps_each_sides_reason():
    vote = Vote(
        "undecided", (Ballot("CONFIRMED", "It can", "", "a:b", "GPT"), Ballot("REFUTED", "No", "", "c:d", "Claude"))
    )
    (record,) = stored(Coverage(), [records(1)[0].updated(vote=vote.outcome, ballots=vote.ballots)]).records
    assert (record.finding.vote, record.finding.fails("low")) == (vote, False)


def test_3000_files_fit_without_the_keys_of_their_edits():
    state = stored(Coverage(keys("file", 3000), keys("edit", 9000)), records(100))
    assert (state.coverage, len(state.records)) == (Coverage(keys("file", 3000)), 100)


def test_code_is_never_covered_once_a_finding_is_forgotten():
    state = stored(Coverage(keys("file", 10)), records(2000))
    assert state.coverage == Coverage()
    assert state.records and list(state.records) == records(2000)[: len(state.records)]


def test_version_1_stays_readable_and_unknown_fields_are_passed_over():
    spot = '{"path": "a.py", "line": 3, "end_line": 4, "code": "abcdefgh", "size": 9, "gone": true}'
    data = f'{{"id": "x", "rule": "a/b", "severity": "low", "title": "T", "spots": [{spot}], "later": 1}}'
    assert read_stored(Record, data.encode()).fate == "fixed"
    assert read_stored(Record, data.replace(spot, "").encode()) is None
    assert read_stored(State, b"[]") is None
