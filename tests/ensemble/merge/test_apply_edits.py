import random
from dataclasses import replace

import pytest

from quorum_review.ensemble.merge.apply_edits import Policy, regroup
from quorum_review.ensemble.merge.editor import Batch, read_groups
from quorum_review.ensemble.merge.reduce import finding_of, reduce
from quorum_review.ensemble.schemas import RawGroup
from quorum_review.findings import INVESTIGATOR, SEVERITIES, Observation, Place, at_least

POLICY = Policy(40, "never", 2, lambda path, rule: {"w0", "w1", "w2"})


def finding(title, line=10, path="a.py", severity="medium", workers=("w0", "w1"), **fields):
    """One remark, made in the same words by each of the workers."""
    place = Place(path, line, line)
    return tuple(Observation(by, "Claude", "logic/boundary", place, severity, title, "", **fields) for by in workers)


def posted(remark, state):
    return finding_of(remark, POLICY.readers, {}), state


def edited(remarks, *groups, earlier=(), policy=POLICY, harm="real"):
    reduction = reduce([seen for remark in remarks for seen in remark], policy.readers, {}, policy.quorum)
    raw = [RawGroup(members=members, act=act, harm=harm, reason="") for act, members in groups]
    return regroup(reduction, list(read_groups(raw, Batch(remarks, earlier))), policy)


@pytest.mark.parametrize(("line", "agreed"), [(12, 2), (40, 1)])
def test_support_is_pooled_at_one_place_only(line, agreed):
    lone = [finding("Sum wraps", workers=("w0",)), finding("Total overflows", line, workers=("w2",))]
    (comment,) = edited(lone, (80, [1, 2])).kept
    assert (comment.support.agreed, comment.uncorroborated, len(comment.also)) == (agreed, agreed == 1, 2 - agreed)


def test_the_comment_has_the_highest_severity_and_names_a_severe_member_on_the_same_line():
    severe = [finding("Data is lost", severity="critical"), finding("Crash", severity="high", workers=("w3",))]
    members = [finding("Nit", workers=("w2",)), *severe]
    (comment,) = edited(members, (5, [1, 2, 3])).kept
    assert (comment.title, comment.severity, [m.title for m in comment.merged]) == (
        "Data is lost",
        "critical",
        ["Crash"],
    )


@pytest.mark.parametrize(
    ("other", "also"),
    [
        (finding("Handle leaks"), []),
        (finding("Handle leaks", 12), [12]),
        (finding("Handle leaks", 12, workers=("w2",)), []),
    ],
    ids=["raised by the same workers", "and on the next lines", "raised by another on the next lines"],
)
def test_a_neighbour_that_may_be_another_problem_is_named_and_outlives_a_lost_vote(other, also):
    result = edited([finding("Sum wraps"), other], (80, [1, 2]))
    (comment,) = result.kept
    assert ([item.title for item in comment.merged], [place.line for place in comment.also]) == ([other[0].title], also)
    assert [freed.title for freed in result.repeats[comment]] == [other[0].title]


@pytest.mark.parametrize("groups", [[], [(5, [0, 3, -1])], [(5, [1, 2]), (90, [2, 1])], [(-5, [1]), (900, [2])]])
def test_what_is_left_out_or_misnumbered_stays_as_it_was(groups):
    kept, lone = finding("Sum wraps"), finding("Odd name", 40, workers=("w0",))
    result = edited([kept, lone], *groups)
    assert (result.kept, [(entry.finding, entry.kind) for entry in result.set_aside]) == (
        (finding_of(kept, POLICY.readers, {}),),
        [(finding_of(lone, POLICY.readers, {}), "uncorroborated")],
    )


@pytest.mark.parametrize("is_open", [True, False])
def test_a_rewording_of_an_earlier_finding_is_listed_and_not_posted(is_open):
    old = finding("Sum wraps")
    result = edited(
        [finding("Total overflows", 40)], (90, [1, 2]), earlier=[posted(old, "open" if is_open else "dismissed")]
    )
    assert (result.kept, result.set_aside[0].kind) == ((posted(old, "open")[0],) * is_open, "repeat")


@pytest.mark.parametrize(
    ("new", "old"),
    [
        (finding("Total overflows", severity="critical"), finding("Sum wraps", severity="high")),
        (finding("Total overflows", 40, severity="high"), finding("Sum wraps", severity="high")),
        (finding("Total overflows", 12, severity="high"), finding("Sum wraps", severity="high")),
        (finding("Sum wraps", path="b.py"), finding("Sum wraps")),
    ],
    ids=["more severe", "severe and elsewhere", "severe and beside a dismissed one", "a new occurrence"],
)
def test_what_cannot_be_taken_for_a_rewording(new, old):
    result = edited([new], (90, [1, 2]), earlier=[posted(old, "dismissed")])
    assert ([(kept.place, kept.title) for kept in result.kept], result.set_aside) == (
        [(new[0].place, new[0].title)],
        (),
    )


