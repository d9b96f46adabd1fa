"""Literal search of a local repository. Look-ups search many times, so the text is read once and kept if it fits."""

import threading
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Protocol

from quorum_review.limits import MAX_FILE_BYTES, MAX_SEARCH_BYTES
from quorum_review.path_kinds import has_binary_name
from quorum_review.scope.lookup.text_store import Texts

_MOST_FILES = 60_000  # with more, even their sizes are not worth asking for
_BATCH = 5_000


class Files(Protocol):
    def paths(self) -> Sequence[str]: ...

    def read(self, paths: Collection[str]) -> dict[str, bytes]: ...

    def sizes(self, paths: Collection[str]) -> dict[str, int]: ...


class TextSearch:
    def __init__(self, files: Files, grep: Callable[[Sequence[str]], Collection[str]]) -> None:
        """`grep` gives the files that hold any of some lines. It serves a repository that is too large to keep."""
        self._files, self._grep = files, grep
        self._lock = threading.Lock()

    def __call__(self, words: Collection[str]) -> list[str]:
        words = [word for word in words if word.strip("\r\n") and "\0" not in word]
        if not words:
            return []
        with self._lock:
            texts = self._all_texts
        if texts is None:
            found = self._grep([max(word.replace("\r", "\n").split("\n"), key=len) for word in words])
            if not any("\n" in word for word in words):
                return sorted(found)
            texts = self._texts(list(found))
        return texts.search(words)

    @cached_property
    def _all_texts(self) -> Texts | None:
        paths = [path for path in self._files.paths() if not has_binary_name(path)]
        if len(paths) > _MOST_FILES:
            return None
        sizes = {path: size for path, size in self._files.sizes(paths).items() if size <= MAX_FILE_BYTES}
        return self._texts(list(sizes)) if sum(sizes.values()) <= MAX_SEARCH_BYTES else None

    def _texts(self, paths: Sequence[str]) -> Texts:
        texts = Texts(on_disk=False)
        for start in range(0, len(paths), _BATCH):
            for path, data in self._files.read(paths[start : start + _BATCH]).items():
                texts.add(path, data)
        return texts
