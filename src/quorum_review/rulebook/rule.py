"""Rules, once loaded, and their names."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from posixpath import basename
from typing import Any

from quorum_review.findings import RuleSource, Severity
from quorum_review.globs import matches
from quorum_review.rulebook.notes import Note

Scopes = tuple[tuple[str, ...], ...]  # lists of globs; a path must match every list


def slug(text: str) -> str:
    """A heading or name as a group: `Error Handling` is `error-handling`."""
    plain = re.sub(r"['’]", "", text.lower()).replace("c++", "cpp").replace("c#", "csharp")
    return "-".join(re.findall(r"\w+(?:\.\w+)*", plain))


def file_group(path: str) -> str:
    """The group of rules that name none."""
    return slug(basename(path).lstrip(".").partition(".")[0]) or "rules"


def names_rule(name: str, rule_id: str) -> bool:
    """Whether a name, in any letter case, is the rule's id or its group."""
    return name.lower() == rule_id.lower() or ("/" not in name and slug(name) == rule_id.partition("/")[0])


@dataclass(frozen=True)
class Pattern:
    """A check that needs no model: exactly one of `ast` and `regex`."""

    ast: Mapping[str, Any] | None = None  # an ast-grep config: `rule`, and perhaps `constraints` and `utils`
    languages: tuple[str, ...] = ()  # the grammars that `ast` is written for, as `syntax.LANGUAGES` names them
    regex: str | None = None
    secret: bool = False  # the match, or its group named `secret`, is masked wherever the code is shown
    silenced_by: tuple[str, ...] = ()  # linters' codes for the same check; a comment that turns one off covers it
    unless_near: str | None = None  # a regex; a match with this text on or just above its lines is taken as meant
    unless_usual: bool = False  # a match is taken as meant if its file already had several


@dataclass(frozen=True)
class Rule:
    id: str  # group/name
    check: str
    source: RuleSource
    severity: Severity | None = None
    scopes: Scopes = ()
    title: str | None = None  # heads the comment on a pattern hit, with `check` as its explanation
    pattern: Pattern | None = None  # a rule with a pattern is never sent to a model
    bad: tuple[str, ...] = ()
    good: tuple[str, ...] = ()
    example_path: str = "example.txt"  # the file name that `bad` and `good` are run under

    @property
    def group(self) -> str:
        return self.id.partition("/")[0]

    def applies_to(self, path: str) -> bool:
        return all(matches(globs, path) for globs in self.scopes)


@dataclass(frozen=True)
class Match:
    """A place where a rule's pattern matched."""

    rule: Rule
    line: int
    end_line: int
    values: tuple[str, ...] = ()  # the matched text, or what the regex's group named `secret` took of it

    @property
    def pattern(self) -> Pattern:
        return self.rule.pattern or Pattern()

    def text_in(self, lines: Mapping[int, str], above: int = 0, below: int = 0) -> str:
        """Its lines in full, and as many of those around them as asked for."""
        numbers = range(self.line - above, self.end_line + below + 1)
        return "\n".join(lines[number].removesuffix("\r") for number in numbers if number in lines)


@dataclass(frozen=True)
class ConventionText:
    """What a team wrote for other tools, such as an AGENTS.md."""

    path: str
    text: str
    scopes: Scopes = ()
    for_review: bool = False  # written for reviewers, not for an agent that writes code
    line: int = 1  # where the text starts, if it is only a part of its file

    def applies_to(self, path: str) -> bool:
        return all(matches(globs, path) for globs in self.scopes)

    @property
    def specificity(self) -> tuple[int, int, bool]:
        """Higher for a deeper folder, then for narrower globs, then for a file that is addressed to reviewers."""
        depths = (min(glob.strip("/").partition("*")[0].count("/") for glob in globs) for globs in self.scopes)
        return max(depths, default=0), len(self.scopes), self.for_review


@dataclass(frozen=True)
class Rulebook:
    rules: tuple[Rule, ...]  # those in force, in a fixed order
    secrets: tuple[Rule, ...] = ()  # every secret pattern, disabled ones too: they still mask
    notes: tuple[str, ...] = ()  # plain sentences on what was cut or passed over while loading
    conventions: tuple[ConventionText, ...] = ()  # also those that gave no rule
    team_notes: tuple[Note, ...] = ()

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(rule.group for rule in self.rules))

    def for_models(self, paths: Iterable[str]) -> tuple[Rule, ...]:
        """The rules that a model must read for these files."""
        met = set().union(*map(self._scopes_met, paths))
        return tuple(rule for rule in self.rules if not rule.pattern and rule.scopes in met)

    def conventions_for(self, paths: Iterable[str]) -> tuple[ConventionText, ...]:
        """The convention files that cover any of these files, the most specific first. Copies count once."""
        paths = tuple(paths)
        by_text: dict[str, ConventionText] = {}
        for convention in sorted(self.conventions, key=lambda convention: convention.specificity, reverse=True):
            if any(map(convention.applies_to, paths)):
                by_text.setdefault(convention.text, convention)
        return tuple(by_text.values())

    def notes_for(self, paths: Iterable[str]) -> tuple[Note, ...]:
        """The team's notes that cover any of these files, in the order that they are written."""
        paths = tuple(paths)
        return tuple(note for note in self.team_notes if any(map(note.applies_to, paths)))

    @cached_property
    def _scopes_met(self) -> Callable[[str], set[Scopes]]:
        """Remembered for each path, as planning a large change asks about each many times."""
        distinct = {rule.scopes: rule for rule in self.rules if not rule.pattern}
        return cache(lambda path: {scopes for scopes, rule in distinct.items() if rule.applies_to(path)})
