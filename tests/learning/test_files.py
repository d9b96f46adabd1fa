import pytest

from quorum_review.errors import UsageError
from quorum_review.learning.files import RULES_PATH, Additions, refuse_links
from quorum_review.learning.proposals import ProposedNote, ProposedRule
from quorum_review.learning.sources import Source
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import check_rulebook
from quorum_review.rulebook.notes import NOTES_PATH

SOURCES = (Source("dismissed", 1, "https://example.test/pull/1#r1", "src/a.py", ""),)
NOTE = ProposedNote("`src/**` Café tables never grow.", SOURCES)
RULE = ProposedRule("no", "Say: 'café' # always.", "if a:\n\tprint(a)\n---", "yes", SOURCES)


def add(root, path, before):
    (root / path).parent.mkdir(parents=True)
    (root / path).write_bytes(before)
    files = Additions(MemoryRepository({path: before}))
    files.add_note(NOTE)
    files.add_rule(RULE)
    after = {name: (root / name).read_bytes() for name in files.write(root)}
    assert after[path].startswith(before)
    return after[path], check_rulebook(MemoryRepository(after), None, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_notes_keep_the_files_text_encoding_and_line_ends(tmp_path, encoding):
    after, rulebook = add(tmp_path, NOTES_PATH, "# Notes\r\n\r\n* Déjà vu is fine.".encode(encoding))
    assert after.decode(encoding).endswith(f"fine.\r\n* {NOTE.text} <!-- {SOURCES[0].url} -->\r\n")
    assert [note.text for note in rulebook.team_notes] == ["Déjà vu is fine.", "Café tables never grow."]


@pytest.mark.parametrize(
    ("before", "documents"),
    [
        ("", 1),
        ("# Ours\nrules:\n- id: old\n  check: Old.", 1),
        ("rules:\r\n    - id: old\r\n      check: Old.\r\n", 1),
        ("rules: [{id: old, check: Old.}]\n", 2),
        ("paths: [docs/]\nrules:\n  - id: old\n    check: Old.\n", 2),
        ("rules:\n  - id: old\n    check: Old.\ngroup: learned\n", 2),
    ],
)
def test_a_rule_is_added_to_a_file_of_any_form(tmp_path, before, documents):
    after, rulebook = add(tmp_path, RULES_PATH, before.encode())
    *old, new = (rule for rule in rulebook.rules if not rule.source.builtin)
    assert (new.id, new.check, new.bad, new.good, new.scopes) == (RULE.id, RULE.check, (RULE.bad,), ("yes",), ())
    assert (len(old), after.count(b"rules:"), SOURCES[0].url.encode() in after) == (bool(before), documents, True)


@pytest.mark.parametrize(
    ("before", "reason"),
    [
        (b"- " + b"x" * 11_990 + b"\n", "pass the limit"),
        (b"- Fine.\n\n```\n", "would not be read"),
        (f"- In other words. <!-- {SOURCES[0].url} -->\n".encode(), "these sources already"),
        ("<!-- coding: cp1251 -->\n- Это можно.\n".encode("cp1251"), "cp1251"),
    ],
    ids=["full", "open fence", "reworded", "code page"],
)
def test_a_note_that_would_not_be_read_or_is_a_repeat_is_refused(tmp_path, before, reason):
    files = Additions(MemoryRepository({NOTES_PATH: before}))
    with pytest.raises(ValueError, match=reason):
        files.add_note(NOTE)
    assert files.write(tmp_path) == []


def test_nothing_is_written_through_a_link_or_to_a_file_that_changed(tmp_path):
    files = Additions(MemoryRepository())
    files.add_note(NOTE)
    (tmp_path / "other").mkdir()
    (tmp_path / ".github").symlink_to("other")
    with pytest.raises(UsageError, match="symbolic link"):
        refuse_links(tmp_path)
    (tmp_path / NOTES_PATH).write_text("- Mine.\n")
    with pytest.raises(UsageError, match="not as it was"):
        files.write(tmp_path)
    assert (tmp_path / NOTES_PATH).read_text() == "- Mine.\n"
