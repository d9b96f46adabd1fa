"""What is known of a commit's review from the summary's state alone."""

from quorum_review import __version__
from quorum_review.ensemble.merge.filters import added_suppressions
from quorum_review.history.records import State
from quorum_review.job import Job
from quorum_review.report import FileReport, Report, Status

_NOTES = {
    "complete": (),
    "partial": ("The review of this commit is partial. Comment /review to review it again.",),
    "failed": ("The last review of this commit failed. Comment /review to try again.",),
    "skipped": ("This commit has not been reviewed. Comment /review to review it.",),
}


def report_on_record(job: Job, state: State, commit: str) -> Report | None:
    """A report with no findings of its own, `skipped` if the commit is unreviewed. None if nothing is in scope."""
    scope = job.scope
    if scope.secrets_only.issuperset(scope.files):
        return None
    covered = state.coverage.files | state.coverage.edits
    owed = {path for path, keys in scope.keys.items() if keys.unreviewed(scope.files[path], covered)}
    if state.files and state.keys_version != __version__ and (state.commit, state.status) == (commit, "complete"):
        owed = set()  # another version's keys cannot be compared, so its own word stands
    files = {path: FileReport(path, True, "reviewed by an earlier run") for path in scope.keys}
    files |= {path: FileReport(path, False, "not fully reviewed yet", missed=True) for path in owed}
    files |= {file.path: file for file in scope.left_out}
    status = _status(state, commit, short=any(file.missed for file in files.values()))
    return Report(
        status=status,
        files=tuple(files[path] for path in sorted(files)),
        notes=_NOTES[status],
        suppressions=added_suppressions(scope),
        coverage=state.coverage,
        effort=job.config.effort,
        fail_on=job.config.fail_on,
    )


def _status(state: State, commit: str, *, short: bool) -> Status:
    if state.commit != commit or state.status is None:
        return "skipped"
    return "partial" if state.status == "complete" and short else state.status
