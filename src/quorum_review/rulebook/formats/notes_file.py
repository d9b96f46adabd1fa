"""Reading the notes file: a Markdown list, whose items may start with globs in backticks."""

import re
from collections.abc import Callable, Iterable

from quorum_review.limits import MAX_CONFIG_BYTES, MAX_MARKDOWN_LINES, MAX_NOTE_CHARACTERS
from quorum_review.rulebook.formats.passages import list_items, split_front_matter
from quorum_review.rulebook.notes import NOTES_PATH, Note
from quorum_review.rulebook.settings.path_globs import as_scopes, read_globs
from quorum_review.rulebook.settings.problems import Problem
from quorum_review.text import decode_document, is_binary, plural

_MEANT_AS_NOTE = re.compile(r"\s*(?:[-+–—\x1b]|`[^`])")  # other text may introduce the list
_LEADING_CODE = re.compile(r"`([^`]+)`(?:\s*(?:,|and\b|or\b)?\s*(?=`)|[\s:,–—]*(?:-\s+)?)")


def path_test(paths: Iterable[str]) -> Callable[[str], bool]:
    """Whether a word is the name of a top folder, or of a file anywhere."""
    return {name for path in paths for name in (path.partition("/")[0], path.rpartition("/")[2])}.__contains__


def read_notes(data: bytes | None, is_path: Callable[[str], bool], problems: list[Problem]) -> tuple[Note, ...]:
    """The notes that can be used. `data` is None for a file too large to read; `is_path` knows the repository."""

    def report(line: int, message: str) -> None:
        problems.append(Problem(NOTES_PATH, line, message))

    if data is None or len(data) > MAX_CONFIG_BYTES or data.count(b"\n") > MAX_MARKDOWN_LINES:
        report(1, f"the file passes the limit of {MAX_CONFIG_BYTES:,} bytes or {MAX_MARKDOWN_LINES:,} lines")
        return ()
    if is_binary(data):
        report(1, "the file is not text; save it as UTF-8")
        return ()
    body = split_front_matter(decode_document(data))[1]
    (items, other_lines), lines = list_items(body), body.split("\n")
    if other_lines and not items:
        report(other_lines[0], "the file holds no list; start each note with `- `")
    for line in other_lines if items else ():
        if _MEANT_AS_NOTE.match(lines[line - 1]):
            report(line, "this is not a list item; start each note with `- `")
    notes, room = [], MAX_NOTE_CHARACTERS
    for index, (line, text) in enumerate(items):
        try:
            note = _note(text, line, is_path)
        except ValueError as error:
            report(line, str(error))
            continue
        if (room := room - len(text)) < 0:
            left_out = plural(len(items) - index, "note")
            report(line, f"the notes pass the limit of {MAX_NOTE_CHARACTERS:,} characters, which cuts {left_out}")
            break
        notes.append(note)
    return tuple(notes)


def _note(text: str, line: int, is_path: Callable[[str], bool]) -> Note:
    """ValueError says why the item is no note."""
    written = []
    while (found := _LEADING_CODE.match(text)) and _is_glob(found[1], is_path):
        written.append(found[1])
        text = text[found.end() :]
    scopes = as_scopes(read_globs(written))
    if not any(character.isalnum() for character in text):
        raise ValueError("the note is empty; say what the team has accepted, and why")
    if "\ufffd" in text:
        raise ValueError("the note has a character that cannot be read; save the file as UTF-8")
    return Note(text, scopes[0] if scopes else (), line)


def _is_glob(code: str, is_path: Callable[[str], bool]) -> bool:
    """A note may also start with a name from the code, such as `print`, `os.system` or `**kwargs`."""
    if re.fullmatch(r"\*+\w+|[\w.]+\(.*\)|\w+ \*.*", code):
        return False
    return bool(re.search(r"[*/\\]", code)) or is_path(code)
