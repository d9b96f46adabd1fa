"""A rule's `bad` and `good` examples, and the file name that they are run under."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from posixpath import basename, dirname, join
from typing import Literal

from quorum_review.rulebook.patterns.matching import Scan, pattern_problem, scan
from quorum_review.rulebook.rule import Rule
from quorum_review.syntax import LANGUAGES, language_of
from quorum_review.text import split_lines

_PLAIN = "example.txt"


@dataclass(frozen=True)
class Example:
    rule: Rule
    kind: Literal["bad", "good"]
    number: int  # among those of its kind, from 1
    code: str


def examples_of(rule: Rule) -> list[Example]:
    bad = [Example(rule, "bad", number, code) for number, code in enumerate(rule.bad, 1)]
    return bad + [Example(rule, "good", number, code) for number, code in enumerate(rule.good, 1)]


def example_path(rule: Rule) -> str:
    """A path that is in the rule's scope and, for an ast-grep pattern, in one of its languages."""
    if not rule.bad and not rule.good:
        return _PLAIN
    languages = _languages(rule)
    names = [f"example{LANGUAGES[name].split()[0]}" for name in languages] or [_PLAIN]
    for path in _candidates(rule, names):
        if (not languages or language_of(path) in languages) and rule.applies_to(path):
            return path
    return names[0]


def pattern_flags(rule: Rule, code: str) -> bool:
    return bool(scan_example(rule, code).hits)


def scan_example(rule: Rule, code: str) -> Scan:
    """What the rule's pattern finds in this code, whatever paths the rule is scoped to."""
    lines = dict(enumerate(split_lines(code), 1))
    return scan([replace(rule, scopes=())], rule.example_path, lines, lines.keys())


def _languages(rule: Rule) -> tuple[str, ...]:
    """For a pattern that names no language, the first in which it finds all of its bad examples."""
    if not rule.pattern or rule.pattern.ast is None:
        return ()
    if rule.pattern.languages or pattern_problem(rule.pattern):
        return rule.pattern.languages
    for name, endings in LANGUAGES.items():
        trial = replace(rule, example_path=f"example{endings.split()[0]}")
        if all(pattern_flags(trial, code) for code in rule.bad):
            return (name,)
    return tuple(LANGUAGES)


def _candidates(rule: Rule, names: list[str]) -> Iterator[str]:
    globs = [glob for globs in reversed(rule.scopes) for glob in globs if not glob.startswith("!")]
    paths = [_instance(glob) for glob in globs]
    files = [path for glob, path in zip(globs, paths, strict=True) if "." in basename(glob)[1:] or "/" not in glob]
    files = [path for path in files if path != "example"]
    yield from files
    yield from names
    for folder in dict.fromkeys(folder for path in paths for folder in (dirname(path), path) if folder):
        yield from (join(folder, name) for name in [*map(basename, files), *names])
    yield from paths


def _instance(glob: str) -> str:
    """One path that a glob matches."""
    path = re.sub(r"\[(\w)[^\]]*\]", r"\1", glob.replace("**/", "").strip("/"))
    return re.sub(r"\*+", "example", path).replace("?", "x")
