"""What the config changes about rules: `disable`, `severity` and `paths`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from quorum_review.config import Config
from quorum_review.rulebook.rule import Rule, names_rule
from quorum_review.rulebook.settings.config_file import listed
from quorum_review.rulebook.settings.path_globs import as_scopes
from quorum_review.rulebook.settings.problems import nearest, quoted
from quorum_review.rulebook.settings.yaml_file import Location

RETIRED_IDS = (
    "contracts/sql-not-null-column",
    "errors/cs-rethrow",
    "errors/go-cancel-dropped",
    "logic/docker-lost-state",
    "logic/sh-sudo-redirect",
    "security/gha-all-secrets",
    "security/jvm-ecb-cipher",
    "security/py-mktemp",
)


def is_disabled(rule: Rule, config: Config) -> bool:
    return any(names_rule(name, rule.id) for name in listed(*config.disable))


def overridden(rule: Rule, config: Config) -> Rule:
    """A severity for the rule beats one for its group. Paths narrow a rule and never widen it."""
    severities = sorted(("/" in name, level) for name, level in config.severity.items() if names_rule(name, rule.id))
    scopes = as_scopes(*(globs for name, globs in config.paths.items() if names_rule(name, rule.id)))
    return replace(rule, severity=severities[-1][1] if severities else rule.severity, scopes=rule.scopes + scopes)


def unknown_names(rules: Sequence[Rule], config: Config) -> Iterator[tuple[Location, str]]:
    """Each name in the config that stands for no rule: where it is, and what to say."""
    groups = list(dict.fromkeys(rule.group for rule in rules))
    named = [("disable", index, name) for index, text in enumerate(config.disable) for name in listed(text)]
    keyed = [(key, name, name) for key in ("severity", "paths") for name in getattr(config, key)]
    for key, place, name in (*named, *keyed):
        if message := unknown_name(name, rules):
            yield (key, place), f"`{key}`: {message}"
    for name in config.groups:
        if name not in groups:
            yield ("groups", name), f"`groups`: there is no group {quoted(name)}{nearest(name, groups)}"


def unknown_name(name: str, rules: Sequence[Rule]) -> str | None:
    if name.lower() in RETIRED_IDS or any(names_rule(name, rule.id) for rule in rules):
        return None
    valid = [*(rule.group for rule in rules), *(rule.id for rule in rules)]
    return f"there is no group or rule {quoted(name)}" + nearest(name, valid, "; `rules list` shows them all")
