"""The files of one commit, read through GitHub's API in a few requests, however large the repository is."""

import threading
import weakref
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from quorum_review.errors import ServiceError
from quorum_review.github.api.client import Client
from quorum_review.github.api.git_objects import (
    BLOB,
    MOST_SINGLE_BLOBS,
    Entry,
    Tree,
    download_blobs,
    exact_text,
    has_id,
    select,
)
from quorum_review.github.remote.archive import Archive
from quorum_review.github.remote.search import Search
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.path_kinds import extension, is_settings, is_source
from quorum_review.text import is_binary


class GitHubFiles:
    """A `Repository` and a `Remote`.

    With `near`, a tree that is too large for one request is listed only around those paths, which is enough for rules.
    """

    def __init__(self, client: Client, commit: str, near: Collection[str] | None = None) -> None:
        self._client, self.commit, self.near = client, commit, near
        self.wanted_later: Collection[str] = ()  # fetched with the first files that are read, to save a request
        self._tree = Tree(client, commit)
        self._archive = Archive(client, commit)
        self._search = Search(client, commit, self._tree, self._archive)
        self._blobs: dict[str, bytes | None] = {}
        self._described: dict[str, Any] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self._archive.stop)

    def paths(self) -> Sequence[str]:
        return sorted(self._listing())

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        with self._lock:
            if wanted := set(paths) - self._blobs.keys():
                wanted |= set(self.wanted_later) - self._blobs.keys()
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

    def sizes(self, paths: Collection[str]) -> dict[str, int]:
        """Found without fetching the files. One that is missing is absent from the result."""
        if not self._client.address.token:
            return {path: entry.size for path in paths if (entry := self._tree.everything().get(path))}
        return {path: blob["byteSize"] for path, blob in self._describe(paths).items()}

    def binaries(self, paths: Collection[str]) -> set[str]:
        """Which of these files are binary. GitHub says so of UTF-16 text too, so those that may be text are fetched.

        Where the name does not tell, a sample is fetched, and then the rest of each extension that proved to be text.
        """
        if not self._client.address.token:
            if paths:
                self._archive.wait()
            return set(filter(self._archive.texts.is_binary, paths))
        said = [path for path, blob in self._describe(paths).items() if blob["isBinary"]]
        likely_text = [path for path in said if is_source(path) or (is_settings(path) and extension(path))]
        others = sorted(set(said) - set(likely_text))
        sample = self.read([*likely_text, *others[:MOST_SINGLE_BLOBS]])
        text_kinds = {extension(path) for path, data in sample.items() if not is_binary(data)}
        fetched = sample | self.read([path for path in others if extension(path) in text_kinds])
        return {path for path in said if path not in fetched or is_binary(fetched[path])}

    def _describe(self, paths: Collection[str]) -> dict[str, Any]:
        with self._lock:
            new = set(paths) - self._described.keys()
            self._described |= select(self._client, self.commit, new, "... on Blob { byteSize isBinary }")
            found = {path: self._described[path] for path in paths if path in self._described}
            self._blobs |= {path: None for path, blob in found.items() if blob["byteSize"] > MAX_FILE_BYTES}
            return found

    def _listing(self) -> Mapping[str, Entry]:
        return self._tree.everything() if self.near is None else self._tree.around(self.near)

    def _fetch(self, paths: Collection[str]) -> dict[str, bytes]:
        unlisted = [] if self._tree.is_whole else [path for path in paths if path not in self._tree.known]
        listed = self._listed_ids(paths)
        found = self._already_unpacked(listed)
        blobs = select(self._client, self.commit, {*listed, *unlisted} - found.keys(), BLOB)
        small = {path: blob for path, blob in blobs.items() if blob["byteSize"] <= MAX_FILE_BYTES}
        found |= {path: data for path, blob in small.items() if (data := exact_text(blob)) is not None}
        inexact = {path: blob["oid"] for path, blob in small.items() if path not in found}
        if len(inexact) > MOST_SINGLE_BLOBS:  # as in a project that is all in a legacy code page
            self._archive.wait()
        found |= self._already_unpacked(inexact)
        return found | download_blobs(self._client, {path: oid for path, oid in inexact.items() if path not in found})

    def _fetch_without_token(self, paths: Collection[str]) -> dict[str, bytes]:
        """GraphQL serves nobody without a token, and REST only 60 requests an hour, so the archive comes first."""
        known, failure = self._tree.everything(), self._archive.wait()
        listed = self._listed_ids(paths)
        unlisted = {path: self._archive.texts.get(path) for path in paths if path not in known}
        found = self._already_unpacked(listed) | {path: data for path, data in unlisted.items() if data is not None}
        rest = {path: oid for path, oid in listed.items() if path not in found}
        if failure and len(rest) > MOST_SINGLE_BLOBS:
            raise ServiceError(failure)
        return found | download_blobs(self._client, rest)

    def _listed_ids(self, paths: Collection[str]) -> dict[str, str]:
        """The object ids of those that have been listed and are not too large."""
        known = self._tree.known
        return {path: known[path].oid for path in paths if path in known and known[path].size <= MAX_FILE_BYTES}

    def _already_unpacked(self, oids: Mapping[str, str]) -> dict[str, bytes]:
        """Only copies that match their object id, since an archive applies `eol` and `export-subst` attributes."""
        copies = {path: self._archive.texts.get(path) for path in oids}
        return {path: data for path, data in copies.items() if data is not None and has_id(data, oids[path])}
