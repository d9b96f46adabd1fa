from pathlib import Path

import pytest

from quorum_review.errors import ServiceError
from quorum_review.github import files
from quorum_review.github.address import address_of
from quorum_review.github.client import Client
from quorum_review.github.files import GitHubFiles
from quorum_review.limits import MAX_FILE_BYTES

ODD = {
    'we"ird/café #1.py': b"x = 1\r\n",
    "wide.yml": "café".encode("utf-16"),
    "legacy.yml": "café".encode("cp1252"),
    "long.txt": b"line\n" * 120_000,
    "empty.py": b"",
}


def head(hub, near=(), **environment):
    return GitHubFiles(Client(address_of(hub.name, hub.environment() | environment)), hub.pull.commit, near)


@pytest.mark.parametrize("environment", [{}, {"GITHUB_TOKEN": ""}], ids=["token", "anonymous"])
def test_files_are_read_byte_for_byte_and_only_once(serve, environment):
    hub = serve(ODD | {"huge.txt": b"x" * (MAX_FILE_BYTES + 1), "link": Path("empty.py")})
    repository, asked = head(hub, **environment), [*ODD, "huge.txt", "link", "missing.py", 'we"ird']
    assert repository.read(asked) == ODD | {"link": b"empty.py"}
    hub.requests.clear()
    assert repository.read(asked) == ODD | {"link": b"empty.py"}
    assert not hub.requests


def test_rule_files_are_listed_even_if_the_tree_is_cut_short(serve):
    rules = [".github/review-rules/a.yml", ".cursor/rules/deep/b.mdc", "z/AGENTS.md", "z/y/.cursor/BUGBOT.md"]
    hub = serve(dict.fromkeys([*rules, "z/y/app.py", "other/far.py"], "x\n"))
    hub.tree_limit = 1
    repository = head(hub, ["z/y/app.py"])
    assert set(rules) <= set(repository.paths())
    assert repository.read(["other/far.py"]) == {"other/far.py": b"x\n"}


def test_search_downloads_one_archive(serve):
    hub = serve({"a.py": "total()\n", "b/c.py": "other()\n", "d.bin": b"\0total"})
    repository = head(hub)
    assert (repository.search(["total"]), repository.search(["other", "total"])) == (["a.py"], ["a.py", "b/c.py"])
    assert len(hub.requests) == 2  # the redirect and its target


@pytest.mark.parametrize(("limit", "cause"), [(10, "larger than"), (5000, "unpacks to more than")])
def test_an_oversized_archive_is_refused_once(serve, monkeypatch, limit, cause):
    hub = serve({"a.py": "a" * 100_000})
    monkeypatch.setattr(files, "MAX_ARCHIVE_BYTES", limit)
    repository = head(hub)
    for _ in range(2):
        with pytest.raises(ServiceError, match=cause):
            repository.search(["a"])
    assert len(hub.requests) == 2
