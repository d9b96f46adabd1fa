"""Other linters' suppression comments, such as `# noqa: S501`. What was waived there is not raised again."""

import re
from collections.abc import Iterator, Mapping, Set
from functools import cached_property

from quorum_review.rulebook.rule import Match

_WIDEST = 400  # characters read from the end of a line
_FARTHEST = 300  # lines searched for the blocks around a match

# Each of these is followed by the codes that it turns off. With none, it turns off every check.
_FOR_A_LINE = re.compile(
    r"""(?ix) (?: \# | // | /\* | -- ) [^\w\n]*
    (?: noqa | nosec | nolint(?:nextline)? | noinspection | nopmd | lint:ignore | ruff:\s*ignore
      | (?:es|ox)lint-disable-(?:next-)?line | (?:biome|deno-lint)-ignore | phpcs:ignore | cppcheck-suppress
      | (?:pylint|rubocop|standard):\s*(?:disable(?:-next)?|todo) | shellcheck\s+disable | zizmor:\s*ignore
      | hadolint\s+ignore | resharper\s+disable\s+once | tslint:disable-(?:next-)?line | jshint\s+ignore:line
      | skipcq | gosec:disable )\b (?P<codes>.*)
    | (?: @Suppress(?:FB)?Warnings | @Suppress(?:Lint)? | \[SuppressMessage | \#\[(?:allow|expect) ) (?P<listed>\(.*)"""
)
# These hold from their line on, until a comment turns the checks on again.
_FOR_A_REGION = re.compile(
    r"""(?ix) ^\s* (?:
      (?: /\*\s*(?:es|ox)lint- | \#\s*(?:pylint|rubocop|standard):\s* | //\s*(?:phpcs:|resharper\s+)
        | \#pragma\s+warning\s+ ) (?: disable | (?P<resumed>enable|restore) ) (?![\w-]|\s+once)
      | \#\s*(?:ruff|flake8):\s*noqa | //\s*(?:biome-ignore-all|lint:file-ignore) | \#!\[allow | @file:Suppress
    ) (?P<codes>.*)"""
)
_SHELLCHECK = re.compile(r"#\s*shellcheck\s+disable(?P<codes>.*)")  # above the first command, it is for the whole file
_ANY_CHECK = re.compile(r"\bNOSONAR\b|\bnosem(?:grep)?\b|\b(?:lgtm|codeql) ?\[|\bDevSkim: ignore\b|\bnjsscan-ignore\b")
_ANY_SECRET = re.compile(
    r"(?i)gitleaks:allow|trufflehog:ignore|ggignore|secretlint-disable|(?:allow|white)list (?:nextline )?secret"
)
_NAMES_NO_CODE = re.compile(r"\s*(?:$|--|-\s|#|//|\*/|:\s*all\b|=\s*all\b|all\s*$|\(\s*\"all\")")
_CODE = re.compile(r"[\w-]+")
_COMMENT_OR_ANNOTATION = re.compile(r"\s*(?:#|//|\{?/\*|\*|--|@|\[[A-Z])")


class LinterComments:
    def __init__(self, lines: Mapping[int, str]) -> None:
        self._lines = lines

    def silence(self, match: Match) -> bool:
        """A comment that names no code covers only built-in patterns: it was not written with a team's rule in mind."""
        codes, builtin = {code.lower() for code in match.pattern.silenced_by}, match.rule.source.builtin
        if not codes and not builtin:
            return False
        statement, blocks = self._surroundings(match)
        if builtin and any(_turns_off_all(text, match) for text in statement):
            return True
        named = (_codes_in(_codes_after_directive(text) or "") for text in (*statement, *blocks))
        return any(codes & found for found in named) or self._in_silenced_region(match, codes)

    def _surroundings(self, match: Match) -> tuple[list[str], list[str]]:
        """The lines of the match's statement, and the first lines of the blocks around it, each with its comments."""
        statement = [*self._with_comments(match.line), *range(match.line + 1, match.end_line + 1)]
        blocks: list[int] = []
        for number in self._outdented(match.line, -1):
            if not blocks and re.search(r"[(\[]\s*(?:(?:#|//).*)?$", self._lines[number][-_WIDEST:]):
                closing = (n for n in self._outdented(match.end_line, 1) if self._lines[n].lstrip()[0] in ")]")
                statement += [*self._with_comments(number), next(closing, number)]
            else:
                blocks += self._with_comments(number)
        return self._ends_of(statement), self._ends_of(blocks)

    def _ends_of(self, numbers: list[int]) -> list[str]:
        return [self._lines[number][-_WIDEST:] for number in numbers]

    def _with_comments(self, number: int) -> range:
        """This line, and the comments and annotations that stand alone right above it."""
        first = number
        while number - first < _FARTHEST and _COMMENT_OR_ANNOTATION.match(self._lines.get(first - 1, "")):
            first -= 1
        return range(first, number + 1)

    def _outdented(self, start: int, step: int) -> Iterator[int]:
        """Going up or down from a line, each line that is indented less than all before it."""
        depth = _indent(self._lines[start])
        for number in range(start + step, start + step * _FARTHEST, step):
            if depth == 0 or number not in self._lines:
                return
            text = self._lines[number]
            if text.strip() not in ("", "{") and not _COMMENT_OR_ANNOTATION.match(text) and _indent(text) < depth:
                depth = _indent(text)
                yield number

    def _in_silenced_region(self, match: Match, codes: Set[str]) -> bool:
        silenced = False
        for number, found in self._region_comments:
            resumed = bool(found.groupdict().get("resumed"))
            for_all = _NAMES_NO_CODE.match(found["codes"])
            covers_all = resumed or (match.rule.source.builtin and not match.pattern.secret)
            if number < match.line and ((for_all and covers_all) or codes & _codes_in(found["codes"])):
                silenced = not resumed
        return silenced

    @cached_property
    def _region_comments(self) -> list[tuple[int, re.Match[str]]]:
        comments, in_header = [], 1 in self._lines
        for number, text in sorted(self._lines.items()):
            in_header = in_header and text.lstrip()[:1] in ("", "#")
            if found := _FOR_A_REGION.match(text) or (in_header and _SHELLCHECK.match(text)):
                comments.append((number, found))
        return comments


def _turns_off_all(text: str, match: Match) -> bool:
    """A bare `noqa` on a secret's line is there for the line's length, so only security tools can waive a secret."""
    if _ANY_CHECK.search(text) or (match.pattern.secret and _ANY_SECRET.search(text)):
        return True
    codes = _codes_after_directive(text)
    if codes is None:
        return False
    if "nosec" in text.lower():  # a reason may follow it
        return match.rule.group == "security" and not re.search(r"\b[BG]\d{3}\b", codes)
    return not match.pattern.secret and bool(_NAMES_NO_CODE.match(codes))


def _codes_after_directive(text: str) -> str | None:
    found = list(_FOR_A_LINE.finditer(text))
    return " ".join(one["codes"] or one["listed"] or "" for one in found) if found else None


def _codes_in(text: str) -> set[str]:
    """DeepSource puts the name of the tool before its code, as in `BAN-B501`."""
    return set(_CODE.findall(re.sub(r"\b(?:ban|pyl|flk|gsc)-", "", text.lower())))


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip())
