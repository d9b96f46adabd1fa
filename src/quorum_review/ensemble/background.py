"""What those who judge a change are told beside its code. Each `change` here has its secrets masked."""

from collections.abc import Iterable
from datetime import UTC, datetime

from quorum_review.job import Job
from quorum_review.prompts import data_block, date_line
from quorum_review.rulebook.notes import Note
from quorum_review.scope.change import Change
from quorum_review.scope.description import without_hidden
from quorum_review.scope.view.file_view import shown_path
from quorum_review.scope.view.secrets import mask_of
from quorum_review.text import clip

_LONGEST_DESCRIPTION = 8000
_LONGEST_ISSUE = 4000
_MOST_VERSIONS = 20


def describe_background(job: Job, change: Change, paths: Iterable[str], *, with_notes: bool = True) -> str:
    """The start of a prompt about these files. The notes are labelled N1, N2... in the order of `notes_for`."""
    paths = tuple(paths)
    versions = sorted({line for path in paths for line in change.versions.get(path, ())})
    notes = job.rulebook.notes_for(paths) if with_notes else ()
    rows = [f"N{number}. {_note(note)}" for number, note in enumerate(notes, 1)]
    return (
        f"{date_line(datetime.now(UTC).date())}\n"
        + _block("declared_versions", "\n".join(map(shown_path, versions[:_MOST_VERSIONS])))
        + describe_title_and_text(change, _LONGEST_DESCRIPTION)
        + _block("team_notes", mask_of(change)("\n".join(rows)))
    )


def describe_title_and_text(change: Change, longest: int) -> str:
    return _block("description", f"{change.title}\n{clip(without_hidden(change.description), longest)}".strip())


def describe_issues(change: Change) -> str:
    texts = (f"#{issue.number} {issue.title}\n{without_hidden(issue.body)}".strip() for issue in change.issues)
    return "".join(_block("closed_issue", clip(text, _LONGEST_ISSUE)) for text in texts)


def _note(note: Note) -> str:
    return f"{note.text} (Only for files matching: {' '.join(note.globs)})" if note.globs else note.text


def _block(tag: str, text: str) -> str:
    return f"{data_block(tag, text)}\n" if text else ""
