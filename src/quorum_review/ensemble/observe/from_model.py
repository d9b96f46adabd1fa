"""Turning what a model says into an observation: at a checked place, and under a rule that applies there."""

from collections import Counter
from collections.abc import Sequence

from quorum_review.ensemble.observe.anchor import anchor_for, find_quote, place_of
from quorum_review.ensemble.observe.suggestion import flaw, tidy
from quorum_review.ensemble.schemas import RawFinding
from quorum_review.findings import Observation, Place
from quorum_review.rulebook.rule import Rule, names_rule
from quorum_review.scope.shards import Shard
from quorum_review.scope.view.file_view import FileView, shown_path
from quorum_review.similarity import terms
from quorum_review.text import clip, squash

_FITS = 1.0  # as much as one word of its title that no other rule has

_LONGEST_TITLE = 200
_LONGEST_EXPLANATION = 2000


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


def path_named(raw: RawFinding, shard: Shard) -> str | None:
    paths = {name: view.path for view in shard for name in (view.diff.old_path, shown_path(view.path)) if name}
    paths |= {path: path for view in shard for path in (view.path, *(caller.path for caller in view.callers))}
    name = raw.path.strip()
    for candidate in (raw.path, name, name.removeprefix("a/"), name.removeprefix("b/"), name.removeprefix("./")):
        if candidate in paths:
            return paths[candidate]
    ending = {path for path in paths.values() if path.endswith(f"/{name.lstrip('/')}") or name == f"/{path}"}
    return ending.pop() if len(ending) == 1 else None


def observe(
    raw: RawFinding, worker: str, family: str, shard: Shard, rules: Sequence[Rule], limited: Sequence[str] = ()
) -> Observation | str:
    """The observation, or why the finding is discarded. `limited` is as for `rule_for`."""
    path = path_named(raw, shard)
    if path is None:
        return "it names a file that was not shown"
    if not raw.title.strip():
        return "it has no title"
    located = _in_change(raw, path, shard) or _in_caller(raw, path, shard)
    if located is None:
        return "its evidence is not in the code that was shown"
    view, place, remark = located
    rule = rule_for(raw, place.path, rules, limited)
    if rule is None:
        return "it fits no rule that is in force for that file"
    anchor = anchor_for(view, place)
    suggestion = None if remark else _suggestion(raw, place)
    return Observation(
        worker=worker,
        family=family,
        rule=rule.id,
        place=place,
        severity=rule.severity or raw.severity,
        title=clip(" ".join(raw.title.split()), _LONGEST_TITLE),
        explanation=clip(raw.explanation.strip(), _LONGEST_EXPLANATION) + remark,
        suggestion=None if suggestion is None or flaw(view, place, anchor, suggestion) else suggestion,
        anchor=anchor,
    )


def _in_change(raw: RawFinding, path: str, shard: Shard) -> tuple[FileView, Place, str] | None:
    views = [view for view in shard if view.path == path]
    lines = find_quote([block for view in views for block in view.blocks], raw.evidence, raw.line)
    return (views[0], place_of(path, lines), "") if lines else None


def _in_caller(raw: RawFinding, path: str, shard: Shard) -> tuple[FileView, Place, str] | None:
    """A finding about a caller outside the diff belongs to the signature that breaks it."""
    callers = [(view, caller) for view in shard for caller in view.callers if caller.path == path]
    for view, caller in sorted(callers, key=lambda pair: abs(pair[1].line - raw.line)):
        if find_quote([caller.block], raw.evidence, raw.line):
            name = f"{caller.path}:{caller.line}"
            return view, place_of(view.path, [caller.changed_line]), f" Caller: `{name}`."
    return None


def _suggestion(raw: RawFinding, place: Place) -> str | None:
    """The suggestion, if the worker meant it for exactly the lines of the place."""
    if raw.suggestion is None or max(raw.end_line - raw.line, 0) != place.end_line - place.line:
        return None
    text = tidy(raw.suggestion)
    # A worker that quotes part of a line may have rewritten only that part.
    before, quoted, after = squash(place.quote).partition(squash(raw.evidence))
    return text if not quoted or (squash(text).startswith(before) and squash(text).endswith(after)) else None
