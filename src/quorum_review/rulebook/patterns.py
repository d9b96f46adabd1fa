"""The pattern family: rules that ast-grep or a regex checks, with no model."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import groupby

from quorum_review import syntax
from quorum_review.rulebook import regexes, trees
from quorum_review.rulebook.rule import Pattern, Rule

_LONGEST_HIT = 6  # lines


@dataclass(frozen=True)
class Hit:
    rule: Rule
    line: int
    end_line: int


@dataclass(frozen=True)
class Scan:
    hits: tuple[Hit, ...] = ()
    problems: tuple[str, ...] = ()  # a sentence for each pattern that could not finish


def scan(rules: Sequence[Rule], path: str, lines: Mapping[int, str], added: Set[int]) -> Scan:
    """The matches that touch an added line. `lines` is the whole file, or only the lines that its diff shows."""
    patterns = [(rule, rule.pattern) for rule in rules if rule.pattern and rule.applies_to(path)]
    hits: dict[tuple[int, str], Hit] = {}
    slow: set[str] = set()
    for numbers in _stretches(lines):
        new = [number for number in numbers if number in added]
        if not new:
            continue
        text = _plain("".join(f"{lines[number]}\n" for number in numbers))
        for rule, pattern in patterns:
            try:
                for first, last in _spans(pattern, path, text):
                    if span := _narrow(numbers[0] + first, numbers[0] + last, new):
                        hits.setdefault((span[0], rule.id), Hit(rule, *span))
            except TimeoutError:
                slow.add(rule.id)
    problems = (f"The regex of {name} took too long on {path}, so it may have missed a match." for name in sorted(slow))
    return Scan(tuple(hits[key] for key in sorted(hits)), tuple(problems))


def secret_values(rules: Sequence[Rule], path: str, text: str) -> set[str]:
    """What the secret patterns find in a text, as single lines to mask."""
    found: list[str] = []
    text = _plain(text)
    for rule in rules:
        if rule.pattern and rule.pattern.secret and rule.applies_to(path):
            try:
                for secret in _secrets(rule.pattern, path, text):
                    found += secret.split("\n")
            except TimeoutError:
                continue  # `scan` reports the slow regex; what it found until then is still masked
    return {value.strip() for value in found} - {""}


def pattern_problem(pattern: Pattern) -> str | None:
    """Why a pattern cannot run, if it cannot."""
    if pattern.regex is not None:
        return regexes.problem(pattern.regex)
    return trees.problem(pattern.ast or {}, pattern.languages)


def _stretches(lines: Mapping[int, str]) -> Iterator[list[int]]:
    """Runs of consecutive numbers. Each is matched alone, so that nothing reaches across lines that are not known."""
    for _, run in groupby(enumerate(sorted(lines)), key=lambda pair: pair[1] - pair[0]):
        yield [number for _, number in run]


def _plain(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n")


def _spans(pattern: Pattern, path: str, text: str) -> Iterator[tuple[int, int]]:
    """The first and last line of each match, counted from 0."""
    if pattern.regex is not None:
        line = position = 0
        for match in regexes.find(pattern.regex, text):
            line += text.count("\n", position, match.start())
            position = match.start()
            yield line, line + match[0].removesuffix("\n").count("\n")
    else:
        for node in trees.find(pattern, syntax.language_of(path), text):
            line = node.range().start.line
            yield line, line + node.text().rstrip().count("\n")


def _secrets(pattern: Pattern, path: str, text: str) -> Iterator[str]:
    if pattern.regex is not None:
        for match in regexes.find(pattern.regex, text):
            yield from match.capturesdict().get("secret") or [match[0]]
    else:
        yield from (node.text() for node in trees.find(pattern, syntax.language_of(path), text))


def _narrow(first: int, last: int, added: Sequence[int]) -> tuple[int, int] | None:
    """The first few consecutive added lines of a match."""
    start = bisect_left(added, first)
    ahead = added[start : start + _LONGEST_HIT]
    run = [number for offset, number in enumerate(ahead) if number <= last and number == ahead[0] + offset]
    return (run[0], run[-1]) if run else None
