"""Literal search of a local repository. Look-ups search many times, so the text is read once and kept if it fits."""

import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Protocol

from quorum_review.limits import MAX_FILE_BYTES, MAX_SEARCH_BYTES
from quorum_review.rulebook.path_kinds import has_binary_name
from quorum_review.scope.literals import matcher_of
from quorum_review.text import decode_source, is_binary, is_utf8, wide_encoding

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
        self._is_loaded = False
        self._kept: Mapping[str, bytes] | None = None

    def __call__(self, words: Collection[str]) -> list[str]:
        words = [word for word in words if word.strip("\r\n") and "\0" not in word]
        if not words:
            return []
        texts = self._all_texts()
        if texts is None:
            found = self._grep([max(word.replace("\r", "\n").split("\n"), key=len) for word in words])
            if not any("\n" in word for word in words):
                return sorted(found)
            texts = self._texts(found)
        return sorted(_holding(texts, words))

    def _all_texts(self) -> Mapping[str, bytes] | None:
        with self._lock:
            if not self._is_loaded:
                self._kept, self._is_loaded = self._load(), True
            return self._kept

    def _load(self) -> Mapping[str, bytes] | None:
        paths = [path for path in self._files.paths() if not has_binary_name(path)]
        if len(paths) > _MOST_FILES:
            return None
        sizes = {path: size for path, size in self._files.sizes(paths).items() if size <= MAX_FILE_BYTES}
        if sum(sizes.values()) > MAX_SEARCH_BYTES:
            return None
        paths = list(sizes)
        batches = (self._texts(paths[start : start + _BATCH]) for start in range(0, len(paths), _BATCH))
        return {path: data for batch in batches for path, data in batch.items()}

    def _texts(self, paths: Collection[str]) -> dict[str, bytes]:
        """In encodings that keep ASCII as it is."""
        texts = {path: data for path, data in self._files.read(paths).items() if not is_binary(data)}
        return texts | {p: decode_source(d).encode() for p, d in texts.items() if 0 in d[:200] and wide_encoding(d)}


def _holding(texts: Mapping[str, bytes], words: Sequence[str]) -> list[str]:
    holds_utf8 = matcher_of([word.encode(errors="replace") for word in words])
    foreign = [word for word in words if not word.isascii()]

    def holds_in_a_code_page(data: bytes) -> bool:
        return bool(foreign) and not is_utf8(data) and any(map(decode_source(data).__contains__, foreign))

    return [path for path, data in texts.items() if holds_utf8(data) or holds_in_a_code_page(data)]
