import pytest

from quorum_review.globs import matches
from quorum_review.rulebook.settings.path_globs import as_scopes, folder_glob, read_globs


@pytest.mark.parametrize(
    ("written", "inside", "outside"),
    [
        ("*.py, *.pyi", "a/b.pyi", "a/b.js"),
        ("src/*.{js,ts},docs/", "src/a.ts", "src/a.py"),
        ("{**/*.a,**/*.b,**/*.c,**/*.d}", "x/y.d", "x/y.e"),
        ("{{a,b}x,c}/**", "bx/y", "b/y"),
        ("docs/** *.md !a.md", "b.md", "a.md"),
        ("**/My Files/**", "a/My Files/b", "Files/b"),
        ("“docs/**”", "docs/a", "a"),
        ("# built [by make, tools\ndocs/", "docs/a", "tools/a"),
        ("., !b", "a/c", "b"),
        ("{*.js, *.ts ,*.go}", "a.ts", "a.py"),
        ("./src", "src/a.py", "lib/src/a.py"),
        ("src\\api\\**", "src/api/a.py", "src/a.py"),
        ("*.py, !tests/", "src/a.py", "src/tests/a.py"),
        ("*.py, !src/old", "src/a.py", "src/old/a.py"),
        ("!tests/**", "src/a.py", "tests/a.py"),
        ("app/\\[id\\]/**", "app/[id]/a.ts", "app/i/a.ts"),
    ],
)
def test_globs_as_people_write_them(written, inside, outside):
    (globs,) = as_scopes(read_globs([written]))
    assert matches(globs, inside)
    assert not matches(globs, outside)


@pytest.mark.parametrize(
    "glob", ["[a", "*.{js", "a\\", "[z-a]", "{a,b}" * 20, "*a" * 20, pytest.param("{" * 50_000, id="long")]
)
def test_a_glob_that_cannot_work_is_refused(glob):
    with pytest.raises(ValueError, match="glob"):
        read_globs([glob])


def test_a_folder_name_is_not_read_as_a_glob():
    globs = (folder_glob("app/[id]"),)
    assert [matches(globs, path) for path in ("app/[id]/a", "app/i/a", "x/app/[id]/a")] == [True, False, False]
