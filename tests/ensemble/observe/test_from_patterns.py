import random
import string
from dataclasses import replace
from itertools import groupby

import pytest

from quorum_review.config import Config
from quorum_review.ensemble.observe.from_patterns import match_patterns
from quorum_review.ensemble.observe.new_matches import sides
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import load_rulebook
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.patch.hunks import between
from quorum_review.scope.survey import survey
from quorum_review.text import split_lines

OWN_RULES = b"""
rules:
  - {id: no-print, check: Use the logger., paths: [shop/], pattern: {language: python, pattern: print($$$)}}
"""
RULEBOOK = load_rulebook(MemoryRepository({".github/review-rules/own.yml": OWN_RULES}), Config())
UNRAISED = 'def reserve(count):\n    ValueError("negative count")\n    return count\n'
UNCHECKED = "def get(url):\n    return requests.get(url, verify=False)\n"
WRAPPED = "def get(url):\n    return requests.get(\n        url,\n        verify=False,\n    )\n"
PING = "def ping(host):\n    subprocess.run(\n        f'ping {host}',\n        shell=True,\n    )\n"
REST = "".join(f"limit_{number} = {number}\n" for number in range(30))


def token(seed):
    return "TOKEN = 'gh" + "p_" + "".join(random.Random(seed).choices(string.ascii_letters, k=36)) + "'\n"


def scope_of(before, after, renamed=None, whole_files=True):
    """`renamed` maps a new path to its old one."""
    renamed, files = renamed or {}, []
    for path in sorted({*before, *after} - set(renamed.values())):
        old, new = before.get(renamed.get(path, path)), after.get(path)
        status = "added" if old is None else "removed" if new is None else "renamed" if path in renamed else "modified"
        files.append(FileDiff(path, status, between(split_lines(old or ""), split_lines(new or "")), renamed.get(path)))
    head = MemoryRepository({path: text.encode() for path, text in after.items() if whole_files})
    return survey(Change(tuple(files), head), RULEBOOK, Config())


def places(scope, paths=None):
    hits = match_patterns(scope, RULEBOOK.rules, paths or scope.files)
    return [(seen.place.path, seen.place.line) for seen in hits.observations]


def lines_hit(before, after, **options):
    return [line for _, line in places(scope_of({"shop/a.py": before}, {"shop/a.py": after}, **options))]


@pytest.mark.parametrize("whole_files", [True, False])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (UNRAISED + REST, REST + UNRAISED),
        (UNRAISED, UNRAISED.replace("    ", "\t")),
        (UNRAISED, UNRAISED.replace("\n", "\r\n")),
        (UNRAISED, UNRAISED.replace('"', "'")),
        (UNRAISED, UNRAISED.replace("negative count", "negative count given")),
        (UNCHECKED, UNCHECKED.replace("url, ", "url, timeout=5, ")),
        (UNCHECKED, WRAPPED),
        (UNCHECKED + REST, REST + WRAPPED),
        (UNCHECKED + REST, REST + UNCHECKED.replace("url, ", "url, timeout=5, ")),
        (PING, PING.replace("        shell", "        check=True,\n        shell")),
        (token(1), token(1).replace("TOKEN", "GITHUB_KEY")),
        ("print(total)\n" + REST, REST + "print(total)\n"),
    ],
    ids=["moved", "indented", "crlf", "quotes", "reworded", "argument", "wrapped", "moved-and-wrapped",
         "moved-and-edited", "line-inserted", "secret-renamed", "own-rule"],
)  # fmt: skip
def test_a_match_that_was_there_before_gets_no_comment(before, after, whole_files):
    assert lines_hit("", after, whole_files=whole_files)
    assert lines_hit(before, after, whole_files=whole_files) == []


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (UNRAISED + REST, UNRAISED + REST + UNRAISED, [35]),
        (REST + UNRAISED, UNRAISED + REST + UNRAISED.replace("    ", "  "), [2]),
        (REST + UNCHECKED, UNCHECKED + REST + UNCHECKED.replace("url, ", "url, timeout=5, "), [2]),
        (PING + REST, PING.replace("    )", "        # all\n    )") + REST + PING, [38]),
        (UNRAISED.replace("Value", "raise Value"), UNRAISED, [2]),
        (UNRAISED, UNRAISED.replace('ValueError("negative count")', 'TypeError("not a number")'), [2]),
        (UNCHECKED + REST, REST + "session.post(hook, json=body, verify=False)\n", [31]),
        ("def poll():\n    time.sleep(1)\n", "async def poll():\n    while True:\n        time.sleep(1)\n", [3]),
        (token(1), token(2), [1]),
    ],
    ids=["copy", "copy-above", "copy-of-edited", "copy-of-lengthened", "raise-dropped", "replaced",
         "one-mended-one-added", "made-async", "secret-replaced"],
)  # fmt: skip
def test_a_match_that_the_change_creates_gets_a_comment(before, after, expected):
    assert lines_hit(before, after) == expected


@pytest.mark.parametrize("code", [UNRAISED, token(1)])
@pytest.mark.parametrize("left", [{"shop/a.py": REST}, {}], ids=["kept", "deleted"])
def test_code_that_moves_to_another_file_is_old_once(code, left):
    before = {"shop/a.py": REST + code}
    assert places(scope_of(before, {**left, "shop/b.py": code}), ["shop/b.py"]) == []
    assert len(places(scope_of(before, {**left, "shop/b.py": code, "shop/c.py": code}))) == 1


def test_a_renamed_file_keeps_its_old_matches():
    after = {"shop/b.py": UNRAISED.replace("    ", "  ")}
    assert places(scope_of({"shop/a.py": UNRAISED}, after, {"shop/b.py": "shop/a.py"})) == []


def test_code_that_moves_into_a_rules_paths_is_a_new_breach():
    assert places(scope_of({"bin/a.py": "print(1)\n"}, {"shop/a.py": "print(1)\n"})) == [("shop/a.py", 1)]


def test_a_practice_that_is_usual_in_the_file_is_taken_as_meant():
    more = "requests.post(hook, verify=False)\n"
    assert lines_hit(UNCHECKED, UNCHECKED + more) == [3]
    assert lines_hit(UNCHECKED * 2, UNCHECKED * 2 + more) == []
    assert lines_hit(UNRAISED * 2, UNRAISED * 2 + 'KeyError("sku")\n') == [7]


def test_a_file_that_is_left_out_is_checked_only_for_secrets():
    scope = scope_of({}, {"shop/a.py": UNRAISED + token(1)})
    assert places(scope) == [("shop/a.py", 2), ("shop/a.py", 4)]
    assert places(replace(scope, secrets_only=frozenset(scope.files))) == [("shop/a.py", 4)]


@pytest.mark.parametrize("context", [True, False])
def test_the_old_file_is_rebuilt_from_any_diff(context):
    chance = random.Random(0)
    for _ in range(200):
        old, new = (chance.choices("abcdefgh", k=chance.randrange(25)) for _ in range(2))
        hunks = between(old, new)
        if not context:
            runs = (run for hunk in hunks for run in groupby(hunk, lambda line: line.kind != " "))
            hunks = tuple(tuple(lines) for changed, lines in runs if changed)
        before, _ = sides(FileDiff("a", hunks=hunks), dict(enumerate(new, 1)))
        assert before.lines == dict(enumerate(old, 1))
