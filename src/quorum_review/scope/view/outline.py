"""The outline of a deleted file: what other code may still depend on."""

import re
from collections.abc import Sequence

from quorum_review.scope.change import Line
from quorum_review.syntax import functions

_SHORT = 12  # a file of no more lines is its own outline
_MOST_SIGNATURES = 100
_MOST_OTHER_LINES = 30
_LONGEST_LINE = 200
_DECLARATION = re.compile(
    r"\s*(\w+\s+){0,4}(class|struct|enum|interface|trait|module|def|defmodule|fn|func|function)\s"
)
_TOP_LEVEL = re.compile(r"(?!(import|from|using|use|require|end)\b)[\w$.<\[]")


def outline(path: str, lines: Sequence[Line]) -> list[Line]:
    """The lines that declare its outer functions and types, and its first other lines at the top level."""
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
