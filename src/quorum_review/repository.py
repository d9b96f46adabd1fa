"""All that the engine knows of a repository. Local git and GitHub both provide it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from quorum_review.globs import matches


class Repository(Protocol):
    """The files of one commit, of the index or of the working tree. Read-only and safe to share between threads."""

    def paths(self) -> Sequence[str]:
        """Every file, sorted."""

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        """Contents, fetched together. A file that is missing or over `MAX_FILE_BYTES` is absent from the result.

        A symbolic link is not followed: its content is its target's name, as in git.
        """

    def search(self, words: Collection[str]) -> Sequence[str]:
        """The sorted paths of the text files that hold any of these words."""


@dataclass(frozen=True)
class MemoryRepository:
    """Files held in memory. Empty, it stands for a patch that came with no repository."""

    files: Mapping[str, bytes] = field(default_factory=dict)

    def paths(self) -> Sequence[str]:
        return sorted(self.files)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        return {path: self.files[path] for path in paths if path in self.files}

    def search(self, words: Collection[str]) -> Sequence[str]:
        wanted = [word.encode() for word in words]
        return sorted(path for path, data in self.files.items() if any(word in data for word in wanted))


@dataclass(frozen=True)
class Without:
    """A repository less the files that match some globs."""

    below: Repository
    globs: tuple[str, ...]

    def paths(self) -> Sequence[str]:
        return self._others(self.below.paths())

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        return self.below.read(self._others(paths))

    def search(self, words: Collection[str]) -> Sequence[str]:
        return self._others(self.below.search(words))

    def _others(self, paths: Collection[str]) -> list[str]:
        return [path for path in paths if not (self.globs and matches(self.globs, path))]
