"""Notes: what a team has accepted, and why."""

from dataclasses import dataclass

from quorum_review.globs import matches

NOTES_PATH = ".github/review-notes.md"


@dataclass(frozen=True)
class Note:
    text: str  # on one line, without its globs
    globs: tuple[str, ...] = ()  # none means every file
    line: int = 1

    def applies_to(self, path: str) -> bool:
        return not self.globs or matches(self.globs, path)
