"""Running the patterns over a change, and turning each match into an observation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from quorum_review.ensemble.anchor import anchor_in_diff
from quorum_review.findings import PATTERN_FAMILY, Observation, Place
from quorum_review.rulebook.patterns import scan
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.survey import Scope
from quorum_review.text import clip

_LONGEST_TITLE = 200


@dataclass(frozen=True)
class Hits:
    """What patterns matched on added lines."""

    observations: tuple[Observation, ...]
    problems: Mapping[str, str]  # for each file that a pattern could not finish, why


def match_patterns(scope: Scope, rules: Sequence[Rule], paths: Iterable[str]) -> Hits:
    observations, problems = [], {}
    for path in paths:
        file = scope.files[path]
        result = scan(rules, path, scope.plain_lines[path], {line.new for line in file.lines("+") if line.new})
        if result.problems:
            problems[path] = " ".join(result.problems)
        lines: Mapping[int, str] = scope.lines(path) if result.hits else {}
        for hit in result.hits:
            quote = "\n".join(lines.get(n, "").removesuffix("\r") for n in range(hit.line, hit.end_line + 1))
            place = Place(path, hit.line, hit.end_line, quote=quote)
            title = hit.rule.title or clip(hit.rule.check.partition(". ")[0].rstrip("."), _LONGEST_TITLE)
            seen = Observation(
                PATTERN_FAMILY, PATTERN_FAMILY, hit.rule.id, place, hit.rule.severity or "medium", title, hit.rule.check
            )
            observations.append(replace(seen, anchor=anchor_in_diff(file, place)))
    return Hits(tuple(observations), problems)
