"""Whether a review named the bug that a later commit fixed. A judge says so from the fix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from quorum_review.errors import UsageError
from quorum_review.fields import AnyCase
from quorum_review.findings import Observation
from quorum_review.job import Job
from quorum_review.measure.arms import ARMS, WAITING, Reviews, reason_for
from quorum_review.measure.cases import Case
from quorum_review.measure.history import read_log
from quorum_review.measure.rating import CHANGE_TOKENS, where
from quorum_review.models.types import Failure, Model, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.scope.change import Change
from quorum_review.scope.local import commit_change
from quorum_review.scope.shards import by_importance, show_within
from quorum_review.scope.survey import Scope, survey
from quorum_review.text import clip

OUTCOMES = ("caught", "listed", "missed")
_FIX_TOKENS = 20_000
_LONGEST_MESSAGE = 8000
_DROPPED = {"no_bug_fix": "the fix is no bug fix", "other_cause": "the change did not cause the bug"}


class KnownBugReply(BaseModel):
    bug: str
    kind: AnyCase[Literal["bug", "no_bug_fix", "other_cause"]]
    why: str
    comments: list[int]
    by_title: list[int]


@dataclass(frozen=True)
class KnownBug:
    """A change and one of its fixes."""

    case: Case
    fix: str
    status: Literal["scored", "dropped", "unscored"]
    reason: str | None = None  # why it is not scored
    bug: str | None = None  # in the judge's words, as is `why`
    why: str | None = None
    arms: Mapping[str, str] | None = None  # the outcome of each
    named_by: tuple[Observation, ...] = ()


def judge_fix(job: Job, judge: Model, root: Path, case: Case, fix: str, reviews: Reviews) -> KnownBug:
    """The judge sees each distinct remark once, in file order, with nothing on who made it or what became of it."""
    try:
        mended = survey(_open_fix(root, fix), job.rulebook, job.config, job.rules_from)
    except UsageError as error:
        return KnownBug(case, fix, "unscored", str(error))
    rows = {seen.id: (seen.place, seen.title, seen.explanation) for seen in reviews.remarks}
    numbers = {row: number for number, row in enumerate(sorted(set(rows.values())), 1)}
    lines = [
        " ".join(f"{number}. {where(place)} Title: {title} Explanation: {explanation}".split())
        for (place, title, explanation), number in numbers.items()
    ]
    result = job.models.ask(_request(judge, reviews.scope, mended, lines))
    if isinstance(result, Failure):
        return KnownBug(case, fix, "unscored", reason_for(result))
    if reviews.is_waiting:
        return KnownBug(case, fix, "unscored", WAITING)
    reply = result.value
    naming = {origin for origin, row in rows.items() if numbers[row] in reply.comments}
    by_title = {origin for origin in naming if numbers[rows[origin]] in reply.by_title}
    arms = {arm: _outcome(reviews, arm, naming, by_title) for arm in reviews.findings}
    named_by = tuple(seen for seen in reviews.remarks if seen.id in naming)
    status: Literal["scored", "dropped"] = "scored" if reply.kind == "bug" else "dropped"
    return KnownBug(case, fix, status, _DROPPED.get(reply.kind), reply.bug, reply.why, arms, named_by)


def _open_fix(root: Path, fix: str) -> Change:
    (commit,) = read_log(root, 1, start=fix)
    if not commit.parents:
        raise UsageError(f"{root} does not have the parent of {fix}")
    title, description = commit.purpose
    return replace(commit_change(root, commit.parents[0], commit.hash), title=title, description=description)


def _request(judge: Model, scope: Scope, mended: Scope, comments: Sequence[str]) -> Request[KnownBugReply]:
    """The files that the fix touches come first, so that a large change is not cut before them."""
    touched = {file.old_path or file.path for file in mended.change.files}
    views = sorted(by_importance([scope.view(path) for path in scope.keys]), key=lambda view: view.path not in touched)
    fix = show_within(by_importance([mended.view(path) for path in mended.keys]), _FIX_TOKENS)
    blocks = {
        "change_title": scope.change.title,
        "change": show_within(views, CHANGE_TOKENS),
        "fix_message": clip(f"{mended.change.title}\n{mended.change.description}", _LONGEST_MESSAGE),
        "fix": "\n\n".join([fix, *(f"Not shown: {file.path} ({file.reason})" for file in mended.left_out[:20])]),
        "comments": "\n".join(comments),
    }

    def check(reply: KnownBugReply) -> str | None:
        return None if all(1 <= n <= len(comments) for n in reply.comments) else "it names a comment that is not there"

    text = "\n".join(data_block(tag, content) for tag, content in blocks.items())
    return Request("judge", "fix-judge", judge, prompt("known_bug"), text, KnownBugReply, check=check)


def _outcome(reviews: Reviews, arm: str, naming: set[str], by_title: set[str]) -> str:
    """A comment gives only the title of a remark that was joined to it, so that title has to name the bug."""
    if any(f.origins[0] in naming or reviews.named_by(f) & by_title for f in reviews.inline(arm)):
        return "caught"
    return "listed" if any(reviews.named_by(f) & naming for f in reviews.shown(arm)) else "missed"


def count_outcomes(bugs: Sequence[KnownBug], arm: str) -> dict[str, int]:
    outcomes = [bug.arms.get(arm) for bug in bugs if bug.status == "scored" and bug.arms]
    return {outcome: outcomes.count(outcome) for outcome in OUTCOMES}


def summarise_known_bugs(bugs: Sequence[KnownBug]) -> dict[str, Any]:
    statuses = [bug.status for bug in bugs]
    arms = [arm for arm in ARMS if any(arm in (bug.arms or ()) for bug in bugs)]
    return {
        "known_bugs": {
            **{status: statuses.count(status) for status in ("scored", "dropped", "unscored")},
            "arms": {arm: count_outcomes(bugs, arm) for arm in arms},
        },
        "escaped": [
            {
                **bug.case.model_dump(include={"id", "dataset", "title", "head"}),
                **{name: getattr(bug, name) for name in ("fix", "status", "reason", "bug", "why")},
                "arms": {arm: (bug.arms or {}).get(arm) for arm in arms},
                "named_by": [
                    {"reviewer": seen.worker, "path": seen.place.path, "line": seen.place.line, "title": seen.title}
                    for seen in bug.named_by
                ],
            }
            for bug in bugs
        ],
    }
