"""A commit's text files, unpacked from GitHub's archive as it arrives. Memory use does not grow with their size."""

import gzip
import io
import tarfile
import tempfile
import threading
import time
import weakref
import zlib
from collections.abc import Collection, Generator, Iterator
from concurrent.futures import Future
from contextlib import closing
from typing import TYPE_CHECKING

from quorum_review.errors import ServiceError
from quorum_review.github.client import Client
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.parallel import in_background
from quorum_review.text import decode_saved, is_binary, wide_encoding

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_MOST_SECONDS = 120
_MOST_TEXT_BYTES = 2**30
_IN_MEMORY = 16 * 2**20


class Texts:
    """Text files laid end to end, in a temporary file once they outgrow `_IN_MEMORY`. Safe between threads."""

    def __init__(self) -> None:
        self.size = 0
        self.binaries: set[str] = set()  # as git tells them, so with the files in UTF-16 and UTF-32
        self._left_out: set[str] = set()
        self._spans: dict[str, tuple[int, int]] = {}  # each file's offset and length
        self._store = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - it lives as long as this object
        weakref.finalize(self, self._store.close)
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._spans)

    def has_seen(self, path: str) -> bool:
        return path in self._spans or path in self._left_out

    def leave_out(self, path: str, *, binary: bool) -> None:
        """Keep only the name of a file that is binary or too large."""
        self._left_out.add(path)
        if binary:
            self.binaries.add(path)

    def add(self, path: str, data: bytes) -> None:
        if is_binary(data):
            self.leave_out(path, binary=True)
            if not wide_encoding(data):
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

    def get(self, path: str) -> bytes | None:
        with self._lock:
            if path not in self._spans:
                return None
            start, length = self._spans[path]
            self._store.seek(start)
            return self._store.read(length)

    def search(self, words: Collection[str]) -> list[str]:
        wanted = [word.encode(errors="replace") for word in words]
        with self._lock:
            paths = list(self._spans)
        return sorted(path for path in paths if any(map(self._as_utf8(path).__contains__, wanted)))

    def _as_utf8(self, path: str) -> bytes:
        data = self.get(path) or b""
        return decode_saved(data).encode() if path in self.binaries else data


class Archive:
    """It is fetched once, on a thread that does not keep the process alive. What arrives before a fault is kept."""

    def __init__(self, client: Client, commit: str) -> None:
        self._client, self._commit = client, commit
        self.texts = Texts()
        self._fetch: Future[str | None] | None = None
        self._stopped = False
        self._lock = threading.Lock()

    def start(self) -> Future[str | None]:
        with self._lock:
            self._fetch = self._fetch or in_background(self._run)
            return self._fetch

    def wait(self) -> str | None:
        """The reason, if the archive was not read to its end."""
        return self.start().result()

    def stop(self) -> None:
        self._stopped = True

    def _run(self) -> str | None:
        try:
            with closing(self._chunks()) as chunks:
                self._unpack(gzip.GzipFile(fileobj=_Stream(chunks)))
        except ServiceError as error:
            return str(error)
        except (tarfile.TarError, zlib.error, EOFError, OSError) as error:
            return f"The repository's archive could not be unpacked: {error}."
        return None

    def _chunks(self) -> Generator[bytes, None, None]:
        deadline = time.monotonic() + _MOST_SECONDS
        with closing(self._client.download(f"/tarball/{self._commit}")) as chunks:
            while not self._stopped and time.monotonic() < deadline:
                if (chunk := next(chunks, None)) is None:
                    return
                yield chunk
        raise ServiceError(f"The repository's archive is too large to fetch within {_MOST_SECONDS} seconds.")

    def _unpack(self, unzipped: gzip.GzipFile) -> None:
        with tarfile.open(fileobj=unzipped, mode="r|", encoding="utf-8", errors="replace", bufsize=2**16) as tar:
            for member in tar:
                path = member.name.partition("/")[2]
                if member.issym():
                    self.texts.add(path, member.linkname.encode())
                elif member.isfile() and (file := tar.extractfile(member)):
                    if member.size <= MAX_FILE_BYTES:
                        self.texts.add(path, file.read())
                    else:
                        self.texts.leave_out(path, binary=is_binary(file.read(io.DEFAULT_BUFFER_SIZE)))
                if self.texts.size > _MOST_TEXT_BYTES:
                    raise ServiceError(f"The repository holds more than {_MOST_TEXT_BYTES:,} bytes of text.")


class _Stream(io.RawIOBase):
    """Chunks of bytes, as a file to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._unread = chunks, memoryview(b"")

    def readinto(self, buffer: "WriteableBuffer") -> int:
        self._unread = self._unread or memoryview(next(self._chunks, b""))
        target = memoryview(buffer)
        count = min(len(target), len(self._unread))
        target[:count], self._unread = self._unread[:count], self._unread[count:]
        return count
