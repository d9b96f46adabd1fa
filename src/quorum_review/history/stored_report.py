"""What is known of a commit's review from the summary's state alone."""

import json

from quorum_review.ensemble.merge.filters import added_suppressions
from quorum_review.history.records import State, digest
from quorum_review.job import Job
from quorum_review.report import Coverage, Report, Status
from quorum_review.scope.select.files import read_attributes

NOT_COVERED = "-"  # the tag of coverage that leaves something out
_RULE_SETTINGS = {"ignore", "disable", "severity", "paths", "conventions", "max_convention_rules", "min_severity"}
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
    files = scope.file_reports(_owed(job, state, commit, state.coverage), "not fully reviewed yet")
    status = _status(state, commit, short=any(file.missed for file in files.values()))
    return Report(
        status=status,
        files=tuple(files.values()),
        notes=_NOTES[status],
        suppressions=added_suppressions(scope),
        coverage=state.coverage,
        effort=job.config.effort,
        fail_on=job.config.fail_on,
    )


def coverage_tag(job: Job, state: State, commit: str, coverage: Coverage) -> str:
    """What to store beside this run's coverage, so that a later version can tell whether it still holds."""
    return NOT_COVERED if _owed(job, state, commit, coverage) else _key_inputs(job)


def _owed(job: Job, state: State, commit: str, coverage: Coverage) -> list[str]:
    """The files that are not fully reviewed. If only an upgrade has changed the keys, a complete review stands.

    Earlier releases stored no tag, so theirs stands too.
    """
    was_complete = state.files and (state.commit, state.status) == (commit, "complete")
    if was_complete and coverage == state.coverage and state.covers in ("", _key_inputs(job)):
        return []
    return job.scope.unreviewed_paths(coverage.files | coverage.edits)


def _key_inputs(job: Job) -> str:
    """A digest of all that the coverage keys depend on, except this program and its built-in rules.

    Convention files count by their text, as another version may take other rules from it.
    """
    edits = {f.path: [line.kind + line.text for hunk in f.hunks for line in hunk] for f in job.change.files}
    rules = [(r.id, r.check, r.severity, r.scopes) for r in job.rulebook.for_models(edits) if r.source.is_teams_own]
    conventions = [(convention.path, convention.text) for convention in job.rulebook.conventions_for(edits)]
    settings = job.config.model_dump(include=_RULE_SETTINGS, exclude_defaults=True)
    inputs = edits, sorted(rules), sorted(conventions), settings, read_attributes(job.rules_from, edits)
    return digest(json.dumps(inputs, sort_keys=True))


def _status(state: State, commit: str, *, short: bool) -> Status:
    if state.commit != commit or state.status is None:
        return "skipped"
    return "partial" if state.status == "complete" and short else state.status
