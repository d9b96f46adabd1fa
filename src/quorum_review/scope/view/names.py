"""The names that some edits define and use. They are told from the text, so it is quick and works in any language."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from quorum_review.syntax import Function

_LONGEST_HEAD = 200  # a declaration gives its name within this many characters
_NAME = re.compile(r"[^\W\d]\w+")
_KEYWORDS = "class|struct|enum|interface|trait|type|record|object|protocol|module|message|def|fn|func|fun|function|sub"
_DECLARES = re.compile(
    # After a keyword. Go puts a receiver between the two.
    rf"[ \t]*(?!import\b|from\b)(?:[\w()]+ ){{0,4}}(?:{_KEYWORDS})\*? (?:\([^()]*\) |self\.)?(\w+)(?<!\bclass)"
    # A value at the top level, or a constant anywhere.
    r"|(?:(?:[\w()]+ ){0,2}(?:const|let|var|val) |# ?define )(\w+)|(\w+) ?(?::[^=]+)?=(?!=)"
    r"|[ \t]+(?:[\w<>\[\]]+ ){0,5}([A-Z][A-Z\d_]{2,}) ?(?::[^=]+)?=(?!=)"
    # A function that starts with its type, as in C or Java.
    r"|(?:[ \t]*(?:public|protected|private|internal|static) |\w+ )(?:[\w<>\[\],.?:*&]+ ){0,5}[*&]*(?:\w+::)?(\w+)\("
)


class Names(NamedTuple):
    defined: frozenset[str]  # what the edits declare, remove, or lie inside
    used: frozenset[str]  # every name on the edited lines


def names_in(text: str) -> frozenset[str]:
    return frozenset(_NAME.findall(text))


def edited_names(
    texts: Sequence[str], positions: Sequence[int], after: Sequence[str], functions: Sequence[Function]
) -> Names:
    """`texts` are the added and removed lines, and `positions` say in order where they lie among the lines `after`."""
    around, outside = set(), set(positions)
    for function in functions:
        inside = positions[bisect_left(positions, function.line) : bisect_right(positions, function.end_line)]
        if inside and function.name:
            around.add(function.name)
            outside.difference_update(inside)
    distinct = {*texts, *_top_level_heads(after, sorted(outside))}
    return Names(frozenset(around).union(declared(distinct)), names_in("\n".join(set(texts))))


def declared(texts: Iterable[str]) -> Iterator[str]:
    for text in texts:
        if found := _DECLARES.match(text, 0, _LONGEST_HEAD):
            yield found[found.lastindex or 0]


def _top_level_heads(lines: Sequence[str], positions: Sequence[int]) -> Iterator[str]:
    """The unindented line that each of these lies under, as a field does under its type."""
    searched = 0
    for position in positions:
        for text in reversed(lines[searched:position]):
            if text[:1].strip(" \t\r{"):
                yield text
                break
        searched = position
