import pytest

from quorum_review.errors import UsageError
from quorum_review.scope.diff import parse_patch
from support.repos import repo_with_change

BINARY = "Binary files a/logo.png and b/logo.png differ\n"
UNIFIED = "--- a/ok.py\n+++ b/ok.py\n@@ -1 +1 @@\n-a\n+b\n"
RULE = "=" * 67
PROPERTY = f"\nProperty changes on: x\n{'_' * 67}\nAdded: svn:executable\n## -0,0 +1 ##\n+*\n"


def parse(text):
    return parse_patch(text if isinstance(text, bytes) else text.encode(), "p")


@pytest.fixture(scope="module")
def repo(tmp_path_factory):
    before = {"indented.py": "    a = 1\n    b = 2\n", "flat.py": "a\n", "gone.py": "g = 1\n"}
    after = {"indented.py": "    a = 1\n    b = 3\n", "flat.py": "b\n", "gone.py": None}
    return repo_with_change(tmp_path_factory.mktemp("forms"), after, before)


@pytest.mark.parametrize("path", ["indented.py", "flat.py"])
@pytest.mark.parametrize("flag", ["--word-diff", "--word-diff=porcelain", "--color-words"])
def test_a_word_diff_is_refused(repo, flag, path):
    with pytest.raises(UsageError, match="word diff"):
        parse(repo.git("diff", flag, "main", "--", path))


@pytest.mark.parametrize("beside", [BINARY, UNIFIED])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("*** a/f\n--- b/f\n***************\n*** 1 ****\n! a\n--- 1 ----\n! b\n", "context diff"),
        ("diff -r a/f b/f\n1c1\n< a\n---\n> b\n", "normal format"),
        ("diff -re a/f b/f\n1c\nb\n.\n", "ed script"),
        ("diff -ry a/f b/f\na\t|\tb\n", "side-by-side"),
    ],
)
def test_other_forms_are_refused_by_name(text, name, beside):
    for patch in (beside + text, text + beside):
        with pytest.raises(UsageError, match=name):
            parse(patch)


@pytest.mark.parametrize(
    "text",
    [
        "Files a/f and f differ\n",
        "* Unmerged path f\n",
        "diff --git a/f b/f\n",
        "diff --git a/f b/f\nindex 1234567..89abcde 100644\n",
        f"Index: f (deleted)\n{RULE}\n",
    ],
)
def test_a_file_named_without_its_lines_is_unread(text):
    assert [(file.path, bool(file.unreadable)) for file in parse(UNIFIED + text)] == [("f", True), ("ok.py", False)]


def test_subversion():
    def header(path, old="revision 4"):
        return f"Index: {path}\n{RULE}\n--- {path}\t({old})\n+++ {path}\t(working copy)\n"

    patch = header("new.sh", "nonexistent") + "@@ -0,0 +1 @@\n+run\n" + PROPERTY + header("old.sh") + PROPERTY
    patch += f"Index: z.png\n{RULE}\nCannot display: file marked as a binary type.\n" + header("z.png") + PROPERTY
    assert [(f.path, f.status, f.kind, f.unreadable, [x.text for x in f.lines("+")]) for f in parse(patch)] == [
        ("new.sh", "added", "text", None, ["run"]),
        ("old.sh", "modified", "text", None, []),
        ("z.png", "modified", "binary", None, []),
    ]


def test_each_file_of_a_patch_has_its_own_encoding():
    comments = {"gbk": "退款金额不能超过订单", "shift_jis": "合計を表示する", "utf-8": "café"}
    parts = (f"--- a/{name}\n+++ b/{name}\n@@ -0,0 +1 @@\n+{text}\n".encode(name) for name, text in comments.items())
    assert {file.path: file.lines("+")[0].text for file in parse(b"".join(parts))} == comments
