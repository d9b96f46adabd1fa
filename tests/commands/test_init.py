from pathlib import Path

import pytest

from quorum_review import cli
from support.repos import Repo

FILES = [".github/quorum-review.yml", ".github/review-rules/example.yml", ".github/workflows/quorum-review.yml"]


@pytest.fixture
def repo(tmp_path, monkeypatch):
    repo = Repo(tmp_path, {"src/a.py": ""})
    monkeypatch.chdir(repo.root / "src")
    return repo


def written(repo):
    return repo.git("ls-files", "--others").decode().split()


def test_from_a_subfolder_it_writes_valid_files_at_the_root(repo):
    assert cli.main(["init"]) == 0
    assert written(repo) == FILES
    assert cli.main(["rules", "check"]) == 0


def test_it_never_overwrites_or_writes_through_a_link(repo, capsys):
    repo.write({".github/quorum-review.yaml": "effort: low\n", FILES[1]: Path("gone.yml"), FILES[2]: "mine"})
    before = written(repo)
    assert cli.main(["init"]) == 0
    assert (written(repo), repo.read(FILES[2])) == (before, "mine")
    assert capsys.readouterr().out.count("already exists") == 3


def test_a_file_in_the_way_is_named(repo, capsys):
    repo.write({".github": ""})
    assert cli.main(["init"]) == 2
    assert "cannot write" in capsys.readouterr().err


def test_the_example_pattern_passes_its_examples(repo):
    cli.main(["init"])
    assert cli.main(["rules", "test", "example/do-not-merge"]) == 0


def test_it_says_that_the_owner_must_be_replaced(repo, capsys):
    cli.main(["init"])
    assert "uses: OWNER/quorum-review@" in repo.read(FILES[2]) and "replace OWNER" in capsys.readouterr().out


def test_it_fills_in_an_owner(repo, capsys):
    cli.main(["init", "--owner", "acme-inc"])
    assert "uses: acme-inc/quorum-review@" in repo.read(FILES[2]) and "replace OWNER" not in capsys.readouterr().out
    cli.main(["init", "--owner", "other"])
    assert "acme-inc" in repo.read(FILES[2]) and "--owner changes nothing" in capsys.readouterr().out


@pytest.mark.parametrize("owner", ["", "acme/quorum-review", "a b", "acme\n"])
def test_a_bad_owner_writes_nothing(repo, capsys, owner):
    assert (cli.main(["init", "--owner", owner]), written(repo)) == (2, [])
    assert "--owner" in capsys.readouterr().err
