"""Which rule a model's finding is filed under."""

from collections import Counter
from collections.abc import Sequence

from quorum_review.ensemble.schemas import RawFinding
from quorum_review.ensemble.similarity import terms
from quorum_review.rulebook.names import names_rule
from quorum_review.rulebook.rule import Rule

_FITS = 1.0  # as much as one word of its title that no other rule has


def rule_named(raw: RawFinding, rules: Sequence[Rule]) -> Rule | None:
    name = _name(raw)
    exact = (rule for rule in rules if rule.id.lower() in (name, f"{raw.group.lower()}/{name}"))
    bare = [rule for rule in rules if rule.id.partition("/")[2].lower() == name]
    return next(exact, bare[0] if len(bare) == 1 else None)


def rule_for(raw: RawFinding, path: str, rules: Sequence[Rule], limited: Sequence[str] = ()) -> Rule | None:
    """The rule that it names or, if that is not in force for the file, the built-in one that fits it best.

    What a team has switched off or kept to other files is not brought back under another name. `limited` holds the
    groups and ids for which its config does so.
    """
    named = rule_named(raw, rules)
    if named and named.applies_to(path):
        return named
    claimed = named.id if named else _full_name(raw)
    if (named and not named.source.builtin) or any(names_rule(name, claimed) for name in limited):
        return None
    usable = [rule for rule in rules if rule.source.builtin and rule.applies_to(path)]
    title = terms(raw.title)
    words = title | terms(raw.explanation)
    shared = {rule.id: words & terms(f"{rule.id} {rule.check}") for rule in usable}
    sharers = Counter(word for common in shared.values() for word in common)

    def fit(rule: Rule) -> float:
        return sum((1 if word in title else 0.5) / sharers[word] for word in shared[rule.id])

    in_group = [rule for rule in usable if rule.group in (claimed.partition("/")[0], raw.group.lower())]
    return max(in_group or [rule for rule in usable if named or fit(rule) >= _FITS], key=fit, default=None)


def _full_name(raw: RawFinding) -> str:
    name = _name(raw)
    return name if "/" in name else f"{raw.group.lower()}/{name}"


def _name(raw: RawFinding) -> str:
    return raw.rule.strip().strip("`[]").lower()
