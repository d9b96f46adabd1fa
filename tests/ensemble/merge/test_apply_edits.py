import random
from dataclasses import replace

import pytest

from quorum_review.ensemble.merge.apply_edits import Earlier, Policy, regroup
from quorum_review.ensemble.merge.reduce import Reduction
from quorum_review.ensemble.schemas import RawGroup
from quorum_review.findings import SEVERITIES, Finding, Place, SetAside, Support, at_least

POLICY = Policy(40, "never", 2, lambda path, rule: {"w0", "w1", "w2"})


def finding(title, line=10, path="a.py", severity="medium", workers=("w0", "w1"), **fields):
    support = Support(len(workers), 3, ("Claude",), workers)
    fields = {"wordings": (title,), "origins": (title,), "uncorroborated": len(workers) < 2, **fields}
    return Finding("logic/boundary", Place(path, line, line), severity, title, "", support, **fields)


def edited(candidates, *groups, earlier=(), policy=POLICY):
    kept = [f for f in candidates if not f.uncorroborated or at_least(f.severity, "high")]
    reduction = Reduction(tuple(kept), tuple(SetAside(f, "uncorroborated", "") for f in candidates if f not in kept))
    raw = [RawGroup(members=members, act=act, reason="") for act, members in groups]
    return regroup(reduction, candidates, earlier, raw, policy)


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
    assert ([item.title for item in comment.merged], [place.line for place in comment.also]) == ([other.title], also)
    assert [freed.title for freed in result.repeats[comment]] == [other.title]


@pytest.mark.parametrize("groups", [[], [(5, [0, 3, -1])], [(5, [1, 2]), (90, [2, 1])], [(-5, [1]), (900, [2])]])
def test_what_is_left_out_or_misnumbered_stays_as_it_was(groups):
    kept, lone = finding("Sum wraps"), finding("Odd name", 40, workers=("w0",))
    result = edited([kept, lone], *groups)
    assert (result.kept, [(entry.finding, entry.kind) for entry in result.set_aside]) == (
        (kept,),
        [(lone, "uncorroborated")],
    )


@pytest.mark.parametrize("is_open", [True, False])
def test_a_rewording_of_an_earlier_finding_is_listed_and_not_posted(is_open):
    old = finding("Sum wraps")
    result = edited([finding("Total overflows", 40)], (90, [1, 2]), earlier=[Earlier(old, is_open)])
    assert (result.kept, result.set_aside[0].kind) == ((old,) * is_open, "repeat")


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
    result = edited([new], (90, [1, 2]), earlier=[Earlier(old, False)])
    assert ([(kept.place, kept.title) for kept in result.kept], result.set_aside) == ([(new.place, new.title)], ())


@pytest.mark.parametrize("seed", range(5))
def test_no_reply_loses_a_candidate_or_hides_a_protected_one(seed):
    chance = random.Random(seed)
    for _ in range(100):
        candidates = [
            finding(
                f"t{n}",
                chance.choice([10, 12, 50]),
                chance.choice(["a.py", "b.py"]),
                chance.choice(SEVERITIES),
                ("w0", "w1")[: chance.randint(1, 2)],
                breaks_own_rule=chance.random() < 0.2,
            )
            for n in range(chance.randint(1, 7))
        ]
        groups = [(chance.randint(-10, 110), chance.choices(range(-1, 10), k=chance.randint(0, 4))) for _ in range(4)]
        policy = replace(POLICY, fail_on=chance.choice(["never", *SEVERITIES]))
        before, after = edited(candidates), edited(candidates, *groups, policy=policy)
        everywhere = [*after.kept, *(entry.finding for entry in after.set_aside)]
        assert sorted(origin for f in everywhere for origin in f.origins) == [f.title for f in candidates]
        for protected in filter(policy.protects, before.kept):
            (comment,) = (f for f in after.kept if protected.title in f.origins)
            assert protected.title in (comment.title, *(item.title for item in comment.merged))
            assert at_least(comment.severity, protected.severity)
