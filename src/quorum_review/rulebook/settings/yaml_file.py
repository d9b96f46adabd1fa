"""Reading YAML within limits, remembering the line of every value.

Every scalar stays text and the model that it is checked against decides its type, so `no` is false for `drafts` and
a word for `language`. A key with no value counts as left out.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from quorum_review.limits import MAX_CONFIG_BYTES, MAX_YAML_DEPTH, MAX_YAML_NODES
from quorum_review.rulebook.settings.problems import Problem, quoted
from quorum_review.text import decode_document

Location = tuple[str | int, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_CHARACTERS_A_NODE = 100  # a long text counts as several nodes, so that aliases cannot multiply it
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_LINK_TARGET = re.compile(r"[\w./-]+\.ya?ml")
_PROSE = (("check",), ("title",))
_HASH_WORD = re.compile(r" #\S")  # as in "no #pragma once"
_NO_BREAK_SPACE = re.compile(r"(^ *|[:-])\xa0")
_BRACKETED_WORD = re.compile(r"""(?<![^\s\[{,])[\w./*-]+\[[^\[\]]*\][^\s,\]}]*""")  # as in `dependabot[bot]`
_NEEDS_QUOTES = re.compile(r"""(?::|^\s*-|[\[,])\s*[*@`%]|:\s+[^\s"'{\[].*:(\s|$)|: "[^"]*" \w|[:-] \[[^\]]*\] *\w""")


@dataclass(frozen=True)
class YamlDocument:
    """One YAML document."""

    path: str
    value: Any
    lines: Mapping[Location, int]

    def line(self, *location: str | int) -> int:
        """Where a value is written or, failing that, the nearest one around it."""
        while location and location not in self.lines:
            location = location[:-1]
        return self.lines.get(location, 1)

    def problem(self, location: Location, message: str) -> Problem:
        return Problem(self.path, self.line(*location), message)


class _UnreadableError(Exception):
    def __init__(self, line: int, message: str) -> None:
        self.line, self.message = line, message


def too_large(path: str) -> Problem:
    return Problem(path, 1, f"the file is larger than the limit of {MAX_CONFIG_BYTES // 2**20} MiB")


def read_documents(path: str, data: bytes, problems: list[Problem]) -> list[YamlDocument]:
    """The documents of a file that are not empty. What is wrong with it is added to `problems`."""
    if len(data) > MAX_CONFIG_BYTES:
        problems.append(too_large(path))
        return []
    text = decode_document(data).removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
    if _LINK_TARGET.fullmatch(text):
        problems.append(Problem(path, 1, "a symbolic link is not followed here; put the file itself in its place"))
        return []
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        problems.append(Problem(path, line, f"YAML does not allow the control character U+{ord(control[0]):04X}"))
        return []
    try:
        return [document for document in _Builder(path, text, problems).documents() if document.value is not None]
    except _UnreadableError as error:
        problems.append(Problem(path, error.line, error.message))
    except yaml.MarkedYAMLError as error:
        problems.append(_syntax_problem(path, text, error))
    return []


def _syntax_problem(path: str, text: str, error: yaml.MarkedYAMLError) -> Problem:
    lines = text.rstrip("\n").split("\n")
    unclosed = any(
        word in (error.context or "") for word in ("quoted scalar", "flow sequence", "flow map", "simple key")
    )
    mark = (error.context_mark if unclosed else None) or error.problem_mark
    index = min(mark.line if mark else 0, len(lines) - 1)
    if re.match(r"[ -]*\t", lines[index]):
        cause = "the line is indented with a tab; YAML needs spaces"
    elif pasted := [near for near in range(max(index - 1, 0), index + 1) if _NO_BREAK_SPACE.search(lines[near])]:
        index, cause = pasted[0], "the line holds a no-break space where YAML needs a plain one"
    elif lines[index].startswith("```"):
        cause = "this is a Markdown code fence; remove it"
    elif index and re.match(r"[ -]*\w+:\w", lines[index - 1]):
        index, cause = index - 1, "YAML needs a space after the colon"
    elif "escape" in (error.problem or ""):
        cause = "a backslash in double quotes starts an escape; use single quotes"
    elif bracketed := _word_at(_BRACKETED_WORD, text, error):
        index, word = bracketed
        cause = f'inside [...] or {{...}}, a value that holds a bracket needs quotes; write "{word}"'
    elif _NEEDS_QUOTES.search(lines[index]):
        cause = 'not valid YAML; put quotes around a value that starts with one of * @ ` % " [ or holds `: `'
    else:
        cause = f"not valid YAML: {error.problem} {error.context or ''}".strip()
    return Problem(path, index + 1, cause)


def _word_at(word: re.Pattern[str], text: str, error: yaml.MarkedYAMLError) -> tuple[int, str] | None:
    """The index of the line and the word, if the parser stopped inside such a word."""
    if not (mark := error.problem_mark):
        return None
    found = word.finditer("".join(text.split("\n")[mark.line : mark.line + 1]))
    return next(((mark.line, one[0]) for one in found if one.start() <= mark.column < one.end()), None)


class _Builder:
    """Builds plain values from the parser's events, which lets it stop at a limit before the rest is parsed."""

    def __init__(self, path: str, text: str, problems: list[Problem]) -> None:
        self._path, self._text, self._problems = path, text, problems
        self._events: Iterator[Any] = yaml.parse(text, _LOADER)
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # a value, its nodes and its height
        self._lines: dict[Location, int] = {}
        self._nodes = self._deepest = 0

    def documents(self) -> Iterator[YamlDocument]:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                self._lines = {}
                yield YamlDocument(self._path, self._node(event, ()), self._lines)

    def _node(self, event: Any, location: Location) -> Any:
        line, end, depth = event.start_mark.line + 1, event.end_mark.index, len(location)
        self._lines.setdefault(location, line)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _UnreadableError(line, f"{quoted(f'*{event.anchor}')} names no anchor; put quotes around a glob")
            value, nodes, height = self._anchors[event.anchor]
            self._count(nodes, depth + height, line)
            return value
        if event.tag and event.tag != "tag:yaml.org,2002:str":
            raise _UnreadableError(line, "YAML tags are not read; put quotes around a value that starts with !")
        nodes_before, deepest_before, self._deepest = self._nodes, self._deepest, depth
        if isinstance(event, yaml.ScalarEvent):
            self._count(1 + len(event.value) // _CHARACTERS_A_NODE, depth, line)
            value = None if event.implicit[0] and event.value in _NULLS else event.value
            if location[-1:] in _PROSE and not event.style and _HASH_WORD.match(self._text, end):
                self._problems.append(Problem(self._path, line, "YAML drops all that follows ` #`; use quotes"))
        else:
            self._count(1, depth, line)
            value = self._list(location) if isinstance(event, yaml.SequenceStartEvent) else self._mapping(location)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._nodes - nodes_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _count(self, nodes: int, depth: int, line: int) -> None:
        self._nodes += nodes
        self._deepest = max(self._deepest, depth)
        if depth > MAX_YAML_DEPTH:
            raise _UnreadableError(line, f"the nesting is deeper than the limit of {MAX_YAML_DEPTH} levels")
        if self._nodes > MAX_YAML_NODES:
            raise _UnreadableError(
                line, f"with aliases expanded, the file passes the limit of {MAX_YAML_NODES:,} values"
            )

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _list(self, location: Location) -> list[Any]:
        items: list[Any] = []
        for event in self._children():
            self._lines.pop((*location, len(items)), None)  # left by an empty item
            if (item := self._node(event, (*location, len(items)))) is not None:
                items.append(item)
        return items

    def _mapping(self, location: Location) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._children():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise _UnreadableError(line, "a key must be plain text; put quotes around a value that starts with {")
            key = event.value
            if key in own:
                message = f"the key {quoted(key)} is repeated; it is first set on line {self._lines[*location, key]}"
                self._problems.append(Problem(self._path, line, message))
            self._lines[*location, key] = line
            own[key] = self._node(next(self._events), (*location, key))
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise _UnreadableError(self._lines[*location, "<<"], "`<<` can only merge mappings")
            own = other | own
        return {key: value for key, value in own.items() if value is not None}
