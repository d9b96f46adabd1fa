"""A changed file as models see it: numbered lines, with each hunk widened to its function."""

import json
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from quorum_review.repository import Repository
from quorum_review.scope.change import FileDiff, Hunk, Line
from quorum_review.scope.patch.hunks import fits, interleave
from quorum_review.scope.view.diff_anchors import DiffAnchors
from quorum_review.scope.view.layout import heads, imports
from quorum_review.scope.view.names import Names, edited_names
from quorum_review.syntax import Function, functions
from quorum_review.text import decode_source, estimate_tokens, split_lines

_LONGEST_FUNCTION = 160  # a longer one is shown as its signature and _MARGIN lines around each edit
_MARGIN = 30
_PART_MARGIN = 3  # around a part of a hunk, as a diff has around a hunk

Block = tuple[Line, ...]
_SHORT = 12  # a deleted file of no more lines is its own outline
_MOST_SIGNATURES = 100
_MOST_OTHER_LINES = 30
_LONGEST_LINE = 200  # in an outline
_DECLARATION = re.compile(
    r"\s*(\w+\s+){0,4}(class|struct|enum|interface|trait|module|def|defmodule|fn|func|function)\s"
)
_TOP_LEVEL = re.compile(r"(?!(import|from|using|use|require|end)\b)[\w$.<\[]")


@dataclass(frozen=True)
class CallSite:
    """Code outside the diff that uses a function whose signature the change alters or removes."""

    symbol: str
    path: str
    line: int
    block: Block
    changed_line: Line  # the line of the diff that alters the signature


