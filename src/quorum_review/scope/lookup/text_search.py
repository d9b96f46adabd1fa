"""Literal search of a local repository. Look-ups search many times, so the text is read once and kept if it fits."""

import re
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Protocol

from quorum_review.limits import MAX_FILE_BYTES, MAX_SEARCH_BYTES
from quorum_review.path_kinds import has_binary_name
from quorum_review.text import decode_source, is_binary, is_utf8, wide_encoding

_MOST_FILES = 60_000  # with more, even their sizes are not worth asking for
_BATCH = 5_000


def matcher_of(words: Sequence[bytes]) -> Callable[[bytes], bool]:
    """Words that share a part, as the ways to declare one name do, are found in one pass by looking for that part."""
    if len(words) == 1:
        return lambda data: words[0] in data
    shared = _longest_shared_part(words) if len(words) > 2 else b""
    if not shared:
        return lambda data: any(word in data for word in words)
    # A look-behind takes several choices only if they are equally long, and one for each word would be slow.
    heads: dict[tuple[int, bytes], list[bytes]] = defaultdict(list)
    for head, _, tail in (word.partition(shared) for word in words):
        heads[len(head), tail].append(re.escape(head))
    surroundings = b"|".join(
        b"(?<=(?:%b).{%d})%b" % (b"|".join(choices), len(shared), re.escape(tail)) if length else re.escape(tail)
        for (length, tail), choices in heads.items()
    )
    pattern = re.compile(b"%b(?:%b)" % (re.escape(shared), surroundings), re.DOTALL)
    return lambda data: shared in data and pattern.search(data) is not None


def _longest_shared_part(words: Sequence[bytes]) -> bytes:
    shortest = min(words, key=len)
    lengths = range(len(shortest), 1, -1)
    parts = (shortest[start : start + length] for length in lengths for start in range(len(shortest) - length + 1))
    return next((part for part in parts if all(part in word for word in words)), b"")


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
