"""Where a file defines a name: as a function, or as a type, constant or schema model."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from quorum_review.syntax import functions

TYPE_WORDS = (
    *("class", "struct", "enum", "interface", "trait", "type", "typealias", "record", "union", "object", "protocol"),
    *("module", "defmodule", "namespace", "model", "message", "service", "input", "scalar", "macro_rules!"),
)
FUNCTION_WORDS = ("def", "fn", "func", "fun", "function", "define")
VALUE_WORDS = ("const", "let", "var", "val", "static", "final", "readonly")
_MODIFIERS = r"(?:[@#]?[\w()]+\s+){0,5}?#?"
_LONGEST_DECLARATION = 400  # characters of its first line
_CLOSES = re.compile(r"\s*(?:[)\]}]|end\b)")
_CONTINUES = re.compile(r"\s*(?:[{|]|#|where\b|(?:public|protected|private):)")


@dataclass(frozen=True)
class Definition:
    line: int
    end_line: int
    local: bool = False  # an indented variable or field, which is seldom what was asked for


def definitions(name: str, path: str, lines: Sequence[str]) -> list[Definition]:
    """Functions come from the grammar. The rest is told by its first line, so that schemas with no grammar work too."""
    mentions = [n for n, text in enumerate(lines, 1) if name in text and len(text) < _LONGEST_DECLARATION]
    if not mentions:
        return []
    found = [Definition(f.line, f.end_line) for f in functions(path, "\n".join(lines)) if f.name == name]
    named, assigned, closing = _declarations(name)
    for number in mentions:
        text = lines[number - 1]
        if any(known.line <= number <= known.end_line for known in found):
            continue
        if named.match(text):
            found.append(Definition(number, _last_line(lines, number)))
        elif assigned.match(text):
            local = text[0].isspace() and not name.isupper()
            found.append(Definition(number, _last_line(lines, number), local))
        elif closing.match(text):
            found.append(Definition(_first_line(lines, number), number))
    return found


@lru_cache(maxsize=64)
def _declarations(name: str) -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """Lines that declare the name with a keyword, that give it a value, and that end a C typedef with it."""
    word = rf"{re.escape(name)}(?![\w$])"
    keywords = "|".join(map(re.escape, (*TYPE_WORDS, *FUNCTION_WORDS)))
    table = rf"(?i:create\s[\w ]*(?:table|view|type)\s[\w .\"`\[\]]*?|create_table\W+)(?<![\w$]){word}"
    named = rf"\s*(?!import\b|from\b)(?:{_MODIFIERS}(?:{keywords})\s+{word}|{table}|typedef\b.*\b{word}\s*;)"
    typed = rf"{_MODIFIERS}(?:{'|'.join(VALUE_WORDS)})\s[\w<>\[\],.?*& ]*?(?<![\w$]){word}\s*[:=;\[]"
    bare = rf"(?:export\s+)?[\"']?{word}[\"']?\s*(?::|(?:[\w.*\[\]]+\s*)?=(?!=))"
    return re.compile(named), re.compile(rf"\s*(?:{typed}|{bare})"), re.compile(rf"\}}\s*{word}\s*;")


def _depth(text: str) -> int:
    return len(text) - len(text.lstrip())


def _last_line(lines: Sequence[str], first: int) -> int:
    """A definition runs over the lines that are indented under it, up to the one that closes it."""
    depth, last = _depth(lines[first - 1]), first
    for number in range(first + 1, len(lines) + 1):
        text = lines[number - 1]
        if not text.strip():
            continue
        if _depth(text) > depth or (number == last + 1 and _CONTINUES.match(text)):
            last = number
        elif _depth(text) == depth and _CLOSES.match(text):
            last = number
            if not text.rstrip().endswith(("{", "(", ":")):  # else it only ends the heading, and the body follows
                break
        else:
            break
    return last


def _first_line(lines: Sequence[str], last: int) -> int:
    return next((n for n in range(last - 1, 0, -1) if lines[n - 1].startswith("typedef")), last)
