"""The pattern family: rules that ast-grep or a regex checks, with no model."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby

from quorum_review import syntax
from quorum_review.masking import Mask
from quorum_review.rulebook.patterns import ast_grep, regexes
from quorum_review.rulebook.patterns.credentials import Credentials, is_lone_key_id
from quorum_review.rulebook.patterns.noqa import LinterComments
from quorum_review.rulebook.rule import Match, Pattern, Rule

_LONGEST_HIT = 6  # lines
_NO_BREAK_SPACE = re.compile("[\u00a0\u2007\u202f]")
_NEAR = 3  # lines above a match
_MINIFIED_LINE = 500  # characters
# Code that is only shown or parsed. `example` in the singular is also the name of many a Java package.
_SPECIMENS = re.compile(r"(?i)(^|/)(examples|samples|docs?|_*fixtures?_*|test[_-]?data|test/resources)/")


@dataclass(frozen=True)
class Scan:
    hits: tuple[Match, ...] = ()  # the matches that get a comment, each on the added lines that the comment goes on
    problems: tuple[str, ...] = ()  # a sentence for each pattern that could not finish


@dataclass(frozen=True)
class Search:
    matches: tuple[Match, ...]
    problems: tuple[str, ...]


class Exemptions:
    """A file's matches that get no comment: silenced for a linter, evidently meant, or not in code that runs.

    A team's own pattern is exempt only by the keys that it sets.
    """

    def __init__(self, path: str, lines: Mapping[int, str]) -> None:
        self._path, self._lines = path, lines
        self._linter_comments = LinterComments(lines)
        self._credentials = Credentials(path, lines)

    def cover(self, match: Match) -> bool:
        if self._is_explained(match) or self._linter_comments.silence(match):
            return True
        if not match.rule.source.builtin:
            return False
        if match.pattern.secret:
            return not self._credentials.look_real(match)
        return bool(_SPECIMENS.search(self._path)) or len(self._lines[match.line]) > _MINIFIED_LINE

    def _is_explained(self, match: Match) -> bool:
        if match.pattern.unless_near:
            with suppress(TimeoutError):  # the match then gets its comment
                return any(regexes.find(match.pattern.unless_near, match.text_in(self._lines, above=_NEAR)))
        return False


def scan(rules: Sequence[Rule], path: str, lines: Mapping[int, str], added: Set[int]) -> Scan:
    """The hits on a file's added lines, with no regard to what the file held before."""
    found = search(rules, path, lines)
    return Scan(hits_among(found.matches, path, lines, added), found.problems)


def search(rules: Sequence[Rule], path: str, lines: Mapping[int, str]) -> Search:
    """Every match in a file. `lines` is the whole file, or only the lines that its diff shows."""
    language = syntax.language_of(path)
    rules = [rule for rule in rules if rule.pattern and (rule.pattern.regex or ast_grep.fits(rule.pattern, language))]
    # A rule's own file holds its pattern and its bad examples.
    rules = [rule for rule in rules if rule.applies_to(path) and (rule.source.builtin or rule.source.path != path)]
    matches: list[Match] = []
    slow: set[str] = set()
    for numbers in _stretches(lines) if rules else ():
        text = _plain("".join(f"{lines[number]}\n" for number in numbers))
        found = list(_matches(rules, language, text, numbers[0], slow))
        if (spaced := _NO_BREAK_SPACE.sub(" ", text)) != text:  # as a second search: a team's regex may look for them
            seen = {(match.rule.id, match.line) for match in found}
            more = _matches(rules, language, spaced, numbers[0], slow)
            found += [match for match in more if (match.rule.id, match.line) not in seen]
        matches += found
    problems = (f"The regex of {name} took too long on {path}, so it may have missed a match." for name in sorted(slow))
    return Search(tuple(matches), tuple(problems))


def hits_among(matches: Iterable[Match], path: str, lines: Mapping[int, str], added: Set[int]) -> tuple[Match, ...]:
    """The matches that touch an added line and are not exempt, in line order and one for each rule on a line."""
    new, exemptions = sorted(added), Exemptions(path, lines)
    hits: dict[tuple[int, str], Match] = {}
    for match in matches:
        if (span := _first_added_lines(match, new)) and not exemptions.cover(match):
            overrated = match.rule.severity == "critical" and is_lone_key_id(match, path, lines)
            rule = replace(match.rule, severity="medium") if overrated else match.rule
            hits.setdefault((span[0], match.rule.id), Match(rule, *span))
    return tuple(hits[key] for key in sorted(hits))


def secret_values(rules: Sequence[Rule], path: str, text: str) -> set[str]:
    """What the secret patterns find in a text, as single lines to mask. Paths and exemptions limit only comments."""
    rules = [rule for rule in rules if rule.pattern and rule.pattern.secret]
    forms = {_plain(text), _NO_BREAK_SPACE.sub(" ", _plain(text))}
    matches = (match for form in forms for match in _matches(rules, syntax.language_of(path), form, 1, slow=set()))
    return {line.strip() for match in matches for value in match.values for line in value.split("\n")} - {""}


def secret_mask(rules: Sequence[Rule], path: str, text: str) -> Mask:
    """Hides what the secret patterns find in this text."""
    return Mask().including(secret_values(rules, path, text))


def pattern_problem(pattern: Pattern) -> str | None:
    """Why a pattern cannot run, if it cannot."""
    if pattern.unless_near and (reason := regexes.problem(pattern.unless_near)):
        return f"in `unless_near`, {reason}"
    if pattern.regex is not None:
        return regexes.problem(pattern.regex)
    return ast_grep.problem(pattern.ast or {}, pattern.languages)


def _stretches(lines: Mapping[int, str]) -> Iterator[list[int]]:
    """Runs of consecutive numbers. Each is matched alone, so that nothing reaches across lines that are not known."""
    for _, run in groupby(enumerate(sorted(lines)), key=lambda pair: pair[1] - pair[0]):
        yield [number for _, number in run]


def _plain(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n")


def _matches(rules: Sequence[Rule], language: str | None, text: str, start: int, slow: set[str]) -> Iterator[Match]:
    """Every match in a text whose first line is `start`. A rule whose regex runs out of time is added to `slow`."""
    patterns = [rule.pattern or Pattern() for rule in rules]
    for rule, pattern in zip(rules, patterns, strict=True):
        if pattern.regex:
            try:
                yield from _regex_matches(rule, pattern.regex, text, start)
            except TimeoutError:
                slow.add(rule.id)
    if language:
        for index, node in ast_grep.find(patterns, language, text):
            line, code = start + node.range().start.line, node.text()
            yield Match(rules[index], line, line + code.rstrip().count("\n"), (code,))


def _regex_matches(rule: Rule, source: str, text: str, start: int) -> Iterator[Match]:
    line, position = start, 0
    for match in regexes.find(source, text):
        line += text.count("\n", position, match.start())
        position = match.start()
        end_line = line + match[0].removesuffix("\n").count("\n")
        yield Match(rule, line, end_line, tuple(match.capturesdict().get("secret") or [match[0]]))


def _first_added_lines(match: Match, added: Sequence[int]) -> tuple[int, int] | None:
    """The first few consecutive added lines of a match."""
    start = bisect_left(added, match.line)
    ahead = added[start : start + _LONGEST_HIT]
    run = [number for offset, number in enumerate(ahead) if number <= match.end_line and number == ahead[0] + offset]
    return (run[0], run[-1]) if run else None
