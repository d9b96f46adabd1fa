import random

import pytest

from quorum_review.config import Config
from quorum_review.history.records import pack_state
from quorum_review.report import Coverage
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.select.reviewed_keys import coverage
from quorum_review.scope.survey import survey
from support.changes import change, rule

RULES = Rulebook((rule("logic/any"),), ())
SHAPES = {  # the head of a file, and what is repeated under it
    "a.py": ("import os\n\nclass Till:\n", "    def f{0}(self):\n        guard({0})\n        return work({0})\n\n"),
    "A.java": ("import a.B;\nclass Till {\n", "  int f{0}() {{\n    guard({0});\n    return work({0});\n  }}\n"),
    "no_grammar.pl": ("use strict;\n", "sub f{0}\n{{\n  guard({0});\n  work({0});\n}}\n"),
    "one_function.py": ("import os\ndef main():\n", "    guard({0})\n    work({0})\n"),
    "top_level.sh": ("", "guard({0})\nwork({0})\n"),
    "settings.yml": ("jobs:\n", "  - if: guard({0})\n    run: work({0})\n"),
}


def code(path, numbers=range(200)):
    head, piece = SHAPES[path]
    return head + "".join(map(piece.format, numbers)) + "}\n" * path.endswith("java")


def scope_of(after, before=None):
    return survey(change(after, before), RULES, Config())


def keys_after(scope, earlier=frozenset(), *, finished=True):
    covered = coverage(scope.keys, earlier, set(scope.keys) if finished else set())
    return covered.files | covered.edits


def shown(scope, reviewed):
    owed = [path for path, keys in scope.keys.items() if keys.unreviewed(scope.files[path], reviewed)]
    return "\n".join(view.text for view in scope.outstanding(reviewed, owed))


def read_again(first, second, before=None):
    return shown(scope_of(second, before), keys_after(scope_of(first, before)))


@pytest.mark.parametrize("path", SHAPES)
def test_a_push_has_only_what_it_changed_read_again(path):
    first = code(path)
    reviewed = keys_after(scope_of({path: first}))
    guard = next(line for line in first.splitlines(keepends=True) if "guard(90)" in line)
    pushes = {
        "work(-90)": first.replace("work(90)", "work(-90)"),
        "work(90)": first.replace(guard, ""),
        "work(999)": code(path, [*range(90), 999, *range(90, 200)]),
        "guard(91)": code(path, [*range(90), *range(91, 200)]),
        "work(150)": code(path, [*range(50), 150, *range(50, 150), *range(151, 200)]),
        "work(160)": code(path, [*range(50), 160, *range(50, 200)]),
    }
    for needed, second in pushes.items():
        text = shown(scope_of({path: second}), reviewed)
        assert needed in text
        assert text.count("work(") < (110 if path == "one_function.py" else 80), needed  # it has wider margins
        assert all(line in text for line in SHAPES[path][0].splitlines())


def test_no_edit_of_a_new_file_escapes():
    chance = random.Random(3)
    for path in [*SHAPES] * 8:
        lines = code(path, range(40)).splitlines(keepends=True)
        reviewed, at = keys_after(scope_of({path: "".join(lines)})), chance.randrange(5, len(lines) - 12)
        before, start = list(lines), chance.randrange(len(lines) - 8)
        lines[at : at + chance.randrange(9)] = lines[start : start + chance.randrange(9)]
        differs = next((n for n, pair in enumerate(zip(before, lines, strict=False), 1) if len(set(pair)) > 1), None)
        text = shown(scope_of({path: "".join(lines)}), reviewed)
        assert f"\n{differs} +|" in text if differs else not text


def test_a_block_added_to_an_old_file_is_read_in_part_too():
    base, first = {"a.py": code("a.py", range(3))}, code("a.py")
    text = read_again({"a.py": first}, {"a.py": first.replace("work(90)", "other()")}, base)
    assert all(words in text for words in ("import os", "class Till", "def f90", "other()"))
    assert text.count("work(") <= 2


def test_deleting_a_function_has_its_callers_read():
    first = code("a.py").replace("work(10)", "self.f150()")
    assert "self.f150()" in read_again({"a.py": first}, {"a.py": first.replace(SHAPES["a.py"][1].format(150), "")})


def test_a_copied_file_is_read_whole_and_a_renamed_one_not_at_all():
    first = {"a.py": code("a.py")}
    assert read_again(first, first | {"b.py": code("a.py", range(199))}).count("work(") == 199
    renamed = keys_after(scope_of({"b.py": code("a.py")}), keys_after(scope_of(first)), finished=False)
    assert shown(scope_of({"b.py": code("a.py")}), keys_after(scope_of(first))) == ""
    assert shown(scope_of({"b.py": code("a.py", range(201))}), renamed).count("work(") <= 2


def test_a_push_that_was_not_read_stays_owed_and_costs_no_more():
    second = scope_of({"a.py": code("a.py").replace("work(90)", "other()")})
    first = keys_after(scope_of({"a.py": code("a.py")}))
    assert shown(second, keys_after(second, first, finished=False)) == shown(second, first) != ""


def test_the_keys_of_the_releases_still_count():
    released = {"BOKwieVc", "GDqos_x8"}  # of the file and of its one run
    scope = scope_of({"a.py": code("a.py")})
    assert [shown(scope, {key}) for key in released] == ["", ""]
    assert keys_after(scope, released, finished=False) == keys_after(scope)


def test_parts_grow_so_that_the_state_fits():
    first = code("a.py", range(3000))
    reviewed = keys_after(scope_of({"a.py": first}))
    assert 3000 < len(pack_state("c", Coverage(edits=reviewed), [], frozenset())) < 17_000
    assert 0 < shown(scope_of({"a.py": first.replace("work(90)", "other()")}), reviewed).count("work(") < 50
