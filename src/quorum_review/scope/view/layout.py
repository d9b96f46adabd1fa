"""What indentation alone tells about code. It needs no grammar, so it holds for any language and for data."""

import re
import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise

_LONGEST_UNIT = 60  # lines
_USUAL_FLAT_UNIT = 16  # lines
_DEEPEST = 8
_IMPORTS_WITHIN = 200  # lines from the top
_MOST_IMPORT_LINES = 60
_CONTINUES = re.compile(r"\s*(?:$|[)\]}]|\{\s*$|</|(?:end|fi|done|esac)\b)")  # a line that starts nothing
_HOLDS_FUNCTIONS = re.compile(r"\s*(?:[\w()]+ ){0,4}(?:class|impl|trait|interface|object|(?:def)?module|namespace)\b")
_IMPORT = re.compile(
    r"(?:import|from|package|using|use|require\w*|#\s*(?:include|import))\b|(?:const|local) .*require\b"
)


def _depths(texts: Sequence[str]) -> list[int | None]:
    return [None if _CONTINUES.match(text) else len(text) - len(text.lstrip()) for text in texts]


def units(texts: Sequence[str]) -> list[range]:
    """The lines divided into functions and pieces of like size. An edit moves only the boundaries near it."""
    return list(_divide(texts, _depths(texts), range(len(texts)), _DEEPEST))


def _divide(texts: Sequence[str], depths: Sequence[int | None], span: range, levels: int) -> Iterator[range]:
    least = min((depth for index in span if (depth := depths[index]) is not None), default=0)
    first = next((index for index in span if depths[index] is not None), span.stop)
    starts = [index for index in range(first + 1, span.stop) if depths[index] == least != depths[index - 1]]
    for start, stop in pairwise([span.start, *starts, span.stop]):
        piece = range(start, stop)
        top = next((depth for index in piece if (depth := depths[index]) is not None), 0)
        body = next((index for index in piece if (depths[index] or 0) > top), None)
        if levels and body and (len(piece) > _LONGEST_UNIT or any(map(_HOLDS_FUNCTIONS.match, texts[start:body]))):
            yield from _by_content(texts, range(start, body))
            yield from _divide(texts, depths, range(body, stop), levels - 1)
        else:
            yield from _by_content(texts, piece)


def _by_content(texts: Sequence[str], span: range) -> Iterator[range]:
    """Long code with no structure is cut at lines that their own text picks, so the cuts survive an insertion."""
    start = span.start
    for index in span[1:] if len(span) > _LONGEST_UNIT else ():
        checksum = zlib.crc32(ascii(texts[index - 1 : index + 1]).encode())
        if (checksum % _USUAL_FLAT_UNIT == 0 and texts[index].strip()) or index - start >= 2 * _LONGEST_UNIT:
            yield range(start, index)
            start = index
    yield range(start, span.stop)


def heads(lines: Sequence[str], numbers: Sequence[int]) -> set[int]:
    """The numbers of the lines that these are indented under, such as the head of their class."""
    wanted, found = set(numbers), set[int]()
    above: list[tuple[int, int]] = []
    for number, depth in enumerate(_depths(lines), 1):
        if depth is not None:
            while above and above[-1][0] >= depth:
                above.pop()
            above.append((depth, number))
        if number in wanted:
            found.update(head for _, head in above)
    return found


def imports(lines: Sequence[str]) -> list[int]:
    """The numbers of the lines at the top that import, with those that continue them."""
    found, importing = [], False
    for number, text in enumerate(lines[:_IMPORTS_WITHIN], 1):
        if text[:1].strip(" \t\r)}"):
            importing = bool(_IMPORT.match(text))
        if importing and text.strip():
            found.append(number)
    return found[:_MOST_IMPORT_LINES]
