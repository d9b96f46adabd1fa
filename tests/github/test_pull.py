from pathlib import Path

import pytest

from quorum_review.errors import ServiceError
from quorum_review.github import pull
from quorum_review.github.pull import read_pull
from quorum_review.limits import MAX_FILE_BYTES
from support.repos import numbered


def read(hub):
    return {file.path: file for file in read_pull(hub.pull.url, hub.environment()).change.files}


def test_files_without_a_patch_are_told_apart(serve):
    base = {"old.py": numbered("kept", 9), "gone.png": b"\0old", "edited.png": b"\0a"}
    change = {"old.py": None, "new.py": base["old.py"], "gone.png": None, "edited.png": b"\0b", "empty.py": ""}
    hub = serve(change | {"link": Path("new.py"), "word.txt": "no line end"}, base)
    hub.repo.git("update-index", "--add", "--cacheinfo", f"160000,{'1' * 40},module")
    hub.repo.git("commit", "--quiet", "--message", "Add a submodule")
    files = read(hub)
    assert {path: (file.kind, file.status) for path, file in files.items()} == {
        "new.py": ("text", "renamed"),
        "gone.png": ("binary", "removed"),
        "edited.png": ("binary", "modified"),
        "empty.py": ("text", "added"),
        "link": ("symlink", "added"),
        "word.txt": ("text", "added"),
        "module": ("submodule", "added"),
    }
    assert (files["new.py"].old_path, files["new.py"].hunks, files["empty.py"].hunks) == ("old.py", (), ())
    assert not any(file.unreadable for file in files.values())


def test_a_withheld_patch_is_rebuilt_from_the_merge_base(serve):
    before = numbered("v", 30)
    hub = serve({"big.py": before.replace("= 20", "= 0"), "huge.py": "x" * MAX_FILE_BYTES + "\n"}, {"big.py": before})
    hub.repo.commit_on("main", {"big.py": "first = 1\n" + before})
    hub.without_patch = {"big.py", "huge.py"}
    files = read(hub)
    assert [(line.new, line.text) for line in files["big.py"].lines("+")] == [(20, "v_20 = 0")]
    assert len(files["big.py"].lines("-")) == 1
    assert (files["big.py"].commentable, files["big.py"].unreadable) == (False, None)
    assert "no diff" in files["huge.py"].unreadable


def test_files_past_the_last_page_are_counted(serve, monkeypatch):
    monkeypatch.setattr(pull, "_MOST_LISTED", 200)
    hub = serve({f"m{number}.py": "x = 1\n" for number in range(205)})
    change = read_pull(hub.pull.url, hub.environment()).change
    assert (len(change.files), change.unlisted) == (200, 5)


def test_the_files_belong_to_the_pinned_commit(serve):
    hub = serve({"a.py": "a = 1\n"})
    hub.on("GET /pulls/1/files", lambda _: hub.repo.commit({"a.py": "b = 2\na = 1\n"}))
    found = read_pull(hub.pull.url, hub.environment())
    assert (found.header.commit, len(found.change.files[0].lines("+"))) == (hub.pull.commit, 2)


def test_endless_pushes_end_in_an_error(serve):
    hub = serve({"a.py": "a = 1\n"})
    hub.on("GET /pulls/1/files", lambda _: hub.repo.commit(), times=9)
    with pytest.raises(ServiceError, match="kept changing"):
        read(hub)


def test_config_comes_from_the_base_branchs_tip_and_the_diff_from_the_last_push(serve):
    hub = serve({"a.py": "a = 1\n"}, {"config.yml": "broken"})
    first = read_pull(hub.pull.url, hub.environment())
    hub.repo.commit_on("main", {"config.yml": "mended"})
    found = read_pull(hub.pull.url, hub.environment())
    assert found.base.read(["config.yml"]) == {"config.yml": b"mended"}
    assert (found.header, found.change.files) == (first.header, first.change.files)
    assert (found.header.base_branch, found.header.author) == ("main", "author")


@pytest.mark.parametrize("cause", ["merged", "branch deleted"])
def test_with_no_tip_to_trust_config_comes_from_the_last_push(serve, cause):
    hub = serve({"config.yml": "its own"}, {"config.yml": "the base's"})
    read(hub)
    hub.repo.commit_on("main", {"config.yml": "its own"})
    if cause == "merged":
        hub.pull.state = "closed"
    else:
        hub.fail("GET /git/ref/heads/main", 404, "Not Found")
    assert read_pull(hub.pull.url, hub.environment()).base.read(["config.yml"]) == {"config.yml": b"the base's"}
