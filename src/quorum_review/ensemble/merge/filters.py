"""What the repository asks not to be told: ignore comments, findings below `min_severity` and comments past the cap."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from quorum_review.ensemble.merge.draft import Draft
from quorum_review.ensemble.merge.reduce import Reduction
from quorum_review.findings import Finding, Observation, SetAside, Severity, at_least
from quorum_review.report import Suppression
from quorum_review.rulebook.patterns.ignore_comment import ignored_rules, is_suppressed
from quorum_review.scope.survey import Scope


def split_suppressed(scope: Scope, observations: Iterable[Observation]) -> tuple[list[Observation], list[Observation]]:
    """Those that stand, and those that an ignore comment covers."""
    active: list[Observation] = []
    covered: list[Observation] = []
    for seen in observations:
        place, lines = seen.place, scope.plain_lines[seen.place.path]
        ignored = place.side == "RIGHT" and is_suppressed(seen.rule, lines, place.line, place.end_line)
        (covered if ignored else active).append(seen)
    return active, covered


def as_ignored(findings: Iterable[Finding]) -> tuple[SetAside, ...]:
    return tuple(SetAside(finding, "suppressed", "an ignore comment covers it") for finding in findings)


def added_suppressions(scope: Scope) -> tuple[Suppression, ...]:
    return tuple(
        Suppression(path, line.new or 0, rules)
        for path, file in scope.files.items()
        for line in file.lines("+")
        if (rules := ignored_rules(line.text))
    )


def above(reduction: Reduction, floor: Severity) -> Reduction:
    def too_low(findings: Iterable[Finding]) -> list[SetAside]:
        reason = f"below min_severity {floor}"
        return [SetAside(f, "below_min_severity", reason) for f in findings if not at_least(f.severity, floor)]

    kept = tuple(finding for finding in reduction.kept if at_least(finding.severity, floor))
    aside = [entry for entry in reduction.set_aside if at_least(entry.finding.severity, floor)]
    aside += [*too_low(reduction.kept), *too_low(entry.finding for entry in reduction.set_aside)]
    repeats = {lead: tuple(f for f in rest if at_least(f.severity, floor)) for lead, rest in reduction.repeats.items()}
    return replace(reduction, kept=kept, set_aside=tuple(aside), repeats=repeats)


def cap_comments(draft: Draft) -> Draft:
    return draft.keeping(capped(draft.reduction.kept, draft.job.config.rigour.max_comments, draft.memory.knows))


def capped(findings: Sequence[Finding], cap: int, knows: Callable[[Finding], bool]) -> tuple[Finding, ...]:
    """Only findings that would be new inline comments use up the cap."""
    overflow = set([finding for finding in findings if finding.anchor and not knows(finding)][cap:])
    return tuple(replace(finding, overflow=finding in overflow) for finding in findings)
