import pytest

from quorum_review.ensemble.observe import from_patterns
from quorum_review.errors import UsageError
from quorum_review.history.ids import record_named, short_id
from quorum_review.history.records import Record
from quorum_review.local.checkout import Checkout
from quorum_review.local.incremental import dismiss
from support.branch import MENDED, states
from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting


def first_id(branch, *args):
    [(name, state)] = states(branch.review(*args))
    assert state == "new"
    return name


def is_remembered(branch, name, *args):
    return (states(branch.review(*args)), branch.calls) == ([(name, "open")], [])


def test_a_finding_keeps_its_id_until_it_is_fixed_and_comes_back_with_its_code(branch):
    name = first_id(branch)
    branch.repo.write({PATH: f"import os\n\n\n{CODE}"})
    assert states(branch.review()) == [(name, "open")]
    branch.repo.write({PATH: MENDED})
    listed = branch.findings()
    assert (listed["status"], states(listed), listed["findings"][0]["quote"]) == ("partial", [(name, "open")], "")
    assert f"Fixed (1)\n  {OVERSOLD['title']}" in branch.command("review", "--incremental").out
    branch.repo.write({PATH: CODE})
    assert is_remembered(branch, name)


def test_memory_follows_commits_renames_rebases_and_worktrees(branch, tmp_path):
    name, repo = first_id(branch), branch.repo
    repo.commit(amend=True)
    assert is_remembered(branch, name)
    repo.commit_on("main", {"other.py": "theirs = 1\n"})
    repo.git("rebase", "main")
    repo.git("branch", "--move", "renamed")
    assert is_remembered(branch, name)
    repo.git("switch", "--detach")
    assert is_remembered(branch, name, "--base", "main")
    repo.switch("main")
    assert states(branch.review()) == []
    repo.git("worktree", "add", tmp_path / "linked", "renamed")
    repo.root = tmp_path / "linked"
    assert is_remembered(branch, name)


def test_uncommitted_work_takes_its_memory_to_a_new_branch_but_a_reused_name_does_not(branch):
    name, repo = first_id(branch), branch.repo
    repo.branch("next")
    assert is_remembered(branch, name)
    repo.commit()
    assert is_remembered(branch, name)
    repo.switch("main")
    repo.git("branch", "--delete", "--force", "next")
    repo.branch("next")
    assert states(branch.review()) == []


def test_a_narrower_run_neither_fixes_nor_pays_again(branch):
    branch.repo.commit({PATH: CODE.replace("return left", "return None")})
    branch.repo.write({PATH: CODE})
    name = first_id(branch, "--base", "main")
    assert is_remembered(branch, name, "--base", "HEAD")
    assert is_remembered(branch, name, "--staged")


def test_a_review_from_before_the_first_commit_is_remembered(branch):
    branch.repo.git("checkout", "--orphan", "master")
    name = first_id(branch)
    branch.repo.commit()
    assert is_remembered(branch, name)
    branch.repo.git("switch", "--detach")
    assert is_remembered(branch, name)


def test_an_edit_that_no_run_has_read_fixes_nothing(branch):
    name = first_id(branch)
    branch.repo.commit({PATH: MENDED})
    assert is_remembered(branch, name, "--base", "HEAD")
    assert states(branch.review("--base", "main")) == [(name, "fixed")]


def test_code_that_is_not_staged_or_is_merged_is_not_fixed(branch):
    name = first_id(branch)
    assert branch.review("--staged")["findings"][0]["quote"] == LINE
    branch.repo.commit()
    branch.repo.git("branch", "--force", "main")
    assert is_remembered(branch, name)


def test_a_rebase_that_has_yet_to_apply_the_code_does_not_fix_it(branch):
    branch.repo.commit()
    name = first_id(branch, "--base", "main")
    with pytest.raises(AssertionError, match="xecution failed"):
        branch.repo.git("rebase", "--exec", "false", "main")
    assert not (branch.repo.root / PATH).exists()
    assert is_remembered(branch, name)


def test_going_back_to_an_earlier_form_of_the_bug_does_not_fix_it(branch):
    name, edited = first_id(branch), "left = item.count - int(wanted)"
    branch.shop.worker = reporting(OVERSOLD, OVERSOLD | {"evidence": edited})
    for code in (CODE.replace(LINE.strip(), edited), CODE):
        branch.repo.write({PATH: code})
        assert states(branch.review()) == [(name, "open")]


def test_a_dismissal_during_a_run_is_kept(branch):
    name, root = first_id(branch), branch.repo.root

    def dismissing(call):
        dismiss(Checkout.at(root), name[:3].upper(), "The caller checks.")
        return reporting(OVERSOLD)(call)

    branch.shop.worker = dismissing
    branch.repo.write({PATH: f"import os\n{CODE}"})
    assert states(branch.review()) == []
    assert branch.command("dismiss", name, "--reason", "Again.").out.startswith("Already dismissed")


@pytest.mark.parametrize("content", ["{", '{"version": 2}'])
def test_a_memory_that_cannot_be_read_means_a_whole_review(branch, content):
    branch.review()
    [file] = (branch.repo.root / ".git/quorum-review").iterdir()
    file.write_text(content)
    report = branch.review()
    assert branch.calls
    assert "cannot be read" in " ".join(report["notes"])
    assert (file.read_text() == content) == ("version" in content)


def test_a_plain_review_remembers_nothing_and_says_how_to_review_a_clean_branch(branch):
    branch.repo.commit()
    assert "add --base main." in branch.command("review").out
    assert branch.findings()["status"] == "skipped"
    assert branch.command("dismiss", "abc", "--reason", "No.").code == 2
    assert not (branch.repo.root / ".git/quorum-review").exists()


def test_an_id_that_fits_several_findings_or_none_is_refused():
    records = [Record(id=str(n), rule="r", severity="low", title="t", spots=()) for n in range(40)]
    starts = [short_id(record)[0] for record in records]
    with pytest.raises(UsageError, match="several"):
        record_named(max(starts, key=starts.count), records)
    with pytest.raises(UsageError, match="no finding"):
        record_named("", records)


def test_code_that_comes_back_from_a_stash_and_is_merged_is_open_again(branch):
    name, repo = first_id(branch), branch.repo
    repo.git("stash", "--include-untracked")
    branch.review()
    repo.git("stash", "pop")
    repo.commit()
    repo.git("branch", "--force", "main")
    assert is_remembered(branch, name)


def test_a_detached_worktree_does_not_fix_what_is_uncommitted_in_another(branch, tmp_path):
    first_id(branch)
    branch.repo.git("worktree", "add", "--detach", tmp_path / "linked")
    branch.repo.root = tmp_path / "linked"
    assert states(branch.review()) == []


def test_patterns_skip_a_file_without_results_only_while_nothing_changes(branch, monkeypatch):
    scanned, search = [], from_patterns.search
    monkeypatch.setattr(
        from_patterns, "search", lambda rules, path, lines: scanned.append(path) or search(rules, path, lines)
    )

    def review():
        scanned.clear()
        return [finding["path"] for finding in branch.review()["findings"]], set(scanned)

    branch.repo.write({"calm.py": "answer = compute(1)\n"})
    assert (review(), review()) == (([PATH], {PATH, "calm.py"}), ([PATH], {PATH}))
    rule = "group: team\nrules:\n  - {id: calm, severity: low, check: Do not., pattern: {regex: 'compute[(]1'}}\n"
    branch.repo.write({".github/review-rules/team.yml": rule})
    assert "calm.py" in review()[0]
