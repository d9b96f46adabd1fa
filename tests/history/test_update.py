"""Findings followed from one version of a change to the next."""

from dataclasses import replace

import pytest

from quorum_review.config import Config
from quorum_review.findings import Anchor, Finding, Place, SetAside, Support
from quorum_review.history.reconcile import reconcile
from quorum_review.history.records import State
from quorum_review.history.relocate import FindingLocator
from quorum_review.history.update import add_findings, follow, is_known
from quorum_review.report import Report
from quorum_review.repository import MemoryRepository
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.diff import hunks_between
from support.repos import numbered

BUG = "    price = float(item.cents) / 100\n"
SOUND = "    price = Decimal(item.cents) / 100\n"
FIRST = f"def first(item):\n{BUG}    return price\n{numbered('a', 6)}"  # the bug is on line 2 of 9
SECOND = f"def second(item):\n{BUG}    show(price)\n{numbered('b', 6)}"
WORDS = {"title": "Price held as a float", "explanation": "Binary floats lose cents when rounding."}
OTHER = {"rule": "errors/null", "title": "Item may be None", "explanation": "An empty basket yields no item."}


def code(files, base=None, config=None, **fields):
    base = base or {}
    diffs = [FileDiff(path, hunks=hunks_between(base.get(path, ""), text)) for path, text in files.items()]
    head = MemoryRepository({path: text.encode() for path, text in files.items()})
    return FindingLocator(
        replace(Change(tuple(diff for diff in diffs if diff.hunks), head), **fields), Config(**config or {})
    )


def finding(*lines, path="a.py", side="RIGHT", **fields):
    places = [Place(path, line, line, side) for line in lines]
    fields = {"rule": "money/float", **WORDS, "support": Support(3, 3, ("GPT",)), **fields}
    return Finding(
        place=places[0], also=tuple(places[1:]), severity="high", anchor=Anchor(lines[0], lines[0]), **fields
    )


def run(records, version, *findings):
    """The records once all that is new has been posted, and what was new."""
    records, news = add_findings(
        follow(records, version), Report("complete", findings), version, f"commit {len(records)}"
    )
    return [record.updated(owed=False) for record in records], list(news.values())


def posted(files, *findings, base=None):
    return run([], code(files, base), *findings)[0]


def whereabouts(records, version):
    found = [record.finding.place if record.fate == "open" else record.fate for record in follow(records, version)]
    return [item if isinstance(item, str) else f"{item.path}:{item.line}" for item in found]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"a.py": numbered("top", 30) + FIRST}, "a.py:32"),
        ({"b.py": FIRST}, "b.py:2"),
        ({"a.py": numbered("a", 6), "b.py": f"def moved():\n\n{BUG}"}, "b.py:3"),
        ({"a.py": FIRST.replace("(item.cents)", "(\n        item.cents\n    )").replace("\n", "\r\n")}, "a.py:2"),
        ({"a.py": SECOND + FIRST}, "a.py:11"),
        ({"a.py": FIRST.replace(BUG, SOUND)}, "fixed"),
        ({}, "fixed"),
        ({"a.py": FIRST.replace(BUG, f"    # quorum-review: ignore[money]\n{BUG}")}, "dismissed"),
    ],
    ids=["shifted", "renamed", "moved", "reformatted", "copied", "mended", "reverted", "ignored"],
)
def test_a_finding_follows_its_code(files, expected):
    assert whereabouts(posted({"a.py": FIRST}, finding(2)), code(files)) == [expected]


@pytest.mark.parametrize("config", [{"disable": "money"}, {"disable": "money/float"}, {"ignore": "*.py"}])
def test_switching_a_rule_or_file_off_dismisses_its_findings_until_it_is_back_on(config):
    records, _ = run(posted({"a.py": FIRST}, finding(2)), code({"a.py": FIRST}, config=config))
    assert [record.fate for record in records] == ["dismissed"]
    assert whereabouts(records, code({"a.py": FIRST})) == ["a.py:2"]


