"""A Jupyter notebook as its code. Every line keeps its number in the raw file, which is where a comment goes."""

import json
import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from quorum_review.scope.change import FileDiff, Hunk, Line
from quorum_review.scope.patch.hunks import interleave, unapply
from quorum_review.scope.view.file_view import FileView, view_of
from quorum_review.text import split_lines

_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
_TOKEN = re.compile(rf"({_STRING})(\s*:)?|[\[\]{{}}]")
# With only a diff to go by: a cell's source lies four levels deep, of 1, 2 or 4 spaces each, and outputs lie deeper.
_SOURCE_LINE = re.compile(rf'(?: {{4}}| {{8}}| {{16}}| +"source": \[?)((?:{_STRING}(?:, ?)?)+)\]?,?\s*')
_MARGIN = 40  # lines of code shown on each side of an edit

Code = Mapping[int, str]  # by raw line; one that holds a whole cell has several lines of code


@dataclass(frozen=True)
class Notebook:
    raw: FileDiff
    raw_after: tuple[str, ...] | None
    old: Code
    new: Code

    @property
    def diff(self) -> FileDiff:
        """One hunk for each of the raw file's, so some may be empty."""
        return replace(self.raw, hunks=tuple(map(self._code_rows, self.raw.hunks)), verbatim=False)

    @property
    def after(self) -> tuple[str, ...] | None:
        return None if self.raw_after is None else _blanked(self.new, len(self.raw_after))

    @property
    def whole_diff(self) -> FileDiff:
        """The raw diff, outputs included, with its code unescaped."""
        hunks = tuple(
            tuple(line if (code := self._code_of(line)) is None else line._replace(text=_flat(code)) for line in hunk)
            for hunk in self.raw.hunks
        )
        return replace(self.raw, hunks=hunks)

    def with_code(self, lines: Mapping[int, str]) -> dict[int, str]:
        """These raw lines, outputs included, with their code unescaped."""
        return {number: _flat(self.new.get(number, text)) for number, text in lines.items()}

    def view(self, hunks: Sequence[Hunk]) -> FileView:
        """The code around these hunks of the raw file, a block for each cell."""
        if self.raw.status == "removed":
            return view_of(self.diff, ())
        known = interleave(self.raw.hunks, self.raw_after) if self.raw_after else (x for h in hunks for x in h)
        wanted = {line[:3] for hunk in hunks for line in hunk if line.kind != " "}
        rows = self._code_rows(tuple(known))
        edits = [index for index, row in enumerate(rows) if row[:3] in wanted]
        blocks: list[list[Line]] = []
        for index, row in enumerate(rows):
            if bisect_left(edits, index - _MARGIN) < bisect_left(edits, index + _MARGIN + 1):
                if not blocks or not _follows(row, blocks[-1]):
                    blocks.append([])
                blocks[-1].append(row)
        return FileView(self.diff, tuple(map(tuple, blocks)), self.after)

    def _code_of(self, line: Line) -> str | None:
        return self.new.get(line.new) if line.new else self.old.get(line.old or 0)

    def _code_rows(self, lines: Hunk) -> Hunk:
        codes = ((line, self._code_of(line)) for line in lines)
        return tuple(line._replace(text=text) for line, code in codes if code is not None for text in code.split("\n"))


def read_notebook(file: FileDiff, after: tuple[str, ...] | None) -> Notebook | None:
    """None if the file is not a notebook after all, as when it holds a merge conflict."""
    rows = [line for hunk in file.hunks for line in hunk]
    old = _guessed({line.old: line.text for line in rows if line.old})
    if after is None:
        is_indented = all(line.text.startswith(" ") or len(line.text.strip()) <= 1 for line in rows)
        new = _guessed({line.new: line.text for line in rows if line.new})
        return Notebook(file, None, old, new) if is_indented else None
    code = _code(after)
    if code is None:
        return None
    earlier = _code(unapply(file.hunks, after))
    return Notebook(file, after, old if earlier is None else earlier, code)


def code_only(lines: Sequence[str]) -> Sequence[str]:
    """A notebook's lines with the code unescaped and all else blank. Other text is returned as it is."""
    code = _code(lines)
    return lines if code is None else _blanked(code, len(lines))


def unescaped(text: str) -> str:
    """The strings of a piece of JSON, a line each."""
    return "\n".join(_string(found).removesuffix("\n") for found in re.findall(_STRING, text))


def _flat(code: str) -> str:
    return code.replace("\n", " ")


def _blanked(code: Code, length: int) -> tuple[str, ...]:
    return tuple(_flat(code.get(number, "")) for number in range(1, length + 1))


def _follows(row: Line, block: Sequence[Line]) -> bool:
    last = block[-1]
    shared = [a - b for a, b in ((row.new, last.new), (row.old, last.old)) if a and b]
    return not shared or min(shared) <= 1


def _string(literal: str) -> str:
    try:
        return str(json.loads(literal, strict=False)).encode(errors="replace").decode()
    except ValueError:
        return literal


def _guessed(lines: Mapping[int, str]) -> Code:
    found = {number: _SOURCE_LINE.fullmatch(text) for number, text in lines.items()}
    return {number: unescaped(match[1]) for number, match in found.items() if match}


def _code(lines: Sequence[str]) -> Code | None:
    if not lines:
        return {}
    try:
        kinds = [cell["cell_type"] for cell in json.loads("\n".join(lines).lstrip("\ufeff"))["cells"]]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    code: dict[int, list[str]] = {}
    for cell, number, text in _sources(lines):
        if kinds[cell : cell + 1] == ["code"]:
            code.setdefault(number, []).extend(split_lines(text) or [""])
    return {number: "\n".join(texts) for number, texts in code.items()}


def _sources(lines: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    """The cell, line number and text of each string in a cell's `source`. The json module gives no positions."""
    keys: list[str | None] = []  # for each open bracket, the latest key inside it
    cell = -1
    for number, line in enumerate(lines, 1):
        for token in _TOKEN.finditer(line):
            if token[2]:
                keys[-1:] = [token[1]]
            elif token[1]:
                if keys[:3] == ['"cells"', None, '"source"']:
                    yield cell, number, _string(token[1])
            elif token[0] in "[{":
                cell += keys == ['"cells"', None]
                keys.append(None)
            else:
                del keys[-1:]
