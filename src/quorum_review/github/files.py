"""The files of one commit, read through GitHub's API in a few requests, however large the repository is."""

import hashlib
import threading
import weakref
from collections.abc import Collection, Mapping, Sequence

from quorum_review.errors import ServiceError
from quorum_review.github.archive import Archive
from quorum_review.github.client import Client
from quorum_review.github.objects import BLOB, MOST_SINGLE_BLOBS, download_blobs, exact_text, select
from quorum_review.github.search import Search
from quorum_review.github.tree import Entry, Tree
from quorum_review.limits import MAX_FILE_BYTES


class GitHubFiles:
    """A `Repository` and a `Remote`.

    With `near`, a tree that is too large for one request is listed only around those paths, which is enough for rules.
    """

    def __init__(self, client: Client, commit: str, near: Collection[str] | None = None) -> None:
        self._client, self.commit, self.near = client, commit, near
        self._tree = Tree(client, commit)
        self._archive = Archive(client, commit)
        self._search = Search(client, commit, self._tree, self._archive)
        self._blobs: dict[str, bytes | None] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self._archive.stop)

    def paths(self) -> Sequence[str]:
        return sorted(self._listing())

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        with self._lock:
            if wanted := set(paths) - self._blobs.keys():
                fetch = self._fetch if self._client.address.token else self._fetch_without_token
                self._blobs |= dict.fromkeys(wanted) | fetch(wanted)
            return {path: data for path in paths if (data := self._blobs[path]) is not None}

    def search(self, words: Collection[str]) -> Sequence[str]:
        return self._search.files_holding(words) if words else []

    def lists_every_file(self) -> bool:
        self._listing()
        return self._tree.is_whole

    def searches_every_file(self) -> bool:
        return self._search.gap() is None

    def start_fetching(self) -> None:
        self._archive.start()

    def entry(self, path: str, beside: Collection[str] = ()) -> Entry | None:
        """`beside` names other files that may be asked for, so that one request serves them all."""
        return self._tree.known.get(path) or self._tree.around([path, *beside]).get(path)

    def binaries(self, paths: Collection[str]) -> set[str]:
        """Which of these files git takes for binary, found without fetching them."""
        if not self._client.address.token:
            self._archive.wait()
            return self._archive.texts.binaries.intersection(paths)
        blobs = select(self._client, self.commit, paths, "... on Blob { isBinary }")
        return {path for path, blob in blobs.items() if blob["isBinary"]}

    def _listing(self) -> Mapping[str, Entry]:
        return self._tree.everything() if self.near is None else self._tree.around(self.near)

    def _fetch(self, paths: Collection[str]) -> dict[str, bytes]:
        whole, known = self._tree.is_whole, self._tree.known
        possible = [path for path in paths if (known[path].size <= MAX_FILE_BYTES if path in known else not whole)]
        found = self._already_unpacked(possible)
        blobs = select(self._client, self.commit, set(possible) - found.keys(), BLOB)
        small = {path: blob for path, blob in blobs.items() if blob["byteSize"] <= MAX_FILE_BYTES}
        found |= {path: data for path, blob in small.items() if (data := exact_text(blob)) is not None}
        return found | download_blobs(self._client, {path: small[path]["oid"] for path in small.keys() - found.keys()})

    def _fetch_without_token(self, paths: Collection[str]) -> dict[str, bytes]:
        """GraphQL serves nobody without a token, and REST only 60 requests an hour, so the archive comes first."""
        known = self._tree.everything()
        failure = self._archive.wait()
        found = self._already_unpacked(paths)
        if not self._tree.is_whole:
            unlisted = {path: self._archive.texts.get(path) for path in paths if path not in known}
            found |= {path: data for path, data in unlisted.items() if data is not None}
        rest = {p: known[p].oid for p in paths if p not in found and p in known and known[p].size <= MAX_FILE_BYTES}
        if failure and len(rest) > MOST_SINGLE_BLOBS:
            raise ServiceError(failure)
        return found | download_blobs(self._client, rest)

    def _already_unpacked(self, paths: Collection[str]) -> dict[str, bytes]:
        """Only copies that match their object id: an archive applies `eol` and `export-subst` attributes."""
        known = self._tree.known
        copies = {path: self._archive.texts.get(path) for path in paths if path in known}
        return {path: data for path, data in copies.items() if data is not None and _oid(data) == known[path].oid}


def _oid(data: bytes) -> str:
    return hashlib.sha1(b"blob %d\0%b" % (len(data), data), usedforsecurity=False).hexdigest()
