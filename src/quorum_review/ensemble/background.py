"""What those who judge a change are told beside its code."""

from collections.abc import Iterable
from datetime import UTC, datetime

from quorum_review.job import Job
from quorum_review.prompts import data_block, date_line
from quorum_review.scope.change import Change
from quorum_review.text import clip

_LONGEST_DESCRIPTION = 8000


def describe_background(job: Job, change: Change, paths: Iterable[str], *, with_notes: bool = True) -> str:
    """The start of a prompt about these files. `change` has its secrets masked. Notes are labelled N1, N2..."""
    notes = job.rulebook.notes_for(paths) if with_notes else ()
    blocks = {
        "description": f"{change.title}\n{clip(change.description, _LONGEST_DESCRIPTION)}".strip(),
        "team_notes": "\n".join(f"N{number}. {note.text}" for number, note in enumerate(notes, 1)),
    }
    parts = [date_line(datetime.now(UTC).date()), *(data_block(tag, text) for tag, text in blocks.items() if text)]
    return "\n".join(parts) + "\n"
