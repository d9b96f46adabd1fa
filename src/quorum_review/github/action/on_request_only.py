"""Pull requests that are reviewed only when someone asks."""

from quorum_review.config import Config
from quorum_review.github.comments.commit_status import CommitStatus
from quorum_review.github.remote.pull_request import Header
from quorum_review.history.records import State
from quorum_review.report import Report

_UNTIL_ASKED = "so it waits until someone comments /review."
_STILL_FAILED = "The last review of this commit failed, and skipping it does not undo that."


def reason_to_wait(header: Header, config: Config) -> str | None:
    """Letter case never matters, and an author may be named with or without `[bot]`."""
    if header.draft and not config.drafts:
        return "Drafts wait until they are ready for review, or until someone comments /review."
    skip = config.skip
    if header.author and _account(header.author) in map(_account, skip.authors):
        return f"The config skips this pull request's author, {_UNTIL_ASKED}"
    if {label.casefold() for label in header.labels} & {label.casefold() for label in skip.labels}:
        return f"The config skips one of this pull request's labels, {_UNTIL_ASKED}"
    if any(text.strip() and text.casefold() in header.title.casefold() for text in skip.titles):
        return f"The config skips this pull request's title, {_UNTIL_ASKED}"
    return None


def report_on_waiting(reason: str, config: Config, state: State, gate: CommitStatus) -> Report:
    """A label, a title or a return to draft must not turn a failed review into a pass."""
    if (state.commit, state.status) == (gate.commit, "failed") or gate.shows_failed_review():
        return Report("failed", notes=(_STILL_FAILED, reason), fail_on=config.fail_on)
    return Report("skipped", notes=(reason,), fail_on=config.fail_on)


def _account(login: str) -> str:
    return login.casefold().removeprefix("@").removesuffix("[bot]")
