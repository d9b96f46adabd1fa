import pytest

from quorum_review.config import Config
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import FileDiff
from quorum_review.scope.diff import hunks_between, parse_patch
from quorum_review.scope.git import WorkingTree
from quorum_review.scope.local import patch_change, working_change
from quorum_review.scope.patch.encodings import from_contents, is_garbled
from quorum_review.scope.survey import survey
from support.changes import rule
from support.repos import numbered, repo_with_change

BEFORE = "# 合計を表示する\nold = '注文'\n" + numbered("v", 9)
AFTER = BEFORE.replace("old = '注文'", "new = '金額'")
EDITS = [("-", 2, None, "old = '注文'"), ("+", None, 2, "new = '金額'")]
FORMS = {
    "sjis.py": lambda text: text.encode("shift_jis"),
    "wide.py": lambda text: text.encode("utf-16"),
    "mac.py": lambda text: text.replace("\n", "\r").encode(),
    "marked.py": str.encode,
}


def edits(file):
    return [line for hunk in file.hunks for line in hunk if line.kind != " "]


@pytest.fixture(scope="module")
def repo(tmp_path_factory):
    before, after = ({path: saved(text) for path, saved in FORMS.items()} for text in (BEFORE, AFTER))
    before |= {".gitattributes": "marked.py binary\n", "far.py": BEFORE.encode("shift_jis")}
    after |= {"far.py": (BEFORE + "last = 1\n").encode("shift_jis"), "blob": b"\0\1\2"}
    return repo_with_change(tmp_path_factory.mktemp("contents"), after, before)


def test_git_gives_readable_lines_and_only_utf8_takes_a_suggestion(repo):
    scope = survey(working_change(WorkingTree(repo.root), "main"), Rulebook((rule("logic/any"),)), Config())
    for path in FORMS:
        assert edits(scope.files[path]) == EDITS
        assert scope.after[path] == tuple(AFTER.splitlines())
    assert [path for path in scope.keys if scope.view(path).diff.verbatim] == ["marked.py"]
    assert [(report.path, report.reason) for report in scope.left_out] == [("blob", "binary")]


@pytest.mark.parametrize("flags", [(), ("--text",)])
def test_a_patch_with_no_lines_of_a_text_file_leaves_it_unread(repo, flags):
    tree = WorkingTree(repo.root)
    files = {f.path: f for f in patch_change(parse_patch(repo.git("diff", *flags, "main"), "p", tree), tree).files}
    assert edits(files["sjis.py"]) == EDITS
    assert files["wide.py"].unreadable
    assert (files["blob"].kind, files["blob"].unreadable) == ("binary", None)


def test_a_lossy_patch_keeps_its_hunks_and_gets_its_text():
    before, after = BEFORE.encode("shift_jis"), AFTER.encode("shift_jis")
    lossy = FileDiff("a.py", hunks=hunks_between(before.decode(errors="replace"), after.decode(errors="replace")))
    mended = from_contents(lossy, before, after)
    assert (is_garbled(lossy), is_garbled(mended), mended.commentable) == (True, False, True)
    assert edits(mended) == EDITS
