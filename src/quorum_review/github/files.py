"""The files of one commit, read through GitHub's API in a few requests."""

import base64
import io
import posixpath
import tarfile
import threading
import zlib
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from quorum_review.errors import ServiceError
from quorum_review.github.client import Client
from quorum_review.limits import MAX_ARCHIVE_BYTES, MAX_FILE_BYTES
from quorum_review.parallel import in_parallel
from quorum_review.repository import MemoryRepository
from quorum_review.text import is_binary

_BATCH = 100
_AT_ONCE = 8  # GitHub's secondary limits count concurrent requests
_SYMLINK = 0o120000


class Entry(NamedTuple):
    oid: str
    symlink: bool


class GitHubFiles:
    """A `Repository`. `near` names the files whose folders matter most, should the tree be too large to list."""

    def __init__(self, client: Client, commit: str, near: Collection[str] = ()) -> None:
        self._client, self.commit, self.near = client, commit, near
        self._tree: dict[str, Entry] | None = None
        self._tree_is_whole = False
        self._blobs: dict[str, bytes | None] = {}
        self._archive: MemoryRepository | ServiceError | None = None
        self._tree_lock, self._blob_lock, self._archive_lock = threading.Lock(), threading.Lock(), threading.Lock()

    def paths(self) -> Sequence[str]:
        return sorted(self.tree())

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        if not self._client.address.token:  # GraphQL serves nobody without a token
            return self._unpacked().read(paths) if paths else {}
        with self._blob_lock:
            listed = self._tree if self._tree_is_whole else None
            wanted = [path for path in set(paths) if path not in self._blobs and (listed is None or path in listed)]
            self._blobs |= self._fetch(wanted)
            return {path: data for path in paths if (data := self._blobs.get(path)) is not None}

    def search(self, words: Collection[str]) -> Sequence[str]:
        if not words:
            return []
        archive = self._unpacked()
        return [path for path in archive.search(words) if not is_binary(archive.files[path])]

    def binaries(self, paths: Collection[str]) -> set[str]:
        """Which of these files are binary, found without fetching them."""
        if not self._client.address.token:
            return {path for path, data in self.read(paths).items() if is_binary(data)}
        return {path for path, blob in self._objects(paths, "... on Blob { isBinary }").items() if blob["isBinary"]}

    def tree(self) -> dict[str, Entry]:
        with self._tree_lock:
            if self._tree is None:
                listing = self._client.get(f"/git/trees/{self.commit}", recursive=1)
                blobs = [item for item in listing["tree"] if item["type"] == "blob"]
                tree = {item["path"]: Entry(item["sha"], int(item["mode"], 8) == _SYMLINK) for item in blobs}
                if listing["truncated"] and self._client.address.token:
                    tree |= self._walk()
                self._tree = tree
                self._tree_is_whole = not listing["truncated"]
            return self._tree

    def _walk(self) -> dict[str, Entry]:
        """Rules live in the folders above the changed files, and anywhere under the dot folders of those."""
        found: dict[str, Entry] = {}
        seen: set[str] = set()
        folders = {"", *(path[:at] for path in self.near for at, letter in enumerate(path) if letter == "/")}
        while folders:
            seen |= folders
            trees = self._objects(folders, "... on Tree { entries { name type mode oid } }")
            entries = {posixpath.join(top, e["name"]): e for top, tree in trees.items() for e in tree["entries"]}
            found |= {
                path: Entry(e["oid"], e["mode"] == _SYMLINK) for path, e in entries.items() if e["type"] == "blob"
            }
            folders = {path for path, entry in entries.items() if entry["type"] == "tree" and "/." in f"/{path}"} - seen
        return found

    def _objects(self, paths: Iterable[str], fields: str) -> dict[str, Any]:
        """A path that is missing, or of another type than `fields` selects, is absent from the result."""

        def ask(batch: Sequence[str]) -> dict[str, Any]:
            names = {f"f{index}": path for index, path in enumerate(batch)}
            selection = " ".join(f"{name}: object(expression: ${name}) {{ {fields} }}" for name in names)
            found = self._client.query(selection, **{name: f"{self.commit}:{path}" for name, path in names.items()})
            return {path: found[name] for name, path in names.items() if found[name]}

        waves = _chunks(_chunks(sorted(paths), _BATCH), _AT_ONCE)
        return {path: item for wave in waves for part in in_parallel(ask, wave) for path, item in part.items()}

    def _fetch(self, paths: Sequence[str]) -> dict[str, bytes | None]:
        blobs = self._objects(paths, "... on Blob { oid byteSize text }")
        small = {path: blob for path, blob in blobs.items() if blob["byteSize"] <= MAX_FILE_BYTES}
        found = dict.fromkeys(paths) | {path: _exact_text(blob) for path, blob in small.items()}
        for wave in _chunks([path for path in small if found[path] is None], _AT_ONCE):
            found.update(zip(wave, in_parallel(lambda path: self._raw(small[path]["oid"]), wave), strict=True))
        return found

    def _raw(self, oid: str) -> bytes:
        return base64.b64decode(self._client.get(f"/git/blobs/{oid}")["content"])

    def _unpacked(self) -> MemoryRepository:
        with self._archive_lock:
            if self._archive is None:
                try:
                    self._archive = _unpack(self._client.download(f"/tarball/{self.commit}", MAX_ARCHIVE_BYTES))
                except ServiceError as error:
                    self._archive = error
            if isinstance(self._archive, ServiceError):
                raise self._archive
            return self._archive


def _chunks(items: Sequence[Any], size: int) -> list[Sequence[Any]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _exact_text(blob: Any) -> bytes | None:
    """GraphQL cuts long files short and alters those that are not UTF-8."""
    text: str = blob["text"] or ""
    data = text.encode(errors="replace")
    return data if len(data) == blob["byteSize"] and "\ufffd" not in text else None


def _unpack(archive: bytes) -> MemoryRepository:
    files, total = {}, 0
    try:
        with tarfile.open(fileobj=io.BytesIO(archive), mode="r|gz", encoding="utf-8") as tar:
            for member in tar:
                if (total := total + member.size + tarfile.BLOCKSIZE) > MAX_ARCHIVE_BYTES:
                    raise ServiceError(f"The repository unpacks to more than {MAX_ARCHIVE_BYTES:,} bytes.")
                path = member.name.partition("/")[2]
                if member.issym():
                    files[path] = member.linkname.encode(errors="replace")
                elif member.isfile() and member.size <= MAX_FILE_BYTES and (file := tar.extractfile(member)):
                    files[path] = file.read()
    except (tarfile.TarError, zlib.error, EOFError) as error:
        raise ServiceError(f"The repository's archive cannot be read: {error}.") from error
    return MemoryRepository(files)
