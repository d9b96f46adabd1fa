import quopri
from pathlib import Path

import pytest

from quorum_review.errors import UsageError
from quorum_review.scope.diff import parse_hunks, parse_patch
from quorum_review.scope.patch import size_limit
from quorum_review.scope.patch.hunks import apply
from support.repos import Repo, numbered, repo_with_change

BASE = {
    "a/nested b/edit.py": numbered("a", 20),
    "x b/gone.py": "gone = 1\n",
    "old name.py": numbered("moved", 12),
    "emptied.txt": "last\n",
    "filled.txt": "",
    "notes.sql": "-- first\nselect 1;\n",
}
CHANGE = {
    "a/nested b/edit.py": numbered("a", 20).replace("a_10 = 10", "a_10 = 'é'\n\n# \x0c \u2028"),
    "x b/gone.py": None,
    "old name.py": None,
    'nëw\t"name".py': numbered("moved", 12),
    "emptied.txt": "",
    "filled.txt": "no newline",
    "notes.sql": "++ second\nselect 1;\n",
    "logo.png": b"\x89PNG\0",
    "link": Path("filled.txt"),
    "empty.py": "",
}
QUOTING = "Explain\n\nIt undoes this:\n\ndiff --git a/ghost b/ghost\n--- a/ghost\n+++ b/ghost\n@@ -1 +1 @@\n-a\n+b\n"


@pytest.fixture(scope="module")
def repo(tmp_path_factory):
    repo = repo_with_change(tmp_path_factory.mktemp("diff"), CHANGE, BASE)
    repo.commit(message=QUOTING, amend=True)
    return repo


def parse(data):
    return parse_patch(data, "change.patch")


def test_paths_statuses_and_kinds(repo):
    files = {file.path: (file.status, file.kind, file.old_path) for file in parse(repo.git("diff", "main"))}
    assert files == {
        "a/nested b/edit.py": ("modified", "text", None),
        "x b/gone.py": ("removed", "text", None),
        'nëw\t"name".py': ("renamed", "text", "old name.py"),
        "emptied.txt": ("modified", "text", None),
        "filled.txt": ("modified", "text", None),
        "notes.sql": ("modified", "text", None),
        "logo.png": ("added", "binary", None),
        "link": ("added", "symlink", None),
        "empty.py": ("added", "text", None),
    }


def test_only_lf_ends_a_line(repo):
    edited = parse(repo.git("diff", "main"))[0]
    assert [(line.new, line.text) for line in edited.lines("+")] == [
        (10, "a_10 = 'é'"),
        (11, ""),
        (12, "# \x0c \u2028"),
    ]
    assert edited.hunks[0][-1][1:3] == (13, 15)


