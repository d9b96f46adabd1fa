import random
import re

import pytest

from quorum_review.ensemble.observe.from_model import observe
from quorum_review.ensemble.schemas import RawFinding
from quorum_review.findings import Anchor
from quorum_review.scope.git import WorkingTree
from quorum_review.scope.local import working_change
from quorum_review.scope.view.file_view import read_after, view_of
from support.changes import rule, view
from support.repos import repo_with_change

BEFORE = """\
def pay(order):
    amount = order.total
    log(amount)
    first()
    second()
    third()
    check_limit(amount)
    log(amount)
    return send(amount)


def other():
    return 1
"""
AFTER = BEFORE.replace("    check_limit(amount)\n", "").replace("send(amount)", "send(amount * 100)")
RULES = [rule("money/limit"), rule("web/only", scopes=(("web/",),))]


def observed(evidence, line=8, shown=None, **fields):
    raw = {"group": "money", "rule": "money/limit", "path": "app.py", "line": line, "end_line": line, "title": "T"}
    finding = RawFinding(**raw | {"severity": "LOW", "evidence": evidence, "explanation": "E"} | fields)
    return observe(finding, "w0", "A", (shown or view(BEFORE, AFTER),), RULES)


@pytest.mark.parametrize(
    "evidence",
    [
        "return send(amount * 100)",
        "send(amount*100)",
        "8 +|    return send(amount * 100)",
        "+    return send(amount * 100)",
        "```python\nreturn send(amount * 100)\n```",
    ],
)
def test_the_quote_beats_the_number(evidence):
    seen = observed(evidence, line=2)
    assert (seen.place.line, seen.place.quote, seen.anchor) == (8, "    return send(amount * 100)", Anchor(8, 8))


def test_the_number_picks_between_equal_matches():
    assert [observed("log(amount)", line).place.line for line in (1, 9)] == [3, 7]


def test_a_quote_of_several_lines_gives_a_range():
    assert observed("log(amount)\nreturn send(amount * 100)").anchor == Anchor(7, 8)


def test_removed_code_sits_on_the_left():
    assert observed("check_limit(amount)").anchor == Anchor(7, 7, "LEFT")


def test_unchanged_code_sits_on_the_nearest_change_in_its_function_without_a_suggestion():
    seen = observed("amount = order.total", 2, suggestion="    amount = order.cents")
    assert (seen.place.line, seen.place.changed, seen.anchor, seen.suggestion) == (2, False, Anchor(7, 7, "LEFT"), None)
    assert observed("def other():", 11).anchor is None


@pytest.mark.parametrize(
    ("evidence", "fields", "cause"),
    [
        ("refund(amount)", {}, "evidence"),
        ("", {}, "evidence"),
        (")", {}, "evidence"),
        ("log(amount)", {"path": "other.py"}, "not shown"),
        ("log(amount)", {"rule": "money/invented"}, "no rule"),
        ("log(amount)", {"rule": "web/only"}, "fits no rule"),
    ],
)
def test_discarded(evidence, fields, cause):
    assert cause in observed(evidence, **fields)


def test_near_misses_in_rule_and_path_are_understood():
    seen = observed("log(amount)", rule="Limit", path="b/app.py")
    assert (seen.rule, seen.place.path) == ("money/limit", "app.py")


@pytest.mark.parametrize(
    ("suggestion", "fields", "offered"),
    [
        ("    return send(amount)", {}, True),
        ("    check(amount)\n    return send(amount)", {}, True),
        ("return send(amount)", {}, False),
        ("\treturn send(amount)", {}, False),
        ("    return send(amount", {}, False),
        ("    if amount:\n    return send(amount)", {}, False),
        ("    return send(amount * 100)", {}, False),
        ("    log(amount)\n    return send(amount)", {}, False),
        ("    return send(amount)", {"end_line": 10}, False),
        ("    return send('[secret]')", {}, False),
        ("", {}, False),
    ],
)
def test_only_sound_suggestions_are_offered(suggestion, fields, offered):
    seen = observed("return send(amount * 100)", suggestion=suggestion, **fields)
    assert seen.suggestion == (suggestion if offered else None)


def test_a_rewrite_of_part_of_a_line_does_not_replace_the_line():
    shown = view(None, "rate = float(text)\n")
    assert observed("float(text)", 1, shown, suggestion="Decimal(text)").suggestion is None
    assert observed("float(text)", 1, shown, suggestion="rate = Decimal(text)").suggestion


@pytest.mark.parametrize(
    ("after", "suggestion"), [("f(1);\r\n", "f(2);"), ("f(1);\n", "f(2;"), ("f(1);\n", "if (a) { f(2);")]
)
def test_no_suggestion_that_breaks_line_ends_or_syntax(after, suggestion):
    assert observed("f(1);", 1, view(None, after, "app.c"), path="app.c", suggestion=suggestion).suggestion is None


def random_edit(generator, lines):
    lines = list(lines)
    for _ in range(generator.randint(1, 5)):
        at = generator.randrange(len(lines) + 1)
        new = [f"    new({generator.randrange(9)})  # \x0c" for _ in range(generator.randrange(16))]
        lines[at : at + generator.randrange(4)] = new[: generator.choice([0, 1, 2, 16])]
    return lines


def hunk_of(patch, side, number):
    spans = re.findall(r"^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@", patch, re.MULTILINE)
    ranges = [span[:2] if side == "LEFT" else span[2:] for span in spans]
    return next(i for i, (start, size) in enumerate(ranges) if 0 <= number - int(start) < int(size or 1))


def test_every_anchor_lies_in_one_hunk_of_gits_diff(tmp_path):
    generator = random.Random(7)
    lines = [text for n in range(4) for text in (f"def f{n}():", *(f"    step({i % 7})" for i in range(15)), "")]
    ends = {f"f{number}.py": generator.choice(["\n", "\r\n"]) for number in range(25)}
    edited = {path: end.join(random_edit(generator, lines)) + generator.choice([end, ""]) for path, end in ends.items()}
    repo = repo_with_change(tmp_path, edited, {path: end.join(lines) + end for path, end in ends.items()})
    change = working_change(WorkingTree(tmp_path), "main")
    after, anchored = read_after(change.files, change.head), 0
    for file in change.files:
        shown, patch = view_of(file, after[file.path]), repo.git("diff", "main", "--", file.path).decode()
        for block in shown.blocks * 8:
            start = generator.randrange(len(block))
            quote = "\n".join(line.text for line in block[start : start + generator.choice([1, 1, 3, 20])])
            seen = observed(quote, generator.randint(-5, 90), shown, path=file.path)
            if quote.strip() and seen.anchor:
                anchor, anchored = seen.anchor, anchored + 1
                assert hunk_of(patch, anchor.side, anchor.line) == hunk_of(patch, anchor.side, anchor.end_line)
    assert anchored > 200
