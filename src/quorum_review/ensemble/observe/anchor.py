"""Fixing a finding's place from the code that it quotes, and the line of the diff that can carry its comment."""

import re
from collections.abc import Sequence

from quorum_review.ensemble.observe.suggestion import tidy
from quorum_review.findings import Anchor, Place, Side
from quorum_review.scope.change import Line
from quorum_review.scope.view.file_view import Block, FileView, new_positions
from quorum_review.text import lines_holding, squash

_GUTTER = re.compile(r"^ *(?:\d* ?[-+ ]?\||\d* ?[-+])", re.MULTILINE)
_ELISION = re.compile(r"^\s*(?:#|//)?\s*(?:\.\.\.|…)\s*$", re.MULTILINE)
_OLD_SIDE_PENALTY = 3  # lines; a quote that fits both sides is about the new code unless its number says otherwise


def without_gutter(text: str) -> str:
    """Code without the line numbers and marks that a prompt puts before it."""
    return _GUTTER.sub("", text)


def quote_forms(quote: str) -> list[str]:
    """The quote as written, then without the line numbers or the Markdown that a model may have put around it."""
    return list(dict.fromkeys((quote, without_gutter(quote), tidy(quote).strip().strip("`"))))


def find_quote(blocks: Sequence[Block], evidence: str, near: int) -> tuple[Line, ...] | None:
    """The lines that hold the quote. White space aside it must be verbatim; `near` only picks between matches."""
    for quote in quote_forms(evidence):
        if found := _best_match(blocks, squash(quote), near):
            return found
        pieces = [_best_match(blocks, squash(piece), near) for piece in _ELISION.split(quote) if piece.strip()]
        if pieces and all(pieces):
            return pieces[0]
    return None


def _best_match(blocks: Sequence[Block], quote: str, near: int) -> tuple[Line, ...] | None:
    if not any(character.isalnum() for character in quote):
        return None

    def rank(lines: tuple[Line, ...]) -> tuple[bool, bool, int, bool]:
        side, numbers = _numbers(lines)
        distance = max(numbers[0] - near, near - numbers[-1], 0) + _OLD_SIDE_PENALTY * (side == "LEFT")
        partial = squash("".join(line.text for line in lines)) != quote
        return distance > 0, partial, distance, all(line.kind == " " for line in lines)

    # A quote runs through the new code, through the old code, or through both as the diff shows them.
    runs = ([line for line in block if line.kind != without] for without in ("-", "+", "") for block in blocks)
    found = (tuple(run[span]) for run in runs for span in lines_holding(quote, [line.text for line in run]))
    return min(found, key=rank, default=None)


def _numbers(lines: Sequence[Line]) -> tuple[Side, list[int]]:
    kinds = {line.kind for line in lines}
    if "-" in kinds and "+" not in kinds:
        return "LEFT", [line.old for line in lines if line.kind == "-" and line.old]
    return "RIGHT", [line.new for line in lines if line.new]


def place_of(path: str, lines: Sequence[Line]) -> Place:
    side, numbers = _numbers(lines)
    own = [line for line in lines if (line.new if side == "RIGHT" else line.old) in range(numbers[0], numbers[-1] + 1)]
    quote = "\n".join(line.text.removesuffix("\r") for line in own)
    return Place(path, numbers[0], numbers[-1], side, quote, any(line.kind != " " for line in own))


def anchor_for(view: FileView, place: Place) -> Anchor | None:
    """A place in unchanged code goes to the nearest changed line of its function, or of its hunk if it has none."""
    if place.changed or not view.diff.commentable:
        return view.anchors.anchor(place)
    edits = [
        (position, line, any(other.new == place.line for other in hunk))
        for hunk in view.diff.hunks
        for position, line in zip(new_positions(hunk), hunk, strict=True)
        if line.kind != " "
    ]
    around = [function for function in view.functions if function.line <= place.line <= function.end_line]
    choices = [[(at, line) for at, line, _ in edits if f.line <= at <= f.end_line] for f in reversed(around)]
    near = next(filter(None, choices or [[(at, line) for at, line, same_hunk in edits if same_hunk]]), None)
    if near is None:
        return None
    _, line = min(near, key=lambda edit: (abs(edit[0] - place.line), edit[1].kind == "-"))
    number = line.new or line.old or 0
    return Anchor(number, number, "RIGHT" if line.new else "LEFT")
