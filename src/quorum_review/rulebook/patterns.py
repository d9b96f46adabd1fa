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


@dataclass(frozen=True)
class _Match:
    rule: Rule
    first: int  # lines of the searched text, counted from 0
    last: int
    values: Sequence[str]  # what to mask if the pattern is a secret


def scan(rules: Sequence[Rule], path: str, lines: Mapping[int, str], added: Set[int]) -> Scan:
    """The matches that touch an added line. `lines` is the whole file, or only the lines that its diff shows."""
    language = syntax.language_of(path)
    rules = [rule for rule in rules if rule.pattern and (rule.pattern.regex or trees.fits(rule.pattern, language))]
    # A rule's own file holds its pattern and its bad examples.
    rules = [rule for rule in rules if rule.applies_to(path) and (rule.source.builtin or rule.source.path != path)]
    hits: dict[tuple[int, str], Hit] = {}
    slow: set[str] = set()
    for numbers in _stretches(lines):
        new = [number for number in numbers if number in added]
        if not new:
            continue
        text = _plain("".join(f"{lines[number]}\n" for number in numbers))
        for match in _matches(rules, language, text, slow):
            if span := _narrow(numbers[0] + match.first, numbers[0] + match.last, new):
                hits.setdefault((span[0], match.rule.id), Hit(match.rule, *span))
    problems = (f"The regex of {name} took too long on {path}, so it may have missed a match." for name in sorted(slow))
    return Scan(tuple(hits[key] for key in sorted(hits)), tuple(problems))


def secret_values(rules: Sequence[Rule], path: str, text: str) -> set[str]:
    """What the secret patterns find in a text, as single lines to mask. Their `paths` limit comments, not masking."""
    rules = [rule for rule in rules if rule.pattern and rule.pattern.secret]
    matches = _matches(rules, syntax.language_of(path), _plain(text), slow=set())
    return {line.strip() for match in matches for value in match.values for line in value.split("\n")} - {""}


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


def _matches(rules: Sequence[Rule], language: str | None, text: str, slow: set[str]) -> Iterator[_Match]:
    """Every match of the rules' patterns. The id of a rule whose regex ran out of time is added to `slow`."""
    patterns = [rule.pattern or Pattern() for rule in rules]
    for rule, pattern in zip(rules, patterns, strict=True):
        if pattern.regex:
            try:
                yield from _regex_matches(rule, pattern.regex, text)
            except TimeoutError:
                slow.add(rule.id)
    if language:
        for index, node in trees.find(patterns, language, text):
            line, code = node.range().start.line, node.text()
            yield _Match(rules[index], line, line + code.rstrip().count("\n"), [code])


def _regex_matches(rule: Rule, source: str, text: str) -> Iterator[_Match]:
    line = position = 0
    for match in regexes.find(source, text):
        line += text.count("\n", position, match.start())
        position = match.start()
        last = line + match[0].removesuffix("\n").count("\n")
        yield _Match(rule, line, last, match.capturesdict().get("secret") or [match[0]])


def _narrow(first: int, last: int, added: Sequence[int]) -> tuple[int, int] | None:
    """The first few consecutive added lines of a match."""
    start = bisect_left(added, first)
    ahead = added[start : start + _LONGEST_HIT]
    run = [number for offset, number in enumerate(ahead) if number <= last and number == ahead[0] + offset]
    return (run[0], run[-1]) if run else None