def test_a_finding_on_a_replaced_line_is_known_from_either_side():
    base = {"a.py": FIRST.replace(BUG, SOUND)}
    records = posted({"a.py": FIRST}, finding(2, side="LEFT"), base=base)
    assert is_known(finding(2), records, code({"a.py": FIRST}, base))


def test_a_copy_that_was_never_flagged_does_not_keep_it_open():
    records = posted({"a.py": FIRST + SECOND, "b.py": FIRST}, finding(2))
    assert whereabouts(records, code({"a.py": FIRST.replace(BUG, SOUND) + SECOND, "b.py": FIRST})) == ["fixed"]
    assert whereabouts(records, code({"a.py": FIRST.replace(BUG, f"    x = 1\n    y = 2\n{BUG}")})) == ["a.py:4"]


def test_moved_code_is_followed_rather_than_the_copy_that_stays():
    records = posted({"a.py": FIRST + SECOND}, finding(2))
    assert whereabouts(records, code({"a.py": SECOND, "b.py": FIRST})) == ["b.py:2"]


def test_the_same_line_in_unchanged_code_does_not_keep_it_open():
    base = {"a.py": SECOND}
    records = posted({"a.py": FIRST + SECOND}, finding(2), base=base)
    assert whereabouts(records, code({"a.py": FIRST.replace(BUG, SOUND) + SECOND}, base)) == ["fixed"]


def test_code_that_cannot_be_seen_is_not_called_fixed():
    records = posted({"a.py": FIRST}, finding(2))
    unreadable = FindingLocator(Change((FileDiff("a.py", unreadable="too large"),), MemoryRepository()), Config())
    assert whereabouts(records, unreadable) == whereabouts(records, code({}, unlisted=1)) == ["a.py:2"]


def test_a_finding_with_several_places_is_fixed_when_all_are():
    records = posted({"a.py": FIRST + SECOND}, finding(2, 11))
    assert whereabouts(records, code({"a.py": FIRST.replace(BUG, SOUND) + SECOND})) == ["a.py:11"]
    assert whereabouts(records, code({"a.py": (FIRST + SECOND).replace(BUG, SOUND)})) == ["fixed"]


def test_a_finding_on_removed_code_is_fixed_when_the_code_is_back():
    base, without = {"a.py": FIRST}, FIRST.replace(BUG, "")
    records = posted({"a.py": without}, finding(2, side="LEFT"), base=base)
    assert whereabouts(records, code({"a.py": without + "more = 1\n"}, base)) == ["a.py:2"]
    assert whereabouts(records, code({"a.py": FIRST + "more = 1\n"}, base)) == ["fixed"]


def test_a_finding_in_unchanged_code_lasts_while_its_file_is_changed():
    base = {"a.py": FIRST}
    records = posted({"a.py": FIRST + "more = 1\n"}, finding(2), base=base)
    assert whereabouts(records, code({"a.py": "top = 1\n" + FIRST + "more = 1\n"}, base)) == ["a.py:3"]
    assert whereabouts(records, code(base, base)) == ["fixed"]


def test_a_fixed_finding_comes_back_only_in_its_own_place():
    fixed, _ = run(posted({"a.py": FIRST}, finding(2)), code({"a.py": FIRST.replace(BUG, SOUND)}))
    assert whereabouts(fixed, code({"a.py": FIRST})) == ["a.py:2"]
    assert whereabouts(fixed, code({"a.py": FIRST.replace(BUG, SOUND) + SECOND})) == ["fixed"]


@pytest.mark.parametrize(
    "again",
    [
        finding(2, title="Inexact money", explanation="A float cannot hold every amount of cents."),
        finding(2, rule="logic/rounding", title="Rounding a float price loses cents"),
        finding(3),
    ],
    ids=["reworded", "regrouped", "adjacent"],
)
def test_the_same_problem_is_known(again):
    version = code({"a.py": FIRST})
    records = posted({"a.py": FIRST}, finding(2))
    assert is_known(again, records, version)
    assert run(records, version, again) == (records, [])


