import io

import pytest

from quorum_review.config import Config
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope import large_files
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.git import WorkingTree
from quorum_review.scope.local import commit_change, patch_change, staged_change, working_change
from quorum_review.scope.patch import size_limit
from quorum_review.scope.survey import survey
from support.changes import repository, rule
from support.repos import Repo, numbered, repo_with_change

BIG = numbered("big", 300)


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(large_files, "MAX_FILE_BYTES", 2000)
    monkeypatch.setattr(large_files, "MAX_COMPARED_BYTES", 2000)
    monkeypatch.setattr(size_limit, "MAX_FILE_BYTES", 2000)
    monkeypatch.setattr(size_limit, "_CHUNK", 101)
    monkeypatch.setattr(size_limit, "_LONGEST_HEADER", 300)


def outcome(change):
    scope = survey(change, Rulebook((rule("logic/any"),)), Config())
    return dict.fromkeys(scope.keys, "read") | {r.path: "missed" if r.missed else r.reason for r in scope.left_out}


def test_every_source_leaves_out_large_files_and_reads_the_rest(tmp_path):
    repo = Repo(tmp_path, {"old.py": BIG + "moved\n", "gone.csv": BIG + "gone\n"})
    repo.write({"[a].csv": BIG, "a.csv": "1\n", "big.py": BIG * 2, "blob": bytes(3000), "z.py": "z = 1\n"})
    repo.write({"old.py": None, "new.py": BIG + "moved\n"})
    expected = {"[a].csv": "data", "a.csv": "read", "big.py": "missed", "blob": "binary", "z.py": "read"}
    expected["new.py"] = "pure rename"
    assert outcome(working_change(WorkingTree(tmp_path), None)) == expected
    repo.git("add", "--all")
    assert outcome(staged_change(tmp_path, None)) == expected
    repo.commit({"gone.csv": None, "[a].csv": numbered("other", 300), "big.py": numbered("code", 300)})
    expected["gone.csv"] = "data"
    assert outcome(commit_change(tmp_path, "HEAD~", "HEAD")) == expected
    assert outcome(patch_change(parse_patch(repo.git("diff", "HEAD~"), "p"), repository({}))) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("command", ["diff --color=always main", "format-patch --stdout main"])
def test_a_saved_patch_is_cut_as_it_is_read(tmp_path, command, encoding):
    repo = repo_with_change(tmp_path, {"a.py": "a = 1\n", "b.py": BIG, "c.py": "c = 1\n"})
    saved = repo.git(*command.split()).decode().replace("\n", "\r\n").encode(encoding)
    kept = size_limit.trimmed(io.BytesIO(saved), "p")
    assert b"big_1" not in kept
    files = [(file.path, file.status, file.oversize, len(file.hunks)) for file in parse_patch(kept, "p")]
    assert files == [("a.py", "added", False, 1), ("b.py", "added", True, 0), ("c.py", "added", False, 1)]


def test_many_bulk_files_share_one_allowance(monkeypatch):
    monkeypatch.setattr(size_limit, "_SMALL", 10)
    monkeypatch.setattr(size_limit, "MAX_BULK_LINES", 30)
    names = ["a.csv", "b.csv", "c.py"]
    patch = "".join(f"--- /dev/null\n+++ b/{name}\n@@ -0,0 +1,20 @@\n" + "+1\n" * 20 for name in names)
    assert [file.oversize for file in parse_patch(patch.encode(), "p")] == [False, True, False]
