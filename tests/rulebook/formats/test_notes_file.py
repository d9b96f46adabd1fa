import pytest

from quorum_review.config import Config
from quorum_review.errors import UsageError
from quorum_review.limits import MAX_NOTE_CHARACTERS
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import check_rulebook, load_rulebook
from quorum_review.rulebook.notes import NOTES_PATH, Note

TEXT = """\
# Notes

What we have accepted.

<!-- - Not this one. -->
- Café prices are rounded,
  as the till does.
* `src/**`, `*.{js,ts}`: `eval` is sandboxed.
1. `Makefile` - Tabs are needed.
- `print` is fine in scripts.
- `**kwargs` need no types.
"""


def repository(data):
    return MemoryRepository({NOTES_PATH: data.encode() if isinstance(data, str) else data, "Makefile": b""})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_each_item_is_a_note_and_may_start_with_globs(encoding):
    rulebook = check_rulebook(repository(TEXT.replace("\n", "\r\n").encode(encoding)), None, None)
    assert rulebook.team_notes == (
        Note("Café prices are rounded, as the till does.", (), 6),
        Note("`eval` is sandboxed.", ("src/**", "*.js", "*.ts"), 8),
        Note("Tabs are needed.", ("Makefile",), 9),
        Note("`print` is fine in scripts.", (), 10),
        Note("`**kwargs` need no types.", (), 11),
    )
    assert [note.line for note in rulebook.notes_for(["a.py", "web/a.ts"])] == [6, 8, 10, 11]


@pytest.mark.parametrize(
    ("data", "problem", "kept"),
    [
        ("- `src/[a` Fine.\n- Kept.\n", ":1: the glob `src/[a` has a [ that is never closed", 1),
        ("- Kept.\n-\n", ":2: the note is empty", 1),
        ("- `src/**`\n", ":1: the note is empty", 0),
        ("# Notes\nFloats are fine.\n", ":2: the file holds no list", 0),
        ("- Kept.\n\n-Floats are fine.\n", ":3: this is not a list item", 1),
        (f"- Kept.\n- {'x' * MAX_NOTE_CHARACTERS}\n- Cut.\n", "characters, which cuts 2 notes", 1),
        (b"PK\x03\x04\x00\x00\x01\x02" * 20, "the file is not text", 0),
    ],
    ids=["glob", "empty", "only a glob", "no list", "no item", "cap", "binary"],
)
def test_a_mistake_fails_the_check_and_costs_a_review_only_that_note(data, problem, kept):
    with pytest.raises(UsageError) as refusal:
        check_rulebook(repository(data), None, None)
    rulebook = load_rulebook(repository(data), Config())
    assert problem in str(refusal.value) and problem in rulebook.notes[0]
    assert len(rulebook.team_notes) == kept


def test_a_secret_in_a_note_is_masked():
    (note,) = load_rulebook(repository(f"- The token ghp_{'a1B2c3D4e5F6' * 3} is revoked."), Config()).team_notes
    assert note.text == "The token [secret] is revoked."