@pytest.mark.parametrize(
    "command",
    [
        "diff --no-prefix main",
        "-c diff.mnemonicPrefix=true diff main",
        "diff --src-prefix=old/ --dst-prefix=newer/ main",
        "diff --color=always main",
        "-c core.quotePath=false diff main",
        "-c diff.suppressBlankEmpty=true diff main",
        "format-patch --stdout main",
        "show",
    ],
)
def test_every_way_that_git_prints_it_reads_the_same(repo, command):
    assert parse(repo.git(*command.split())) == parse(repo.git("diff", "main"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("command", ["diff main", "diff --color=always main", "format-patch --stdout main"])
def test_saved_on_windows(repo, encoding, command):
    saved = repo.git(*command.split()).decode().replace("\n", "\r\n").encode(encoding)
    assert parse(saved) == parse(repo.git("diff", "main"))


def test_quoted_printable_mail(repo):
    clean = repo.git("diff", "main")
    mail = b"Subject: [PATCH] x\nContent-Transfer-Encoding: quoted-printable\n\n" + quopri.encodestring(clean)
    assert parse(mail) == parse(clean)


def test_crlf_and_latin_1_code(tmp_path):
    repo = repo_with_change(tmp_path, {"w.txt": b"caf\xe9\r\nlone\rcr\r\n"})
    assert [line.text for line in parse(repo.git("diff", "main"))[0].lines("+")] == ["café\r", "lone\rcr\r"]


def test_plain_unified_diff():
    patch = b"--- old/x y.c\t2026-01-01\n+++ new/x y.c\t2026-01-02\n@@ -1 +1 @@\n-a\n+b\nOnly in new: z\n"
    patch += b"--- /dev/null\n+++ b/n.c\n@@ -0,0 +1 @@\n+n\n"
    added, only_named, edited = parse(patch)
    files = added, edited
    assert [(file.path, file.status) for file in files] == [("n.c", "added"), ("x y.c", "modified")]
    assert only_named.path == "new/z"
    assert "diff -N" in only_named.unreadable


def test_a_series_reads_as_its_net_change(tmp_path):
    text = numbered("v", 40)
    repo = repo_with_change(
        tmp_path, {"f.py": text.replace("v_5 = 5", "v_5 = 0\nmore = 1"), "t": "t\n"}, {"f.py": text}
    )
    repo.commit(
        {"f.py": None, "t": None, "g.py": repo.read("f.py").replace("more = 1", "more = 2").replace("= 30", "= 0")}
    )
    assert parse(repo.git("format-patch", "--stdout", "main")) == parse(repo.git("diff", "main"))


def test_a_series_without_context_keeps_its_last_edit(tmp_path):
    text = numbered("v", 40)
    repo = repo_with_change(tmp_path, {"f.py": numbered("new", 9) + text.replace("v_30 = 30\n", "")}, {"f.py": text})
    repo.commit({"f.py": repo.read("f.py").replace("new_1 = 1", "new_1 = 0")})
    (file,) = parse(repo.git("format-patch", "-U0", "--stdout", "main"))
    assert apply(file.hunks, text.splitlines()) == repo.read("f.py").splitlines()


def test_a_file_that_becomes_a_link_is_listed_once(tmp_path):
    repo = repo_with_change(tmp_path, {"f": Path("g")}, {"f": "text\n"})
    assert [(file.path, file.kind) for file in parse(repo.git("diff", "main"))] == [("f", "symlink")]


def test_submodule(tmp_path):
    repo = Repo(tmp_path, {})
    repo.git("update-index", "--add", "--cacheinfo", f"160000,{repo.sha()},lib")
    assert [file.kind for file in parse(repo.git("diff", "--cached"))] == ["submodule"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'{"message": "Not Found"}', "not a unified diff"),
        (b"<html>\n--- \n</html>", "not a unified diff"),
        (b"@@ -1 +1 @@\n-a\n+b\n", "not a unified diff"),
        (b"--- a/f\n+++ b/f\n@@ -1,3 +1,3 @@\n a\n", "cut off"),
        (b"diff --git a/f b/f\n--- a/f\n+++ b/f\n", "cut off"),
        (b"--- a/f\n+++ b/f\n@@ -1 +1 @@\n-a\n+b\n+uncounted\n", "no hunk header counts"),
        (b"diff --cc f\n", "merge"),
        (b"--- a/f\n+++ b/f\n@@ -1 +1 @@\n-a\n+b\n" * 2, "changed twice"),
    ],
)
def test_bad_input_names_the_cause(data, cause):
    with pytest.raises(UsageError, match=f"change.patch.*{cause}"):
        parse(data)


def test_size_limit(monkeypatch):
    monkeypatch.setattr(size_limit, "MAX_DIFF_BYTES", 40)
    with pytest.raises(UsageError, match=r"largest file is big\.py, is over the limit"):
        parse(b"--- a/big.py\n+++ b/big.py\n@@ -1 +1 @@\n-a\n+b\n")


def test_nothing_is_an_empty_change():
    assert parse(b"\n") == ()


def test_hunks_as_github_sends_them():
    (hunk,) = parse_hunks("@@ -7,2 +7,2 @@ def f():\n a\n-b\n+c\n\\ No newline at end of file")
    assert hunk == ((" ", 7, 7, "a"), ("-", 8, None, "b"), ("+", None, 8, "c"))


def test_padded_lines_and_bare_crs(repo):
    clean = repo.git("diff", "main", "--", "a", "logo.png", "link", "notes.sql")
    assert parse(clean.replace(b"\n", b"  \n")) == parse(clean.replace(b"\n", b"\r")) == parse(clean)


def test_a_plain_diff_before_one_of_gits_is_not_dropped(repo):
    files = parse(b"--- f.orig\n+++ f\n@@ -1 +1 @@\n-a\n+b\n" + repo.git("diff", "main", "--", "notes.sql"))
    assert [file.path for file in files] == ["f", "notes.sql"]


def test_a_binary_file_in_two_folders_compared():
    (file,) = parse(b"diff --git a/v1/f b/v2/f\nindex 1..2 100644\nBinary files a/v1/f and b/v2/f differ\n")
    assert (file.path, file.kind) == ("v2/f", "binary")


def test_a_log_is_read_only_oldest_first(tmp_path):
    text = numbered("v", 40)
    repo = repo_with_change(tmp_path, {"f.py": text + "last = 1\n"}, {"f.py": text})
    repo.commit({"f.py": "first = 1\n" + repo.read("f.py")})
    assert parse(repo.git("log", "-p", "--reverse", "main..")) == parse(repo.git("diff", "main"))
    with pytest.raises(UsageError, match="newest first"):
        parse(repo.git("log", "-p", "main.."))
