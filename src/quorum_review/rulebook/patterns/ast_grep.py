"""Running a rule's ast-grep pattern."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, cast

from ast_grep_py import Config, SgNode, SgRoot

from quorum_review import syntax
from quorum_review.rulebook.rule import Pattern

_METAVARIABLE = re.compile(r"\$+[A-Z_][A-Z_0-9]*")
_WORD = re.compile(r"\w+")
_LITERAL = r"""(?:[\w :=!@"'-]|\\[.$()\[\]{}])+"""
_OPENING = re.compile(rf"\^?(?:\(({_LITERAL}(?:\|{_LITERAL})*)\)|({_LITERAL}))(?![?*{{])")
_ENCLOSED = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\([^()\[\\]*\)")
_RELATIONS = ("inside", "has", "precedes", "follows")
# Standing alone, `fmt.Println($A)` parses as a Go conversion and `gets($A)` as a C type, so neither would find a call.
_MISREAD_CALLS = {
    "go": (re.compile(r"[\w$]+\.[\w$]+\((?:[^()]|\([^()]*\))+\)"), "func f() {{ {} }}"),
    "c": (re.compile(r"\w+\([\w$ ]+\)"), "void f() {{ {}; }}"),
}


def fits(pattern: Pattern, language: str | None) -> bool:
    return language in (pattern.languages or syntax.LANGUAGES)


def find(patterns: Sequence[Pattern], language: str, text: str) -> Iterator[tuple[int, SgNode]]:
    """Each match, with the index of its pattern.

    ast-grep compiles its rule and walks the whole tree on every search, and most searches find nothing. So rules
    that need a word which the text lacks are dropped, and one search for any of the rest comes first.
    """
    configs = {
        index: _with_calls(language, pattern.ast)
        for index, pattern in enumerate(patterns)
        if pattern.ast and fits(pattern, language) and _may_match(pattern.ast["rule"], text)
        if pattern.languages or not _problem_in(language, pattern.ast)
    }
    if not configs:
        return
    root = syntax.parse(text, language).root()
    standalone = {index: config["rule"] for index, config in configs.items() if len(config) == 1}
    ruled_out = standalone if len(standalone) > 1 and not root.find(any=list(standalone.values())) else {}
    for index, config in configs.items():
        if index not in ruled_out:
            yield from ((index, node) for node in root.find_all(cast(Config, dict(config))))


def problem(config: Mapping[str, Any], languages: Sequence[str]) -> str | None:
    """Why ast-grep refuses a config: in any of the languages or, with none named, in all that it knows."""
    for language in languages:
        if language not in syntax.LANGUAGES:
            return f"{language} is not a known language; use one of {', '.join(syntax.LANGUAGES)}"
        if reason := _problem_in(language, config):
            return f"the pattern is not valid {language}: {reason}"
    if not languages and all(_problem_in(language, config) for language in syntax.LANGUAGES):
        return f"the pattern is not valid in any language: {_problem_in('python', config)}"
    return None


def _problem_in(language: str, config: Mapping[str, Any]) -> str | None:
    try:
        SgRoot("", language).root().find(cast(Config, dict(config)))
    except Exception as error:  # noqa: BLE001 - ast-grep raises a bare Exception for an unknown key
        chain = str(error).partition("Stack backtrace:")[0]
        return " ".join(re.split(r"\n +\d+: ", chain)[-1].split())
    return None


def _with_calls(language: str, part: Any) -> Any:
    """A config in which each call that the grammar would misread stands inside a function."""
    if isinstance(part, list):
        return [_with_calls(language, item) for item in part]
    if not isinstance(part, Mapping) or language not in _MISREAD_CALLS:
        return part
    return {
        key: _as_call(language, item) if key == "pattern" and isinstance(item, str) else _with_calls(language, item)
        for key, item in part.items()
    }


@cache
def _as_call(language: str, pattern: str) -> str | dict[str, str]:
    shape, function = _MISREAD_CALLS[language]
    call = {"context": function.format(pattern.strip()), "selector": "call_expression"}
    fitting = shape.fullmatch(pattern.strip()) and not _problem_in(language, {"rule": {"pattern": call}})
    return call if fitting else pattern


def _may_match(rule: Mapping[str, Any], text: str) -> bool:
    """False if the text lacks a word that the rule needs."""
    pattern, regex = rule.get("pattern"), rule.get("regex")
    if isinstance(pattern, str) and not all(word in text for word in _words(pattern)):
        return False
    if regex and not any(word in text for word in _openings(regex)):
        return False
    if rule.get("any") and not any(_may_match(part, text) for part in rule["any"]):
        return False
    parts = [*(rule.get("all") or ()), *(rule[relation] for relation in _RELATIONS if rule.get(relation))]
    return all(_may_match(part, text) for part in parts)


@cache
def _words(pattern: str) -> list[str]:
    return _WORD.findall(_METAVARIABLE.sub(" ", pattern))


@cache
def _openings(regex: str) -> list[str]:
    """The words that a regex such as `^(get|post)\\(.*` can start with; if that is not plain, the empty word."""
    outermost, removed = regex, 1
    while removed:
        outermost, removed = _ENCLOSED.subn("", outermost)
    opening = _OPENING.match(regex)
    if not opening or "|" in outermost:
        return [""]
    return (opening[1] or opening[2]).replace("\\", "").split("|")