@dataclass(frozen=True)
class FileView:
    diff: FileDiff
    blocks: tuple[Block, ...]  # runs of consecutive lines, in file order
    after: tuple[str, ...] | None = None  # the whole new file, if it could be read
    functions: tuple[Function, ...] = ()
    callers: tuple[CallSite, ...] = ()
    in_part: bool = False  # parts of its hunks are left out, as they have been reviewed

    @property
    def path(self) -> str:
        return self.diff.path

    @cached_property
    def text(self) -> str:
        state = f"renamed from {shown_path(self.diff.old_path)}" if self.diff.old_path else self.diff.status
        if state == "removed" and sum(map(len, self.blocks)) < len(self.diff.lines("-")):
            state = "removed; its body is not shown"
        state += "; parts that were reviewed earlier are not shown" if self.in_part else ""
        parts = [f"### {shown_path(self.path)} ({state})", "\n...\n".join(map(numbered, self.blocks))]
        parts += [
            f"### {shown_path(caller.path)} (not changed; it uses `{caller.symbol}`)\n{numbered(caller.block)}"
            for caller in self.callers
        ]
        return "\n".join(parts)

    @cached_property
    def anchors(self) -> DiffAnchors:
        return DiffAnchors(self.diff)

    @property
    def tokens(self) -> int:
        return estimate_tokens(self.text)

    @cached_property
    def names(self) -> Names:
        """What the edits that it shows define and use."""
        texts = [line.text for block in self.blocks for line in block if line.kind != " "]
        if self.diff.status in ("added", "removed"):  # every declaration is among the edits
            return edited_names(texts, (), (), ())
        rows = (row for block in self.blocks for row in zip(block, new_positions(block), strict=True))
        positions = sorted({position for line, position in rows if line.kind != " "})
        return edited_names(texts, positions, self.after or (), self.functions)

    def halves(self) -> tuple["FileView", "FileView"] | None:
        """Two views that together show the same lines, or None for a single line."""
        return self._halves

    @cached_property
    def _halves(self) -> tuple["FileView", "FileView"] | None:
        if len(self.blocks) > 1:
            first, second = self.blocks[: len(self.blocks) // 2], self.blocks[len(self.blocks) // 2 :]
        elif len(block := self.blocks[0]) > 1:
            cut = _cut_point(block)
            first, second = (block[:cut],), (block[cut:],)
        else:
            return None
        return replace(self, blocks=first), replace(self, blocks=second, callers=())


def _cut_point(block: Block) -> int:
    """Near the middle, at the least indented line that follows a blank one: most often between two functions."""
    middle, reach = len(block) // 2, len(block) // 6

    def cost(index: int) -> tuple[bool, int, int]:
        text = block[index].text
        return bool(block[index - 1].text.strip()), len(text) - len(text.lstrip()), abs(index - middle)

    return min(range(middle - reach, middle + reach + 1), key=cost)


def shown_path(path: str) -> str:
    return path if path.isprintable() else json.dumps(path, ensure_ascii=False)


def numbered(block: Iterable[Line]) -> str:
    return "\n".join(f"{line.new or line.old} {line.kind}|{line.text.removesuffix(chr(13))}" for line in block)


def context_block(lines: Sequence[str], first: int, last: int) -> Block:
    """Lines of a file that the change does not touch."""
    return tuple(Line(" ", n, n, lines[n - 1]) for n in range(max(first, 1), min(last, len(lines)) + 1))


def read_after(files: Sequence[FileDiff], head: Repository) -> dict[str, tuple[str, ...]]:
    """Each file's new lines, where they can be had and agree with its diff."""
    return lines_after(files, read_edited(files, head))


def read_edited(files: Iterable[FileDiff], head: Repository) -> dict[str, bytes]:
    """The new contents of those files whose diff does not hold them whole."""
    return head.read([file.path for file in files if file.status in ("modified", "renamed")])


def lines_after(files: Sequence[FileDiff], stored: Mapping[str, bytes]) -> dict[str, tuple[str, ...]]:
    after = {}
    for file in files:
        if file.status in ("added", "removed"):
            after[file.path] = tuple(line.text for line in file.lines("+"))
        elif file.path in stored and fits(file.hunks, lines := split_lines(decode_source(stored[file.path]))):
            after[file.path] = tuple(lines)
    return after


def known_lines(file: FileDiff, after: Sequence[str] | None) -> Mapping[int, str]:
    if after is not None:
        return dict(enumerate(after, 1))
    return {line.new: line.text for hunk in file.hunks for line in hunk if line.new}


def view_of(file: FileDiff, after: tuple[str, ...] | None, hunks: Sequence[Hunk] | None = None) -> FileView:
    """Show these hunks of the file, or parts of hunks, or all of them."""
    hunks = file.hunks if hunks is None else hunks
    if file.status == "removed" and hunks:
        return FileView(file, (tuple(outline(file.path, file.lines("-"))),), after)
    whole = {(hunk[0], hunk[-1]) for hunk in file.hunks if hunk}
    parts = [hunk for hunk in hunks if hunk and (hunk[0], hunk[-1]) not in whole]
    if after is None or (file.status in ("added", "removed") and not parts):
        return FileView(file, tuple(hunks), after, in_part=bool(parts))
    rows = list(interleave(file.hunks, after))
    spans = tuple(functions(file.path, "\n".join(after)))
    index = {line: position for position, line in enumerate(rows)}
    positions = new_positions(rows)
    shown = {index[line] for hunk in hunks for line in hunk}
    edited = sorted({positions[index[line]] for hunk in hunks for line in hunk if line.kind != " "})
    extents = [(positions[index[part[0]]], positions[index[part[-1]]]) for part in parts]
    for first, last in _surroundings(edited, spans) | _setting(extents, after):
        shown.update(range(bisect_left(positions, first), bisect_right(positions, last)))
    blocks: list[list[Line]] = []
    for position in sorted(shown):
        if position - 1 not in shown:
            blocks.append([])
        blocks[-1].append(rows[position])
    return FileView(file, tuple(map(tuple, blocks)), after, spans, in_part=bool(parts))


def outline(path: str, lines: Sequence[Line]) -> list[Line]:
    """Of a deleted file, what other code may depend on: its outer functions and types, and other top-level lines."""
    if len(lines) <= _SHORT and all(len(line.text) <= _LONGEST_LINE for line in lines):
        return list(lines)
    starts: list[int] = []
    inside: set[int] = set()
    for function in functions(path, "\n".join(line.text for line in lines)):
        if function.line not in inside:
            starts += [function.line] if function.name else []
            inside.update(range(function.line + 1, function.end_line + 1))
    outer = [(number, line.text[:_LONGEST_LINE]) for number, line in enumerate(lines, 1) if number not in inside]
    declared = sorted({*starts, *(number for number, text in outer if _DECLARATION.match(text))})
    others = sorted({number for number, text in outer if _TOP_LEVEL.match(text)}.difference(declared))
    chosen = sorted({*declared[:_MOST_SIGNATURES], *others[:_MOST_OTHER_LINES]}) or [1]
    return [lines[number - 1]._replace(text=lines[number - 1].text[:_LONGEST_LINE]) for number in chosen]


def _setting(extents: Sequence[tuple[int, int]], after: Sequence[str]) -> set[tuple[int, int]]:
    """What parts of a hunk need to be understood: the lines beside them, the heads above them and the imports."""
    if not extents:
        return set()
    lines = {*imports(after), *heads(after, [first for first, _ in extents])}
    return {(first - _PART_MARGIN, last + _PART_MARGIN) for first, last in extents} | {(n, n) for n in lines}


def new_positions(rows: Sequence[Line]) -> list[int]:
    """Where each line lies in the new file. A removed line lies where its replacement does, else where it was."""
    positions: list[int] = []
    previous = next((line.new - 1 for line in rows if line.new), 0)
    for line in rows:
        previous = line.new or previous
        positions.append(previous)
    for index in reversed(range(len(rows) - 1)):
        following = rows[index + 1]
        if rows[index].kind == "-" and following.kind != " ":
            positions[index] = positions[index + 1]
    return positions


def _surroundings(edited: Sequence[int], spans: Sequence[Function]) -> set[tuple[int, int]]:
    ranges = set()
    for span in spans:
        inside = edited[bisect_left(edited, span.line) : bisect_right(edited, span.end_line)]
        if inside and span.end_line - span.line < _LONGEST_FUNCTION:
            ranges.add((span.line, span.end_line))
        elif inside:
            ranges.add((span.line, span.body_line))
            ranges.update((max(line - _MARGIN, span.line), min(line + _MARGIN, span.end_line)) for line in inside)
    return ranges
