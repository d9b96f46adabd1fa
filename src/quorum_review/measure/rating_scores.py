"""What a judge's ratings show, as the JSON that `eval` prints for cases without labels."""

from collections.abc import Sequence
from typing import Any

from quorum_review.config import Config
from quorum_review.ensemble.merge.apply_edits import is_protected
from quorum_review.ensemble.merge.reduce import rank
from quorum_review.findings import INVESTIGATOR, Finding
from quorum_review.measure.rating import Rated
from quorum_review.measure.scores import Counts, arm_scores, favoured, spending

_ARMS = ("one-pass", "workers", "investigator", "review")
_CUTS = (0, 20, 30, 40, 50, 60, 70, 80)
_STILL_STANDS = ("minor", "uncorroborated", "undecided")  # listed in the summary, and not as refuted


def summarise_ratings(cases: Sequence[Rated], config: Config) -> dict[str, Any]:
    cap = config.rigour.max_comments
    arms = [arm for arm in _ARMS if all(arm in case.reviews.findings for case in cases)]
    counts = {arm: [_count(case, case.reviews.findings[arm][:cap]) for case in cases] for arm in arms}
    cuts = {
        cut: [_count(case, _kept_at(case, cut, config)[:cap]) for case in cases]
        for cut in sorted({*_CUTS, config.min_confidence})
    }
    return {
        "ratings": {
            "worth_fixing": sum(len(case.worth_fixing) for case in cases),
            "serious": sum(len(case.serious) for case in cases),
            "arms": {
                arm: arm_scores(counts[arm], counts["one-pass"])
                | _tallies(cases, arm, cap)
                | spending([case.reviews.spent[arm] for case in cases])
                for arm in arms
            },
            "found_by": _finders(cases),
            "min_confidence": favoured(cuts, config.min_confidence) if config.rigour.edit else None,
            "cases": [{"id": case.id, "problems": _problems(case, arms, cap)} for case in cases],
        }
    }


def _count(case: Rated, comments: Sequence[Finding]) -> Counts:
    """A second comment on one problem counts against precision."""
    found = len(set(map(case.problem_of, comments)) & case.worth_fixing)
    return Counts(len(comments), found, len(case.worth_fixing), found)


def _named(case: Rated, arm: str) -> set[int]:
    """The problems that the author can read of: inline, past the cap, or in the summary's lists."""
    result = case.reviews.results.get(arm)
    listed = [entry.finding for entry in result.set_aside if entry.kind in _STILL_STANDS] if result else []
    return set().union(*map(case.problems_named_by, (*case.reviews.findings[arm], *listed)))


def _tallies(cases: Sequence[Rated], arm: str, cap: int) -> dict[str, int]:
    inline = [(case, list(map(case.problem_of, case.reviews.findings[arm][:cap]))) for case in cases]
    verdicts = [case.problems[number].verdict for case, numbers in inline for number in set(numbers)]
    return {
        "repeats": sum(len(numbers) - len(set(numbers)) for _, numbers in inline),
        "minor": verdicts.count("minor"),
        "wrong": verdicts.count("wrong"),
        "serious_inline": sum(len(case.serious.intersection(numbers)) for case, numbers in inline),
        "serious_inline_or_listed": sum(len(case.serious & _named(case, arm)) for case in cases),
    }


def _kept_at(case: Rated, cut: int, config: Config) -> list[Finding]:
    """What another `min_confidence` would have kept. Findings that a lower one adds have not been voted on."""
    result = case.reviews.results["review"]
    rated = [*result.kept, *(entry.finding for entry in result.set_aside if entry.kind == "minor")]
    return rank(f for f in rated if f.confidence is None or f.confidence >= cut or is_protected(f, config.fail_on))


def _finders(cases: Sequence[Rated]) -> dict[str, dict[str, int]]:
    """Who raised the problems worth fixing, before any was set aside."""
    found = {name: {"worth_fixing": 0, "serious": 0} for name in ("both", "workers", INVESTIGATOR, "neither")}
    for case in cases:
        workers, investigator = (
            {case.problem_of(finding) for finding in case.reviews.findings.get(arm, ()) if finding.support.agreed}
            for arm in ("union", "investigator")
        )
        for number in case.worth_fixing:
            by = ["workers"] * (number in workers) + [INVESTIGATOR] * (number in investigator)
            row = found["both" if len(by) == 2 else by[0] if by else "neither"]
            row["worth_fixing"] += 1
            row["serious"] += number in case.serious
    return found


def _problems(case: Rated, arms: Sequence[str], cap: int) -> list[dict[str, Any]]:
    inline = {arm: list(map(case.problem_of, case.reviews.findings[arm][:cap])) for arm in arms}
    return [
        {
            **problem.model_dump(include={"summary", "why", "verdict"}),
            "serious": number in case.serious,
            "comments": {arm: numbers.count(number) for arm, numbers in inline.items()},
        }
        for number, problem in enumerate(case.problems)
    ]
