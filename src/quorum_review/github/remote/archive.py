"""A commit's text files, unpacked from GitHub's archive as it arrives."""

import gzip
import io
import tarfile
import threading
import time
import zlib
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from contextlib import closing

from quorum_review.errors import ServiceError
from quorum_review.github.api.client import Client
from quorum_review.limits import MAX_ARCHIVE_BYTES, MAX_FILE_BYTES
from quorum_review.parallel import in_background
from quorum_review.scope.lookup.text_store import Texts
from quorum_review.text import is_binary

_MOST_SECONDS = 120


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
                if self.texts.size > MAX_ARCHIVE_BYTES:
                    raise ServiceError(f"The repository holds more than {MAX_ARCHIVE_BYTES:,} bytes of text.")


class _Stream(io.RawIOBase):
    """Chunks of bytes, as a file to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._unread = chunks, io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if data := self._unread.read(size):
            return data
        self._unread = io.BytesIO(next(self._chunks, b""))
        return self._unread.read(size)
