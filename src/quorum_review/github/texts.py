"""Text files laid end to end in a temporary file, so that memory use does not grow with a repository's size."""

import tempfile
import threading
import weakref
from collections.abc import Collection
from contextlib import suppress
from encodings.aliases import aliases

from quorum_review.errors import ServiceError
from quorum_review.text import decode_source, is_binary, is_utf8, wide_encoding

_IN_MEMORY = 16 * 2**20  # a smaller repository never touches the disk


class Texts:
    """Safe to share between threads."""

    def __init__(self) -> None:
        self.size = 0
        self._spans: dict[str, tuple[int, int]] = {}  # each file's offset and length
        self._wide: set[str] = set()  # the files in UTF-16 or UTF-32
        self._left_out: dict[str, bool] = {}  # whether each is binary
        self._store = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - it lives as long as this object
        weakref.finalize(self, self._store.close)
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._spans)

    def has_seen(self, path: str) -> bool:
        return path in self._spans or path in self._left_out

    def is_binary(self, path: str) -> bool:
        return self._left_out.get(path, False)

    def leave_out(self, path: str, *, binary: bool) -> None:
        """Keep only the name of a file that is binary or too large."""
        self._left_out[path] = binary

    def add(self, path: str, data: bytes) -> None:
        if is_binary(data):
            self.leave_out(path, binary=True)
            return
        with self._lock:
            try:
                self._store.seek(self.size)
                self._store.write(data)
                self._store.flush()
            except OSError as error:
                raise ServiceError(f"The repository's text could not be stored: {error.strerror}.") from error
            self._spans[path] = self.size, len(data)
            self.size += len(data)
            if wide_encoding(data):
                self._wide.add(path)

    def get(self, path: str) -> bytes | None:
        with self._lock:
            if path not in self._spans:
                return None
            start, length = self._spans[path]
            self._store.seek(start)
            return self._store.read(length)

    def search(self, words: Collection[str]) -> list[str]:
        """The files that hold any of the words, in whatever encoding."""
        in_utf8 = [word.encode(errors="replace") for word in words]
        in_code_pages = {form for word in words if not word.isascii() for form in _encoded_every_way(word)}

        def holds(path: str) -> bool:
            data = self.get(path) or b""
            # Decoding is slow, so it is kept for the files where the bytes alone cannot tell.
            if path in self._wide or (in_code_pages and not is_utf8(data) and any(f in data for f in in_code_pages)):
                text = decode_source(data)
                return any(word in text for word in words)
            return any(word in data for word in in_utf8)

        with self._lock:
            paths = list(self._spans)
        return sorted(filter(holds, paths))


def _encoded_every_way(word: str) -> set[bytes]:
    forms = set()
    for encoding in set(aliases.values()):
        with suppress(LookupError, UnicodeError):
            forms.add(word.encode(encoding))
    return forms
