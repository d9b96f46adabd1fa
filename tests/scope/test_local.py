from pathlib import Path

import pytest

from quorum_review.errors import UsageError
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.git import Commit, Index, WorkingTree, find_root
from quorum_review.scope.local import patch_change, staged_change, working_change
from quorum_review.scope.lookup import text_store
from support.changes import repository
from support.repos import Repo, numbered, repo_with_change


def listed(change):
    return [(file.path, file.status) for file in change.files]


def test_working_tree_includes_untracked_files_and_writes_nothing(tmp_path):
    repo = Repo(tmp_path, {"a.py": "a = 1\n", ".gitignore": "*.log\n", "old.py": numbered("x", 9)})
    repo.write({"a.py": "a = 2\n", "[n]ew.py": "n = 1\n", "run.log": "x\n", "old.py": None, "to.py": numbered("x", 9)})
    repo.write({f"replies/waiting/w0/{'0f' * 16}.json": "{}\n", "replies/mine.py": "m = 1\n"})
    Repo(tmp_path / "nested")
    before = {path: path.read_bytes() for path in (tmp_path / ".git").rglob("*") if path.is_file()}
    change = working_change(WorkingTree(tmp_path, [tmp_path / "replies"]), None)
    assert listed(change) == [
        ("[n]ew.py", "added"),
        ("a.py", "modified"),
        ("replies/mine.py", "added"),
        ("to.py", "renamed"),
    ]
    assert before == {path: path.read_bytes() for path in (tmp_path / ".git").rglob("*") if path.is_file()}


def test_a_sparse_checkout_in_a_folder_with_a_colon(tmp_path):
    repo = Repo(tmp_path / "é 10:30", {"in/a.py": "a = 1\n", "out/b.py": "b = 1\n"})
    repo.git("sparse-checkout", "set", "--sparse-index", "in")
    repo.write({"in/a.py": "a = 2\n", "new/c.py": "c = 1\n"})
    assert listed(working_change(WorkingTree(repo.root), None)) == [("in/a.py", "modified"), ("new/c.py", "added")]


def test_before_the_first_commit(tmp_path):
    Repo(tmp_path).write({"a.py": "a = 1\n"})
    assert listed(working_change(WorkingTree(tmp_path), None)) == [("a.py", "added")]


def test_staged_reads_the_index(tmp_path):
    repo = Repo(tmp_path, {"a.py": "a = 1\n"})
    repo.write({"a.py": "a = 2\n"})
    repo.git("add", "a.py")
    repo.write({"a.py": "a = 3\n", "b.py": "b = 1\n"})
    change = staged_change(tmp_path, None)
    assert listed(change) == [("a.py", "modified")]
    assert change.head.read(["a.py"]) == {"a.py": b"a = 2\n"}


def test_base_means_the_merge_base(tmp_path):
    repo = repo_with_change(tmp_path, {"mine.py": "a = 1\n"})
    repo.commit_on("main", {"theirs.py": "b = 1\n"})
    assert listed(working_change(WorkingTree(tmp_path), "main")) == [("mine.py", "added")]
    with pytest.raises(UsageError, match="--base --output=x: this repository has no such branch"):
        working_change(WorkingTree(tmp_path), "--output=x")


def test_git_settings_do_not_alter_the_change(tmp_path):
    repo = repo_with_change(
        tmp_path, {"w/a b.py": numbered("a", 30).replace("= 15", "= 0")}, {"w/a b.py": numbered("a", 30)}
    )
    clean = working_change(WorkingTree(tmp_path), "main").files
    for setting in ("diff.noprefix=true", "color.ui=always", "diff.context=9", "diff.external=false"):
        repo.git("config", *setting.split("="))
    repo.git("config", "diff.orderFile", "missing")
    assert working_change(WorkingTree(tmp_path), "main").files == clean


@pytest.mark.parametrize("opened", [WorkingTree, Index, lambda root: Commit(root, "HEAD")])
def test_repositories_read_only_their_own_files(tmp_path, opened):
    (tmp_path / "outside").write_text("needle")
    files = {"d/a.py": "needle\n", "twin.py": "needle\n", "link": Path("../outside"), ".gitignore": "hidden\n"}
    repo = Repo(tmp_path / "repo", files | {"big": "x" * 3_000_000})
    repo.write({"hidden": "needle"})
    source = opened(repo.root)
    assert source.paths() == [".gitignore", "big", "d/a.py", "link", "twin.py"]
    wanted = ["d/a.py", "twin.py", "link", "../outside", "hidden", "big", ".git/config"]
    assert source.read(wanted) == {"d/a.py": b"needle\n", "twin.py": b"needle\n", "link": b"../outside"}
    assert source.search(["needle"]) == ["d/a.py", "twin.py"]
    assert find_root(repo.root / "d") == repo.root.resolve()


@pytest.mark.parametrize(
    ("present", "expected"), [("a\nb\nz\n", b"a\nc\nz\n"), ("a\nc\nz\n", b"a\nc\nz\n"), ("q\n", None)]
)
def test_a_patch_uses_the_tree_only_where_it_fits(present, expected):
    files = parse_patch(b"--- a/f\n+++ b/f\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n", "p")
    assert patch_change(files, repository({"f": present})).head.read(["f"]).get("f") == expected


def test_ignored_settings_count_but_are_no_part_of_the_change(tmp_path):
    settings = {".github/quorum-review.yml": "effort: low\n", ".github/review-rules/a.md": "- A rule\n"}
    Repo(tmp_path, {".gitignore": ".github/\n"}).write(settings | {".github/other": "x\n"})
    tree = WorkingTree(tmp_path)
    assert set(tree.read([*settings, ".github/other"])) == set(settings)
    change = working_change(tree, None)
    assert (change.files, change.head.read(settings), change.head.search(["effort"])) == ((), {}, [])


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    files = {"a.py": "-e f(.*\nnext\n", "b.py": "next\n", "kept.log": "next\n", "blob": b"\0\0next"}
    repo = Repo(
        tmp_path_factory.mktemp("search"), files | {"w.sql": "wide".encode("utf-16"), "g.c": "退款".encode("gbk")}
    )
    repo.commit({".gitignore": "*.log\n"})
    repo.write({"ignored.log": "next\n"})
    return repo.root


@pytest.mark.parametrize("fits_in_memory", [True, False])
@pytest.mark.parametrize("opened", [WorkingTree, Index, lambda root: Commit(root, "HEAD")])
def test_search_takes_any_literal_text(searched, opened, fits_in_memory, monkeypatch):
    monkeypatch.setattr(text_store, "MAX_SEARCH_BYTES", 10_000 if fits_in_memory else 0)
    source = opened(searched)
    assert source.search(["next"]) == ["a.py", "b.py", "kept.log"]
    assert source.search(["-e f(.*"]) == source.search(["*\nnext"]) == ["a.py"]
    assert source.search(["", "\n", "a\0b", "\ud800"]) == []
    if fits_in_memory:
        assert source.search(["wide", "退款"]) == ["g.c", "w.sql"]
