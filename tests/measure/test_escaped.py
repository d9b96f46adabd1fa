import pytest

from quorum_review.measure.escaped import find_escaped
from support.repos import Repo


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "shop", {})


def commit(repo, message):
    repo.git("commit", "--allow-empty", "-qm", message)
    return repo.sha("main")


def pairs(repo, count=9):
    return [(case.head, case.fixes) for case in find_escaped(repo.root, count).cases]


def test_a_cause_is_one_case_with_all_its_fixes_and_the_last_fixed_comes_first(repo):
    cart, tax = commit(repo, "Add a cart (#1)\n\nIt holds items."), commit(repo, "Add tax (#2)")
    first = commit(repo, "Mend the cart\n\nRegression from #1.")
    other = commit(repo, "Mend tax\n\nBroken by https://example.com/a/shop/pull/2")
    second = commit(repo, f"Mend it again\n\nFixes: {cart[:8]}")
    commit(repo, "Upgrade\n\nRegression from https://example.com/a/library/pull/2, and broken by #77.")
    assert pairs(repo) == [(cart, [first, second]), (tax, [other])]
    found = find_escaped(repo.root, 1)
    assert ([(c.id, c.description, c.fixes) for c in found.cases], found.not_found) == (
        [("#1", "It holds items.", [first, second])],
        1,
    )


def test_a_merged_pull_request_is_whole_and_what_it_mended_itself_did_not_escape(repo):
    start = repo.sha("main")
    repo.branch("topic")
    repo.commit({"a.py": "a = 1\n"})
    repo.commit({"a.py": "a = 2\n"}, f"Oops\n\nFixes: {repo.sha('topic')}")
    repo.switch("main")
    repo.git("merge", "--no-ff", "topic", "-m", "Merge pull request #7 from a/topic\n\nAdd a")
    merge, fix = repo.sha("main"), commit(repo, "Regression from #7")
    (case,) = find_escaped(repo.root, 9).cases
    assert (case.title, case.base, case.head, case.fixes) == ("Add a", start, merge, [fix])


def test_a_rebased_pull_request_is_found_by_its_trailers_or_a_quoted_subject(repo):
    start = repo.sha("main")
    one, two = (commit(repo, f"Write part {n}\n\nPR-URL: https://example.com/a/shop/pull/5") for n in (1, 2))
    commit(repo, "Regression from #5")
    commit(repo, 'Mend\n\nFixes: 0123abc ("Write part 1")')
    assert [(case.base, case.head) for case in find_escaped(repo.root, 9).cases] == [(start, one), (start, two)]


def test_a_cause_that_is_ambiguous_later_or_cut_off_is_left_out(repo):
    commit(repo, "Update the prices")
    commit(repo, "Update the prices")
    commit(repo, 'Mend\n\nFixes: 0123abc ("Update the prices")\nRegression from #9')
    cause = commit(repo, "Add a cart (#9)")
    assert (pairs(repo), find_escaped(repo.root, 9).not_found) == ([], 2)
    fix = commit(repo, "Regression from #9")
    assert pairs(repo) == [(cause, [fix])]
    repo.git("fetch", "--depth", "2", f"file://{repo.root}", "main")
    assert pairs(repo) == []