def test_what_the_reducer_joined_is_split_and_each_part_counts_only_its_own_members():
    remarks = [finding("Refund to the card is not logged"), finding("Refund to the card is in euros", workers=["w2"])]
    assert [comment.support.agreed for comment in edited(remarks).kept] == [3]
    assert [(c.title[-5:], c.support.agreed, c.merged) for c in edited(remarks, (80, [1]), (80, [2])).kept] == [
        ("ogged", 2, ()),
        ("euros", 1, ()),
    ]


def test_the_editor_chooses_the_words_and_one_reviewer_does_not_set_the_severity():
    remarks = [
        finding(f"Cursor leaks {word}", severity=severity, workers=[by])
        for word, severity, by in [("always", "high", "w0"), ("early", "low", "w1"), ("often", "low", "w2")]
    ]
    (comment,) = edited(remarks, (80, [2, 1, 3])).kept
    assert (comment.title, comment.severity, comment.merged) == ("Cursor leaks early", "low", ())


@pytest.mark.parametrize(("outside", "severity"), [((Place("b.py", 1, 1),), "high"), ((), "low")])
def test_a_severity_that_rests_on_outside_code_is_not_voted_down(outside, severity):
    remarks = [
        finding("Sum wraps", severity="low"),
        finding("Sum wraps", 10, "a.py", "high", [INVESTIGATOR], outside=outside),
    ]
    assert [result.kept[0].severity for result in (edited(remarks), edited(remarks, (80, [1, 2])))] == [severity] * 2


@pytest.mark.parametrize(("severity", "kinds"), [("medium", ["minor"]), ("high", [])])
def test_a_slight_group_is_minor_however_certain_unless_it_is_protected(severity, kinds):
    result = edited([finding("Sum wraps", severity=severity)], (100, [1]), harm="slight")
    assert ([entry.kind for entry in result.set_aside], len(result.kept)) == (kinds, 1 - len(kinds))


def test_a_fixed_finding_that_comes_back_is_no_repeat():
    result = edited([finding("Total overflows")], (90, [1, 2]), earlier=[posted(finding("Sum wraps"), "fixed")])
    assert ([(kept.title, kept.differs_from) for kept in result.kept], result.set_aside) == (
        [("Total overflows", ())],
        (),
    )


@pytest.mark.parametrize(
    ("severity", "others"),
    [
        ("medium", [finding("Sum wraps", workers=["w1"]), finding("Sum wraps", 40, severity="low")]),
        ("high", [finding("Sum wraps", workers=["w1", "w2"]), finding("Sum wraps badly", 10, "a.py", "high", ["w0"])]),
    ],
    ids=["not folded into a milder repeat", "not outvoted by milder neighbours"],
)
def test_a_failing_remark_that_the_editor_leaves_out_still_fails(severity, others):
    remarks, policy = [finding("Sum wraps", severity="low", workers=["w0"]), *others], replace(POLICY, fail_on=severity)
    results = edited(remarks, policy=policy), edited(remarks, (5, [1]), policy=policy)
    assert [result.kept[0].severity for result in results] == [severity] * 2


@pytest.mark.parametrize("seed", range(5))
def test_no_reply_loses_a_remark_hides_a_protected_one_or_passes_a_failing_check(seed):
    chance = random.Random(seed)
    for _ in range(100):
        remarks = [
            finding(
                f"{chance.choice(['Cursor leaks early', 'Cursor leaks', 'Page is skipped'])} case{chr(97 + n)}",
                chance.choice([10, 12, 50]),
                chance.choice(["a.py", "b.py"]),
                chance.choice(SEVERITIES),
                chance.sample(["w0", "w1", "w2"], chance.randint(1, 2)),
            )
            for n in range(chance.randint(1, 7))
        ]
        groups = [(chance.randint(-10, 110), chance.choices(range(-1, 10), k=chance.randint(0, 4))) for _ in range(4)]
        policy = replace(POLICY, fail_on=chance.choice(["never", *SEVERITIES]))
        before = edited(remarks)
        after = edited(remarks, *groups, policy=policy, harm=chance.choice(["real", "slight"]))
        by_id = {seen.id: seen for remark in remarks for seen in remark}
        everywhere = [*after.kept, *(entry.finding for entry in after.set_aside)]
        assert sorted(origin for f in everywhere for origin in f.origins) == sorted(by_id)
        for shown in everywhere:
            assert set(shown.support.workers) <= {by_id[origin].worker for origin in shown.origins}
            if shown.confidence is None:
                assert {by_id[origin].title for origin in shown.origins} == {x.title for x in (shown, *shown.merged)}
        for protected in filter(policy.protects, before.kept):
            comments = [f for f in after.kept if set(protected.origins) & set(f.origins)]
            assert any(at_least(comment.severity, protected.severity) for comment in comments)
