import random
import threading

import pytest

from quorum_review.errors import ServiceError
from quorum_review.github.remote import archive, search
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.repository import Without, searches_every_file, start_fetching
from quorum_review.scope.lookup import text_store
from support.github_files import TOKEN_OR_NONE, head
from support.loopback import Response

ARCHIVE = "GET /tarball/.*"
NOISE = random.Random(0).randbytes(300_000)
AROUND_AN_ASSET = {"a.py": "total(1)\n", "m.png": NOISE, "z.py": "total(2)\n"}


def cut_archive(hub):
    """The archive breaks off inside the asset."""
    whole = hub.repo.git("archive", "--format=tar.gz", "--prefix=top/", "topic")
    hub.on(ARCHIVE, lambda _: Response(200, whole[:200_000]))


def test_one_archive_serves_every_search_and_the_reading_of_its_hits(serve, monkeypatch):
    monkeypatch.setattr(text_store, "_BLOCK_BYTES", 10)
    hub = serve({"a.py": "total(a, *b)\n", "b/c.yml": "other()\n", "d.dat": b"\0\1\2total", "e.py": ""})
    repository = head(hub)
    assert repository.search(["total(a, *"]) == ["a.py"]
    assert repository.search(["other", "total"]) == ["a.py", "b/c.yml"]
    assert repository.search(["\nother"]) == repository.search([]) == []
    assert repository.read(["a.py", "e.py"]) == {"a.py": b"total(a, *b)\n", "e.py": b""}
    assert searches_every_file(repository)
    assert len(hub.requests) == 3  # the tree, and the archive with its redirect


@pytest.mark.parametrize("attributes", ["", "* export-ignore\n"], ids=["in the archive", "by name"])
def test_text_is_found_in_any_encoding(serve, attributes):
    text = "# 计算订单的总价并且返回结果\ntotal = 1\n"
    files = {f"{encoding}.py": text.encode(encoding) for encoding in ("gbk", "utf-16", "utf-8")}
    repository = head(serve(files | {".gitattributes": attributes}))
    assert repository.search(["订单的总价"]) == repository.search(["total ="]) == list(files)


@TOKEN_OR_NONE
def test_folders_that_the_archive_leaves_out_are_searched(serve, environment):
    hidden = {"tests/t.py": "total()\n", "tests/long.py": "x\n" * 300_000 + "total()\n", "tests/d.dat": b"\0\1total"}
    repository = head(serve(hidden | {".gitattributes": "/tests export-ignore\n"}), **environment)
    assert (repository.search(["total"]), searches_every_file(repository)) == (["tests/long.py", "tests/t.py"], True)


def test_too_many_files_to_fetch_by_name_leave_out_the_vendored_and_say_so(serve, monkeypatch):
    monkeypatch.setattr(search, "_MOST_NAMED_FILES", 1)
    files = dict.fromkeys(["node_modules/a.js", "z.js"], "total()\n")
    repository = head(serve(files | {".gitattributes": "*.js export-ignore\n"}))
    assert (repository.search(["total"]), searches_every_file(repository)) == (["z.js"], False)


def test_only_text_counts_towards_the_limit(serve, monkeypatch):
    monkeypatch.setattr(archive, "MAX_ARCHIVE_BYTES", 1000)
    hub = serve(AROUND_AN_ASSET | {"n.csv": "total" * MAX_FILE_BYTES})
    repository = head(hub)
    assert (repository.search(["total"]), searches_every_file(repository)) == (["a.py", "z.py"], True)
    assert "POST /graphql query" not in hub.requests


def test_an_archive_of_mostly_assets_is_not_waited_for(serve, monkeypatch):
    monkeypatch.setattr(search, "_SLOW_ARCHIVE_BYTES", len(NOISE))
    monkeypatch.setattr(archive.Archive, "_run", lambda _: None)
    monkeypatch.setattr(archive.Archive, "wait", lambda _: pytest.fail("it waited"))
    repository = head(serve(AROUND_AN_ASSET))
    assert (repository.search(["total"]), searches_every_file(repository)) == (["a.py", "z.py"], True)


@pytest.mark.parametrize("fault", ["cut", "refused", "not an archive", "slow", "too much text"])
def test_what_a_failed_archive_lacks_is_fetched_by_name(serve, monkeypatch, fault):
    hub = serve(AROUND_AN_ASSET)
    {
        "cut": lambda: cut_archive(hub),
        "refused": lambda: hub.fail(ARCHIVE, 403),
        "not an archive": lambda: hub.on(ARCHIVE, lambda _: Response(200, b"<html>")),
        "slow": lambda: monkeypatch.setattr(archive, "_MOST_SECONDS", 0),
        "too much text": lambda: monkeypatch.setattr(archive, "MAX_ARCHIVE_BYTES", 1),
    }[fault]()
    repository = head(hub)
    assert (repository.search(["total"]), searches_every_file(repository)) == (["a.py", "z.py"], True)
    assert hub.requests.count("POST /graphql query") == 1


def test_what_arrived_is_searched_when_the_rest_cannot_be_had(serve):
    hub = serve(AROUND_AN_ASSET)
    cut_archive(hub)
    hub.fail("POST /graphql query", 403)
    repository = head(hub)
    assert (repository.search(["total"]), searches_every_file(Without(repository, ("x",)))) == (["a.py"], False)


def test_a_tree_that_cannot_be_listed_whole_may_hide_files_from_a_search(serve):
    hub = serve(AROUND_AN_ASSET)
    hub.tree_limit = 1
    repository = head(hub)
    assert (repository.search(["total"]), searches_every_file(repository)) == (["a.py", "z.py"], False)


def test_with_nothing_to_search_the_cause_is_given_and_not_tried_again(serve):
    hub = serve(AROUND_AN_ASSET)
    hub.fail(".*", 404, "Not Found", times=99)
    repository = head(hub)
    for _ in range(2):
        with pytest.raises(ServiceError, match=r"404 to GET .*/tarball/"):
            repository.search(["total"])
    assert (len(hub.requests), searches_every_file(repository)) == (2, False)


def test_fetching_ahead_neither_waits_nor_holds_the_process(serve):
    hub, asked, may_answer = serve(AROUND_AN_ASSET), threading.Event(), threading.Event()
    hub.on(ARCHIVE, lambda _: (asked.set(), may_answer.wait(10)))
    repository, before = Without(head(hub), ("z.py",)), set(threading.enumerate())
    start_fetching(repository)
    assert asked.wait(10)
    assert all(thread.daemon for thread in set(threading.enumerate()) - before)
    may_answer.set()
    assert repository.search(["total"]) == ["a.py"]
    assert len(hub.requests) == 3
