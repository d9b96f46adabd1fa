"""Adding proposals to the notes file and a rule file. What is there already stays byte for byte."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

import yaml

from quorum_review.errors import UsageError
from quorum_review.findings import RULES_FOLDER
from quorum_review.learning.proposals import GROUP, ProposedNote, ProposedRule
from quorum_review.learning.sources import Source
from quorum_review.repository import Repository
from quorum_review.rulebook.formats.notes_file import path_test, read_notes
from quorum_review.rulebook.formats.yaml_rules import yaml_rules
from quorum_review.rulebook.notes import NOTES_PATH, Note
from quorum_review.rulebook.rule import Rule
from quorum_review.rulebook.settings.problems import Problem
from quorum_review.text import decode_document, decode_saved, source_encoding

RULES_PATH = f"{RULES_FOLDER}{GROUP}.yml"
_MOST_LINKS = 5


class Additions:
    """The two files as they would be. Each addition is read back; ValueError says why one cannot be made."""

    def __init__(self, repository: Repository) -> None:
        self._before = repository.read([NOTES_PATH, RULES_PATH])
        self._after = {path: self._before.get(path, b"") for path in (NOTES_PATH, RULES_PATH)}
        self._is_path = path_test(repository.paths())

    def read_note(self, proposal: ProposedNote) -> Note:
        """The note as a review would read it."""
        problems: list[Problem] = []
        notes = read_notes(f"- {proposal.text}\n".encode(), self._is_path, problems)
        if len(notes) != 1:
            raise ValueError(problems[0].message if problems else "it is not one note")
        return notes[0]

    def add_note(self, proposal: ProposedNote) -> None:
        self._refuse_repeat(NOTES_PATH, proposal.sources)
        old, wanted = self._after[NOTES_PATH], self.read_note(proposal)
        last_line = decode_document(old).rstrip().rpartition("\n")[2]
        bullet = re.match(r"[-*+] ", last_line)
        start = bullet[0] if bullet else "\n- " if last_line else "- "
        new = _appended(old, f"{start}{proposal.text} <!-- {' '.join(_links(proposal.sources))} -->\n")
        problems: list[Problem] = []
        before, after = read_notes(old, self._is_path, []), read_notes(new, self._is_path, problems)
        if [(note.text, note.globs) for note in after] != [(note.text, note.globs) for note in (*before, wanted)]:
            raise ValueError(problems[-1].message if problems else f"it would not be read at the end of {NOTES_PATH}")
        self._after[NOTES_PATH] = new

    def add_rule(self, proposal: ProposedRule) -> None:
        """It continues the file's list. If the file's form does not allow that, it starts another YAML document."""
        self._refuse_repeat(RULES_PATH, proposal.sources)
        old, entry = self._after[RULES_PATH], _entry(proposal)
        text, before = decode_document(old), yaml_rules(RULES_PATH, old, [])
        indents = re.findall(r"(?m)^( *)- +id:", text)
        start = ("---\n" if text.strip() else "") + f"group: {GROUP}\nrules:\n"
        for addition in [*(_indented(entry, indent) for indent in indents[-1:]), start + _indented(entry, "  ")]:
            problems: list[Problem] = []
            after = yaml_rules(RULES_PATH, new := _appended(old, addition), problems)
            if not problems and after and after[:-1] == before and _is_as_proposed(after[-1], proposal):
                self._after[RULES_PATH] = new
                return
        raise ValueError(problems[0].message if problems else f"it would not be read at the end of {RULES_PATH}")

    def _refuse_repeat(self, path: str, sources: Sequence[Source]) -> None:
        """The links that an earlier run left show a repeat, however the model or the team has reworded it."""
        if set(_links(sources)) <= set(decode_document(self._before.get(path, b"")).split()):
            raise ValueError(f"{path} draws on these sources already")

    def write(self, root: Path) -> list[str]:
        """Returns the paths that changed."""
        changed = [path for path, data in self._after.items() if data != self._before.get(path, b"")]
        for path in changed:
            before = self._before.get(path, b"")
            try:
                (root / path).parent.mkdir(parents=True, exist_ok=True)
                with (root / path).open("a+b") as file:
                    file.seek(0)
                    if file.read() != before:
                        raise UsageError(f"{path} is not as it was when learn read it, so nothing was added to it")
                    file.write(self._after[path][len(before) :])
            except OSError as error:
                raise UsageError(f"cannot write to {path}: {error.strerror}") from error
        return changed


def refuse_links(root: Path) -> None:
    """A review reads no file through a symbolic link, and one may lead out of the repository."""
    for path in (NOTES_PATH, RULES_PATH):
        if (root / path).resolve() != root.resolve() / path:
            raise UsageError(f"--write cannot add to {path}: it, or its folder, is a symbolic link")


def _is_as_proposed(rule: Rule, proposal: ProposedRule) -> bool:
    return (rule.id, rule.check, rule.scopes) == (proposal.id, proposal.check, ())


def _links(sources: Sequence[Source]) -> list[str]:
    return list(dict.fromkeys(source.url for source in sources))[:_MOST_LINKS]


class _Dumper(yaml.SafeDumper):
    """Writes code of several lines as a block."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, "|" if "\n" in text else None)
)


def _entry(rule: ProposedRule) -> str:
    fields = {"id": rule.name, "check": rule.check, "example_path": rule.example_path}
    fields |= {"bad": rule.bad, "good": rule.good}
    entry = yaml.dump([fields], Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=116)
    return "".join(f"# {link}\n" for link in _links(rule.sources)) + entry


def _indented(text: str, indent: str) -> str:
    return re.sub(r"(?m)^(?=.)", indent, text)


def _appended(data: bytes, text: str) -> bytes:
    """In the file's own encoding and line ends."""
    old, encoding = decode_saved(data), source_encoding(data)
    if encoding in ("utf-16", "utf-32"):  # these codecs would write a second byte-order mark
        encoding += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
    line_end = re.search(r"\r\n?|\n", old)
    text = f"\n{text}" if old and not old.endswith(("\n", "\r")) else text
    try:
        return data + text.replace("\n", line_end[0] if line_end else "\n").encode(encoding)
    except UnicodeEncodeError:
        raise ValueError(f"its file is in {encoding}, which cannot hold it; save that file as UTF-8") from None
