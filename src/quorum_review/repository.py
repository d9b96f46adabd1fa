"""All that the engine knows of a repository. Local git and GitHub both provide it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from quorum_review.globs import matches
from quorum_review.text import decode_source, is_binary


class Repository(Protocol):
    """The files of one commit, of the index or of the working tree. Read-only and safe to share between threads."""

    def paths(self) -> Sequence[str]:
        """The files, sorted. `lists_every_file` says whether any may be missing."""

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        """Contents, fetched together. A file that is missing or over `MAX_FILE_BYTES` is absent from the result.

        Any path can be read, listed or not. The content of a symbolic link is its target's name, as in git.
        """

    def search(self, words: Collection[str]) -> Sequence[str]:
        """The sorted paths of the text files that hold any of these words, each taken literally.

        `searches_every_file` says whether any may be missing.
        """


@runtime_checkable
class Remote(Protocol):
    """What a repository may add if it has to be fetched. Ask through the three functions below, which suit any."""

    def lists_every_file(self) -> bool: ...

    def searches_every_file(self) -> bool: ...

    def start_fetching(self) -> None: ...


def lists_every_file(repository: Repository) -> bool:
    """Whether a path that `paths` leaves out is known not to exist."""
    return not isinstance(repository, Remote) or repository.lists_every_file()


def searches_every_file(repository: Repository) -> bool:
    """Whether `search` covers every text file up to `MAX_FILE_BYTES`. It waits for what a search waits for."""
    return not isinstance(repository, Remote) or repository.searches_every_file()


def start_fetching(repository: Repository) -> None:
    """Say that a search may come. This returns at once, never fails, and does not keep the process alive."""
    if isinstance(repository, Remote):
        repository.start_fetching()


class Wrapper:
    """The base of a repository that stands in front of another. It passes on what `Remote` asks."""

    below: Repository

    def lists_every_file(self) -> bool:
        return lists_every_file(self.below)

    def searches_every_file(self) -> bool:
        return searches_every_file(self.below)

    def start_fetching(self) -> None:
        start_fetching(self.below)


@dataclass(frozen=True)
class MemoryRepository:
    """Files held in memory. Empty, it stands for a patch that came with no repository."""

    files: Mapping[str, bytes] = field(default_factory=dict)

    def paths(self) -> Sequence[str]:
        return sorted(self.files)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        return {path: self.files[path] for path in paths if path in self.files}

    def search(self, words: Collection[str]) -> Sequence[str]:
        texts = ((path, decode_source(data)) for path, data in self.files.items() if not is_binary(data))
        return sorted(path for path, text in texts if any(word in text for word in words))


@dataclass(frozen=True)
class Without(Wrapper):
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