def test_two_problems_on_one_line_stay_two():
    records, news = run(posted({"a.py": FIRST}, finding(2)), code({"a.py": FIRST}), finding(2, **OTHER))
    assert [new.title for new in news] == [OTHER["title"]]
    assert whereabouts(records, code({"a.py": "top = 1\n" + FIRST})) == ["a.py:3", "a.py:3"]


@pytest.mark.parametrize("raised", [finding(11), finding(2, 11)], ids=["alone", "folded"])
def test_the_same_line_added_elsewhere_is_new(raised):
    records, news = run(posted({"a.py": FIRST}, finding(2)), code({"a.py": FIRST + SECOND}), raised)
    assert [(new.place.line, new.anchor, new.also) for new in news] == [(11, Anchor(11, 11), ())]
    assert whereabouts(records, code({"a.py": FIRST.replace(BUG, SOUND) + SECOND})) == ["fixed", "a.py:11"]


def test_a_pattern_hit_on_the_next_line_is_new():
    hit = {"support": Support(0, 0, ("patterns",))}
    version = code({"a.py": FIRST.replace(BUG, f"{BUG}    tax = float(item.tax)\n")})
    _, news = run(posted({"a.py": FIRST}, finding(2, **hit)), version, finding(2, 3, **hit))
    assert [new.place.line for new in news] == [3]


def test_an_edited_line_with_the_same_problem_is_neither_fixed_nor_new():
    version = code({"a.py": FIRST.replace("/ 100", "/ 100.0")})
    records, news = run(posted({"a.py": FIRST}, finding(2)), version, finding(2))
    assert (whereabouts(records, version), news) == (["a.py:2"], [])


@pytest.mark.parametrize(("fail_on", "is_new"), [("high", True), ("critical", False)])
@pytest.mark.parametrize(
    ("how", "text", "line"), [("dismissed", f"{BUG}    tax = float(item.tax)\n", 3), ("withdrawn", SOUND, 2)]
)
def test_what_was_turned_down_does_not_pass_the_check_for_other_code(fail_on, is_new, how, text, line):
    records = [record.updated(**{how: True}) for record in posted({"a.py": FIRST}, finding(2))]
    _, news = run(records, code({"a.py": FIRST.replace(BUG, text)}, config={"fail_on": fail_on}), finding(line))
    assert len(news) == is_new


def test_a_finding_that_awaits_its_comment_is_not_also_listed_as_minor():
    waiting = [record.updated(owed=True) for record in posted({"a.py": FIRST}, finding(2))]
    report = Report("complete", set_aside=(SetAside(finding(2), "minor", "Hardly matters"),))
    merged = reconcile(report, State(), waiting, code({"a.py": FIRST}), "commit")
    assert ([record.fate for record in merged.records], merged.report.set_aside) == (["open"], ())


def test_a_wrong_fix_read_by_a_run_that_may_fix_nothing_is_open_in_the_next():
    version, report = code({"a.py": FIRST.replace("/ 100", "/ 100.0")}), Report("complete", (finding(2),))
    merged = reconcile(report, State(), posted({"a.py": FIRST}, finding(2)), version, "commit", may_fix=False)
    assert whereabouts(merged.records, version) == ["a.py:2"]


def test_a_finding_raised_again_as_more_severe_counts_as_that():
    records, _ = run(
        posted({"a.py": FIRST}, finding(2)), code({"a.py": FIRST}), replace(finding(2), severity="critical")
    )
    assert [record.severity for record in records] == ["critical"]


@pytest.mark.parametrize(("first", "second"), [((2, 7), (4, 4)), ((7, 7), (3, 8))], ids=["less", "more"])
@pytest.mark.parametrize("path", ["a.py", "renamed.py"])
def test_edited_code_is_known_however_much_of_it_is_quoted(first, second, path):
    lines = [f"step_{number}()\n" for number in range(1, 12)]
    records = posted({"a.py": "".join(lines)}, replace(finding(1), place=Place("a.py", *first)))
    version = code({path: "".join(lines).replace("step_7()", "step_7(fast)")})
    records, news = run(records, version, replace(finding(1), place=Place(path, *second)))
    assert (whereabouts(records, version), news) == ([f"{path}:{second[0]}"], [])
