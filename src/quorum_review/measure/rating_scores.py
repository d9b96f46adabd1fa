"""What a judge's ratings show, as the JSON that `eval` prints for cases without labels."""

from collections.abc import Sequence
from typing import Any

from quorum_review.config import Config
from quorum_review.ensemble.merge.apply_edits import is_protected
from quorum_review.ensemble.merge.reduce import rank
from quorum_review.findings import INVESTIGATOR, Finding
from quorum_review.measure.known_bugs import KnownBug, count_outcomes
from quorum_review.measure.rating import Rated
from quorum_review.measure.scores import Counts, arm_scores, favoured, spending

_CUTS = (0, 20, 30, 40, 50, 60, 70, 80)


def summarise_ratings(cases: Sequence[Rated], config: Config) -> dict[str, Any]:
    arms = _arms(cases)
    tried = sorted({*_CUTS, config.min_confidence}) if config.rigour.edit and "review" in arms else []
    cuts = {cut: [_count(case, case.reviews.posted(_kept_at(case, cut, config))) for case in cases] for cut in tried}
    return {
        "ratings": {
            "worth_fixing": sum(len(case.worth_fixing) for case in cases),
            "serious": sum(len(case.serious) for case in cases),
            "arms": _scores(cases),
            "found_by": _finders(cases),
            "min_confidence": favoured(cuts, config.min_confidence) if cuts else None,
            "cases": [{"id": case.id, "problems": _problems(case, arms)} for case in cases],
        }
    }


def summarise_dataset(cases: Sequence[Rated], bugs: Sequence[KnownBug]) -> dict[str, Any]:
    """Changes that caused a bug flatter a review's precision, so each kind of change has its own figures."""
    ids = {case.id for case in cases}
    own = [bug for bug in bugs if bug.case.id in ids and bug.status == "scored"]
    arms = {arm: scores | count_outcomes(own, arm) for arm, scores in _scores(cases).items()}
    return {"cases": len(cases), "known_bugs": len(own), "arms": arms}


def _arms(cases: Sequence[Rated]) -> list[str]:
    return [arm for arm in cases[0].reviews.findings if all(arm in case.reviews.findings for case in cases)]


def _scores(cases: Sequence[Rated]) -> dict[str, dict[str, Any]]:
    counts = {arm: [_count(case, case.reviews.inline(arm)) for case in cases] for arm in _arms(cases)}
    return {
        arm: arm_scores(counts[arm], counts.get("one-pass"))
        | _tallies(cases, arm)
        | spending([case.reviews.spent[arm] for case in cases])
        for arm in counts
    }


def _count(case: Rated, comments: Sequence[Finding]) -> Counts:
    """A second comment on one problem counts against precision."""
    found = len(set(map(case.problem_of, comments)) & case.worth_fixing)
    return Counts(len(comments), found, len(case.worth_fixing), found)


def _tallies(cases: Sequence[Rated], arm: str) -> dict[str, int]:
    inline = [(case, list(map(case.problem_of, case.reviews.inline(arm)))) for case in cases]
    verdicts = [case.problems[number].verdict for case, numbers in inline for number in set(numbers)]
    return {
        "repeats": sum(len(numbers) - len(set(numbers)) for _, numbers in inline),
        "minor": verdicts.count("minor"),
        "wrong": verdicts.count("wrong"),
        "serious_inline": sum(len(case.serious.intersection(numbers)) for case, numbers in inline),
        "serious_inline_or_listed": sum(len(case.serious & case.problems_shown_by(arm)) for case in cases),
        "shown_nowhere": sum(len(case.worth_fixing - case.problems_shown_by(arm)) for case in cases),
        "no_comment": sum(not numbers for _, numbers in inline),
    }


def _kept_at(case: Rated, cut: int, config: Config) -> list[Finding]:
    """What another `min_confidence` would have kept. Findings that a lower one adds have not been voted on."""
    result = case.reviews.results["review"]
    rated = [*result.kept, *(entry.finding for entry in result.set_aside if entry.kind == "minor")]

    def is_kept(finding: Finding) -> bool:
        is_worth_it = finding.confidence is None or (finding.confidence >= cut and finding.harm != "slight")
        return is_worth_it or is_protected(finding, config.fail_on)

    return rank(filter(is_kept, rated))


def _finders(cases: Sequence[Rated]) -> dict[str, dict[str, int]]:
    """Who raised the problems worth fixing, before any was set aside."""
    found = {name: {"worth_fixing": 0, "serious": 0} for name in ("both", "workers", INVESTIGATOR, "neither")}
    for case in cases:
        raised = [(seen.worker, case.problem_by_origin[seen.id]) for seen in case.reviews.observations]
        workers = {number for who, number in raised if who != INVESTIGATOR}
        investigator = {number for who, number in raised if who == INVESTIGATOR}
        for number in case.worth_fixing:
            by = ["workers"] * (number in workers) + [INVESTIGATOR] * (number in investigator)
            row = found["both" if len(by) == 2 else by[0] if by else "neither"]
            row["worth_fixing"] += 1
            row["serious"] += number in case.serious
    return found


def _problems(case: Rated, arms: Sequence[str]) -> list[dict[str, Any]]:
    inline = {arm: list(map(case.problem_of, case.reviews.inline(arm))) for arm in arms}
    return [
        {
            **problem.model_dump(include={"summary", "why", "verdict"}),
            "serious": number in case.serious,
            "comments": {arm: numbers.count(number) for arm, numbers in inline.items()},
        }
        for number, problem in enumerate(case.problems)
    ]
