from pathlib import Path

import pytest

from quorum_review.github.api import git_objects
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.repository import lists_every_file
from support.github_files import TOKEN_OR_NONE, head

ODD = {
    'we"ird/café #1.py': b"x = 1\r\n",
    "wide.yml": "café".encode("utf-16"),
    "legacy.yml": "café".encode("cp1252"),
    "long.txt": b"line\n" * 120_000,
    "empty.py": b"",
}
DEEP = {f"{top}/{folder}/{name}.py": f"{top}{folder}{name} = 1\n" for top in "ab" for folder in "cd" for name in "xy"}


@TOKEN_OR_NONE
def test_files_are_read_byte_for_byte_and_only_once(serve, environment):
    hub = serve(ODD | {"huge.txt": b"x" * (MAX_FILE_BYTES + 1), "link": Path("empty.py")})
    repository, asked = head(hub, **environment), [*ODD, "huge.txt", "link", "missing.py", 'we"ird', "../a", "\0", ""]
    assert repository.read(asked) == ODD | {"link": b"empty.py"}
    hub.requests.clear()
    assert repository.read(asked) == ODD | {"link": b"empty.py"}
    assert not hub.requests


@TOKEN_OR_NONE
def test_what_the_archive_alters_or_lacks_is_read_as_it_was_committed(serve, environment):
    committed = {"run.bat": b"a\nb\n", "version.py": b"$Format:%H$\n", "tests/t.py": b"t = 1\n"}
    hub = serve(committed | {".gitattributes": "*.bat eol=crlf\nversion.py export-subst\ntests export-ignore\n"})
    repository = head(hub, **environment)
    repository.search(["a"])
    assert repository.read(committed) == committed


def test_many_files_in_a_legacy_code_page_do_not_cost_a_request_each(serve):
    legacy = {f"m{number}.py": f"# café {number}\n".encode("cp1252") for number in range(30)}
    hub = serve(legacy)
    assert head(hub).read(legacy) == legacy
    assert len(hub.requests) == 3  # one query, and the archive with its redirect


def test_rule_files_are_listed_even_if_the_tree_is_cut_short(serve):
    rules = [".github/review-rules/a.yml", ".cursor/rules/deep/b.mdc", "z/AGENTS.md", "z/y/.cursor/BUGBOT.md"]
    hub = serve(dict.fromkeys([*rules, "z/y/app.py", "other/far.py"], "x\n"))
    hub.tree_limit = 1
    repository = head(hub, near=())
    assert "z/AGENTS.md" not in repository.paths()
    repository.near = ["z/y/app.py"]
    assert set(rules) <= set(repository.paths())
    assert not lists_every_file(repository)
    assert repository.read(["other/far.py"]) == {"other/far.py": b"x\n"}


@TOKEN_OR_NONE
def test_a_tree_that_is_cut_short_is_listed_by_subfolder(serve, environment):
    hub = serve(DEEP)
    hub.tree_limit = 3
    repository = head(hub, **environment)
    assert (repository.paths(), lists_every_file(repository)) == (sorted(DEEP), True)


@TOKEN_OR_NONE
@pytest.mark.parametrize(("tree_limit", "most_listings"), [(1, 100), (3, 4)], ids=["wide folder", "many folders"])
def test_a_tree_too_large_to_list_says_so_and_is_still_read(serve, monkeypatch, environment, tree_limit, most_listings):
    monkeypatch.setattr(git_objects, "_MOST_LISTINGS", most_listings)
    hub = serve(DEEP)
    hub.tree_limit = tree_limit
    repository = head(hub, **environment)
    assert "b/d/y.py" not in repository.paths()
    assert not lists_every_file(repository)
    assert len(hub.requests) <= 1 + most_listings
    assert repository.read(["b/d/y.py"]) == {"b/d/y.py": b"bdy = 1\n"}
