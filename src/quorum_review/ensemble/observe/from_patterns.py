"""Running the patterns over a change, and turning each match that it creates into an observation."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from quorum_review.ensemble.observe.new_matches import Touched, created, sides, touched
from quorum_review.findings import PATTERN_FAMILY, Observation, Place
from quorum_review.rulebook.patterns.matching import hits_among, search
from quorum_review.rulebook.rule import Match, Rule
from quorum_review.scope.survey import Scope
from quorum_review.scope.view.diff_anchors import DiffAnchors
from quorum_review.text import clip

_LONGEST_TITLE = 200
_USUAL = 2  # earlier matches in a file that show a practice to be meant


@dataclass(frozen=True)
class Hits:
    """The pattern matches that a change creates."""

    observations: tuple[Observation, ...]
    problems: Mapping[str, str]  # for each file that a pattern could not finish, why


def match_patterns(scope: Scope, rules: Sequence[Rule], paths: Iterable[str]) -> Hits:
    secret_rules = [rule for rule in rules if rule.pattern and rule.pattern.secret]
    matches, problems = {}, {}
    for path in paths:
        if scope.files[path].lines("+"):
            found = search(secret_rules if path in scope.secrets_only else rules, path, scope.plain_lines[path])
            matches[path] = found.matches
            if found.problems:
                problems[path] = " ".join(found.problems)
    observations: list[Observation] = []
    for path, new in _created_matches(scope, matches).items():
        added = {line.new for line in scope.files[path].lines("+") if line.new}
        hits = hits_among(_unusual(new, matches[path]), path, scope.plain_lines[path], added)
        observations += _observations(scope, path, hits)
    return Hits(tuple(observations), problems)


def _created_matches(scope: Scope, matches: Mapping[str, Sequence[Match]]) -> dict[str, list[Match]]:
    new: list[Touched] = []
    for path in filter(matches.get, matches):
        _, after = sides(scope.plain_diffs[path], scope.plain_lines[path])
        new += touched(path, after, matches[path])
    rules = list({one.match.rule.id: one.match.rule for one in new}.values())
    old = _old_matches(scope, rules, {one.path for one in new}) if new else ()
    by_path = defaultdict(list)
    for one in created(new, old):
        by_path[one.path].append(one.match)
    return {path: by_path[path] for path in matches if path in by_path}


def _old_matches(scope: Scope, rules: Sequence[Rule], with_new_matches: set[str]) -> Iterator[Touched]:
    """What the rules matched in the code that the change removes or edits, in any of its files."""
    for path, file in scope.plain_diffs.items():
        if path in with_new_matches or file.lines("-"):
            before, _ = sides(file, scope.plain_lines.get(path, {}))
            yield from touched(path, before, search(rules, file.old_path or path, before.lines).matches)


def _unusual(new: Sequence[Match], in_file: Sequence[Match]) -> list[Match]:
    """Without the matches of `unless_usual` patterns that follow what their file already does."""
    earlier = Counter(match.rule.id for match in in_file) - Counter(match.rule.id for match in new)
    return [match for match in new if not (match.pattern.unless_usual and earlier[match.rule.id] >= _USUAL)]


def _observations(scope: Scope, path: str, hits: Sequence[Match]) -> Iterator[Observation]:
    lines, anchors = scope.lines(path), DiffAnchors(scope.files[path])
    for hit in hits:
        rule = hit.rule
        quote = "\n".join(lines.get(n, "").removesuffix("\r") for n in range(hit.line, hit.end_line + 1))
        place = Place(path, hit.line, hit.end_line, quote=quote)
        title = rule.title or clip(rule.check.partition(". ")[0].rstrip("."), _LONGEST_TITLE)
        seen = Observation(PATTERN_FAMILY, PATTERN_FAMILY, rule.id, place, rule.severity or "medium", title, rule.check)
        yield replace(seen, anchor=anchors.anchor(place))
