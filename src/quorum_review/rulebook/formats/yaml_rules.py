"""Rules from a YAML file."""

import re
from dataclasses import replace
from typing import Any

from quorum_review.findings import RuleSource
from quorum_review.rulebook.formats.examples import example_path
from quorum_review.rulebook.formats.yaml_schema import PatternEntry, RuleEntry, RuleFile
from quorum_review.rulebook.patterns.matching import pattern_problem
from quorum_review.rulebook.rule import Pattern, Rule, file_group, slug
from quorum_review.rulebook.settings.path_globs import as_scopes
from quorum_review.rulebook.settings.problems import Problem, quoted
from quorum_review.rulebook.settings.validation import validate
from quorum_review.rulebook.settings.yaml_file import YamlDocument, read_documents
from quorum_review.syntax import LANGUAGES, language_of

_NAME = re.compile(r"\w[\w.-]*")
_REGEX_LIKE = re.compile(r"""(?!.*\$[A-Z_$])[^"'`/]*(?:\\[.(\[]|\\[bdsw](?![a-z])|\.[*+].)""")
_NUMBER_KEYS = ("nthChild", "position", "line", "column")


def yaml_rules(path: str, data: bytes, problems: list[Problem], *, builtin: bool = False) -> list[Rule]:
    """The valid rules of a file. Built-in patterns are not compiled here: the tests have run them."""
    return [rule for document in read_documents(path, data, problems) for rule in _group(document, problems, builtin)]


def _group(document: YamlDocument, problems: list[Problem], builtin: bool) -> list[Rule]:
    entries = document.value.get("rules") if isinstance(document.value, dict) else None
    if isinstance(entries, list):  # each is validated alone, so that one mistake hides no other
        head = validate(RuleFile, replace(document, value={**document.value, "rules": []}), problems)
    else:
        head, entries = validate(RuleFile, document, problems), []
    head = head or RuleFile()
    group = slug(head.group or "") or file_group(document.path)
    rules = []
    for index in range(len(entries)):
        if entry := validate(RuleEntry, document, problems, at=("rules", index)):
            rule = _rule(group, head, entry, RuleSource(document.path, document.line("rules", index), builtin))
            faults = {} if builtin else _faults(rule, entry)
            problems += [document.problem(("rules", index, key), message) for key, message in faults.items()]
            rules.append(rule)
    return rules


def _rule(group: str, head: RuleFile, entry: RuleEntry, source: RuleSource) -> Rule:
    scopes = as_scopes(head.paths, entry.paths)
    pattern, languages = None, entry.pattern.language if entry.pattern else ()
    if entry.pattern:
        pattern = _pattern(entry.pattern, scopes)
        if pattern.regex is not None and languages:
            scopes += (tuple(f"*{ending}" for name in languages for ending in LANGUAGES[name].split()),)
    rule = Rule(
        id=f"{group}/{entry.id.removeprefix(f'{group}/')}",
        check=entry.check,
        source=source,
        severity=entry.severity,
        scopes=scopes,
        title=entry.title,
        pattern=pattern,
        bad=entry.bad,
        good=entry.good,
    )
    return replace(rule, example_path=entry.example_path or example_path(rule))


def _pattern(entry: PatternEntry, scopes: tuple[tuple[str, ...], ...]) -> Pattern:
    tree = entry.rule or entry.inline
    options = Pattern(
        secret=entry.secret,
        silenced_by=tuple(code for text in entry.silenced_by for code in text.replace(",", " ").split()),
        unless_near=entry.unless_near,
        unless_usual=entry.unless_usual,
    )
    if not entry.rule and list(tree) == ["regex"]:
        return replace(options, regex=_typed(entry.regex, "regex"))
    parts = {"rule": tree, "constraints": entry.constraints, "utils": entry.utils}
    ast = {key: _typed(part) for key, part in parts.items() if part}
    pattern = replace(options, ast=ast, languages=entry.language or _languages_in(scopes))
    if entry.language or len(pattern.languages) < 2:
        return pattern
    valid = tuple(name for name in pattern.languages if not pattern_problem(replace(pattern, languages=(name,))))
    return replace(pattern, languages=valid or pattern.languages)


def _typed(value: Any, key: str = "") -> Any:
    """An ast-grep rule with its values as ast-grep takes them: a few are not text, and its keywords are lower case."""
    if isinstance(value, dict):
        return {name: _typed(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if key == "regex":
        return value.rstrip("\n") or value  # a `|` block ends in a line break
    if key in ("stopBy", "strictness"):
        return value.lower()
    if key == "reverse":
        return value.lower() in ("true", "yes", "on")
    return int(value) if key in _NUMBER_KEYS and re.fullmatch(r"[0-9]{1,9}", value) else value


def _languages_in(scopes: tuple[tuple[str, ...], ...]) -> tuple[str, ...]:
    """The grammars of the narrowest list in which every glob ends in a known extension."""
    for globs in reversed(scopes):
        found = [language_of(glob) for glob in globs if not glob.startswith("!")]
        if all(found):
            return tuple(dict.fromkeys(filter(None, found)))
    return ()


def _faults(rule: Rule, entry: RuleEntry) -> dict[str, str]:
    """What the format alone cannot rule out, by the key at fault."""
    faults = {}
    if not _NAME.fullmatch(rule.id.partition("/")[2]):
        faults["id"] = f"the id {quoted(entry.id)} may hold only letters, digits, - _ and ."
        faults["id"] += f"; did you mean {quoted(slug(entry.id))}?" if slug(entry.id) else ""
    if entry.pattern and isinstance(entry.pattern.pattern, str) and _REGEX_LIKE.match(entry.pattern.pattern):
        faults["pattern"] = "this reads as an ast-grep pattern but looks like a regex; write it under `regex:`"
    elif rule.pattern and (reason := pattern_problem(rule.pattern)):
        faults["pattern"] = reason
    return faults
