"""Turning what a worker says into an observation at a checked place."""

from collections.abc import Sequence

from quorum_review.ensemble.anchor import anchor_for, find_quote, place_of
from quorum_review.ensemble.filing import rule_for, rule_named
from quorum_review.ensemble.hits import Hits, match_patterns
from quorum_review.ensemble.schemas import RawFinding
from quorum_review.ensemble.suggestion import flaw, tidy
from quorum_review.findings import Observation, Place
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.context import FileView, shown_path
from quorum_review.scope.shards import Shard
from quorum_review.text import clip, squash

__all__ = ["Hits", "match_patterns", "observe", "path_named", "rule_named"]

_LONGEST_TITLE = 200
_LONGEST_EXPLANATION = 2000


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
