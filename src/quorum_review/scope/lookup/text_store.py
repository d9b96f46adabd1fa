"""The text files that searches run on. Laid end to end in a temporary file, they take little memory at any size."""

import encodings
import pkgutil
import re
import tempfile
import threading
import weakref
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import IO, Protocol

from quorum_review.errors import ServiceError
from quorum_review.limits import MAX_FILE_BYTES, MAX_SEARCH_BYTES
from quorum_review.path_kinds import has_binary_name
from quorum_review.repository import Repository
from quorum_review.text import decode_source, is_binary, is_utf8, wide_encoding

_BLOCK_BYTES = 4 * 2**20  # the disk is written and read in such blocks, so a smaller repository never touches it
_MOST_FILES = 60_000  # with more, even their sizes are not worth asking for
_BATCH = 5_000


class Texts:
    """Safe to share between threads."""

    size: int  # in bytes

    def __init__(self, *, on_disk: bool = True) -> None:
        self._on_disk = on_disk
        self._unwritten: dict[str, bytes] = {}  # each file apart, so that keeping and searching them copies nothing
        self._spans: dict[str, tuple[int, int]] = {}  # where each of the others starts and ends on the disk
        self._wide: set[str] = set()  # the files in UTF-16 or UTF-32
        self._left_out: dict[str, bool] = {}  # whether each is binary
        self.size = self._written = 0
        self._lock = threading.Lock()

    @cached_property
    def _disk(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as this object
        weakref.finalize(self, file.close)
        return file

    def __len__(self) -> int:
        return len(self._unwritten) + len(self._spans)

    def has_seen(self, path: str) -> bool:
        return path in self._unwritten or path in self._spans or path in self._left_out

    def is_binary(self, path: str) -> bool:
        return self._left_out.get(path, False)

    def leave_out(self, path: str, *, binary: bool) -> None:
        """Keep only the name of a file that is binary or too large."""
        self._left_out[path] = binary

    def add(self, path: str, data: bytes) -> None:
        if is_binary(data):
            self.leave_out(path, binary=True)
            return
        if b"\0" in data and wide_encoding(data):
            self._wide.add(path)
        with self._lock:
            if self._on_disk and self.size - self._written >= _BLOCK_BYTES:
                self._write_block()
            self._unwritten[path] = data
            self._spans.pop(path, None)
            self.size += len(data)

    def get(self, path: str) -> bytes | None:
        with self._lock:
            data, span = self._unwritten.get(path), self._spans.get(path)
        return self._read(*span) if span else data

    def search(self, words: Collection[str]) -> list[str]:
        """The files that hold any of the words, in whatever encoding."""
        holds_utf8 = matcher_of([word.encode(errors="replace") for word in words])
        other_forms = {form for word in words if not word.isascii() for form in _encoded_every_way(word)}

        def holds(path: str, data: bytes) -> bool:
            # Decoding is slow, so it is kept for the files where the bytes alone cannot tell.
            if path in self._wide or (other_forms and not is_utf8(data) and any(form in data for form in other_forms)):
                text = decode_source(data)
                return any(word in text for word in words)
            return holds_utf8(data)

        return sorted(path for path, data in self._contents() if holds(path, data))

    def _contents(self) -> Iterator[tuple[str, bytes]]:
        with self._lock:
            unwritten, spans = list(self._unwritten.items()), list(self._spans.items())
        yield from unwritten
        offset, block = 0, b""
        for path, (start, end) in spans:
            if end > offset + len(block):
                offset, block = start, self._read(start, max(end, start + _BLOCK_BYTES))
            yield path, block[start - offset : end - offset]

    def _read(self, start: int, end: int) -> bytes:
        """It stops early where the written part ends, which is never inside a file."""
        with self._lock:
            self._disk.seek(start)
            return self._disk.read(min(end, self._written) - start)

    def _write_block(self) -> None:
        try:
            self._disk.seek(self._written)
            self._disk.writelines(self._unwritten.values())
            self._disk.flush()
        except OSError as error:
            raise ServiceError(f"The repository's text could not be stored: {error.strerror}.") from error
        for path, data in self._unwritten.items():
            self._spans[path] = self._written, self._written + len(data)
            self._written += len(data)
        self.size, self._unwritten = self._written, {}


class Files(Repository, Protocol):
    def sizes(self, paths: Collection[str]) -> dict[str, int]: ...


class TextSearch:
    """Literal search of a local repository. Look-ups search often, so the text is read once and kept if it fits."""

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


def _encoded_every_way(word: str) -> set[bytes]:
    forms = set()
    for codec in pkgutil.iter_modules(encodings.__path__):
        with suppress(LookupError, UnicodeError):
            forms.add(word.encode(codec.name))
    return forms
