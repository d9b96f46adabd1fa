import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quorum_review.ensemble.merge.reduce import reduce
from quorum_review.findings import PATTERN_FAMILY, Observation, Place
from quorum_review.similarity import same_claim
from support.changes import rule

LEAK = ("Cursor is never closed", "An early return leaves the database cursor open.")
LEAK_REWORDED = ("Database cursor leaks", "The cursor stays open when the function returns early.")
PAGING = ("Last page is skipped", "Floor division drops the remaining rows.")


def seen(worker, line=10, words=LEAK, name="errors/leak", severity="medium", path="a.py", **fields):
    family = PATTERN_FAMILY if worker == PATTERN_FAMILY else "AB"[int(worker[1]) % 2]
    return Observation(worker, family, name, Place(path, line, line), severity, *words, **fields)


def run(*observations, readers=("w0", "w1", "w2"), rules=(), quorum=2):
    return reduce(observations, lambda path, name: set(readers), {each.id: each for each in rules}, quorum)


def test_two_workers_in_other_words_nearby_corroborate():
    (finding,) = run(seen("w0"), seen("w1", 12, LEAK_REWORDED)).kept
    assert (finding.support.agreed, finding.support.asked, finding.support.families) == (2, 3, ("A", "B"))
    assert not finding.uncorroborated
    assert not finding.also


def test_a_worker_counts_once():
    result = run(seen("w0"), seen("w0", words=("Cursor is left open", LEAK[1]), name="logic/other"))
    assert (result.kept, [entry.reason for entry in result.set_aside]) == ((), ["raised by 1 of 3 workers"])


def test_two_remarks_by_one_reviewer_at_one_place_are_two_problems():
    result = run(seen("w0"), seen("w1"), seen("w0", words=LEAK_REWORDED))
    assert [f.title for f in (*result.kept, result.set_aside[0].finding)] == [LEAK[0], LEAK_REWORDED[0]]


@pytest.mark.parametrize("line", [10, 90], ids=["joined", "folded"])
def test_a_remark_that_says_something_else_in_like_words_is_named(line):
    other = ("Database cursor is shared", "An early return leaves the database cursor open to other threads.")
    (finding,) = run(seen("w0"), seen("w1"), seen("w2", line, other)).kept
    assert [(item.place.line, item.title) for item in finding.merged] == [(line, other[0])]


def test_two_problems_on_one_line_do_not_corroborate():
    assert run(seen("w0"), seen("w1", words=PAGING)).kept == ()


def test_one_claim_at_two_distant_places_does_not_corroborate():
    assert run(seen("w0"), seen("w1", 90)).kept == ()


def test_one_problem_under_two_groups_pools_its_workers_and_takes_the_rules_severity():
    other = seen("w4", words=LEAK_REWORDED, name="team/close", severity="high")
    (finding,) = run(seen("w0"), other, rules=[rule("team/close", severity="high")]).kept
    assert (finding.rule, finding.severity, finding.support.agreed, finding.support.asked) == (
        "team/close",
        "high",
        2,
        4,
    )


def test_repeats_fold_into_one_finding_that_lists_every_place():
    places = [("a.py", 10), ("a.py", 11), ("b.py", 5)]
    (finding,) = run(*(seen(worker, line, path=path) for worker in ("w0", "w1") for path, line in places)).kept
    assert sorted((place.path, place.line) for place in (finding.place, *finding.also)) == places


def test_a_lone_severe_finding_is_kept_and_flagged():
    assert [finding.uncorroborated for finding in run(seen("w0", severity="high")).kept] == [True]


def test_the_only_worker_that_answered_is_believed():
    assert len(run(seen("w0"), readers=["w0"]).kept) == 1


def test_a_pattern_hit_is_kept_alone_and_takes_a_workers_suggestion():
    assert run(seen(PATTERN_FAMILY)).kept[0].by_pattern
    (finding,) = run(seen(PATTERN_FAMILY), seen("w0", words=LEAK_REWORDED, suggestion="close()")).kept
    assert (finding.title, finding.suggestion, finding.uncorroborated) == (LEAK[0], "close()", False)


def test_a_workers_specific_words_join_a_patterns_general_ones():
    general = ("Exception is created but not raised", "This line does nothing, and the code carries on as if well.")
    specific = (
        "Error for non-positive refunds is created but never raised",
        "With negative `cents`, the `ValueError` is built and discarded, so the amount goes to `gateway.refund`.",
    )
    hit = seen(PATTERN_FAMILY, words=general, name="errors/not-raised")
    assert [f.support.agreed for f in run(hit, seen("w0", words=specific), seen("w1", words=specific)).kept] == [2]
    assert len(run(hit, seen("w0", words=PAGING), seen("w1", words=PAGING)).kept) == 2


def test_rank_is_severity_then_families_then_workers():
    words = {line: (f"topic{line}a", f"thing{line}b") for line in (10, 20, 30, 40)}
    words = dict(zip(words, [("alpha", "one"), ("bravo", "two"), ("delta", "six"), ("gamma", "ten")], strict=True))
    raised = {10: "w0 w2", 20: "w0 w2 w4", 30: "w0 w1"}
    observations = [seen(worker, line, words[line]) for line, workers in raised.items() for worker in workers.split()]
    kept = run(*observations, seen("w0", 40, words[40], severity="critical")).kept
    assert [finding.place.line for finding in kept] == [40, 30, 20, 10]


observations = st.builds(
    seen,
    st.sampled_from(["w0", "w1", "w2", "w3", PATTERN_FAMILY]),
    st.integers(1, 12),
    st.sampled_from([LEAK, LEAK_REWORDED, PAGING, ("Cursor skips the last page", "Rows stay unread.")]),
    st.sampled_from(["errors/leak", "logic/boundary"]),
    st.sampled_from(["high", "medium", "low"]),
    st.sampled_from(["a.py", "b.py"]),
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(observations, max_size=14), st.randoms())
def test_input_order_does_not_matter(given_order, generator):
    assert run(*given_order) == run(*generator.sample(given_order, len(given_order)))


def test_wordings_compare_in_scripts_without_spaces():
    leak = "早期リターンでカーソルが閉じられません"
    assert same_claim(leak, "カーソルが閉じられずにリターンします", same_rule=False)
    assert not same_claim(leak, "最後のページが欠落する", same_rule=False)
