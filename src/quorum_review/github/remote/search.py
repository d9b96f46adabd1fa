"""Searching a commit on GitHub. The archive gives most of its text, and the files that it lacks are fetched by name."""

import threading
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate

from quorum_review.errors import ServiceError
from quorum_review.github.api.client import Client
from quorum_review.github.api.git_objects import BLOB, MOST_SINGLE_BLOBS, Tree, download_blobs, exact_text, select
from quorum_review.github.remote.archive import Archive
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.path_kinds import has_binary_name, is_source, left_out_by_path
from quorum_review.scope.select.files import priority

_MOST_NAMED_FILES = 3000
_MOST_NAMED_BYTES = 32 * 2**20
_SLOW_ARCHIVE_BYTES = 200 * 2**20


class Search:
    """The first use gathers the text, and waits for it. Safe between threads."""

    def __init__(self, client: Client, commit: str, tree: Tree, archive: Archive) -> None:
        self._client, self._commit, self._tree, self._archive = client, commit, tree, archive
        self._texts = archive.texts
        self._lock = threading.Lock()

    def files_holding(self, words: Collection[str]) -> Sequence[str]:
        """It fails only if no text at all could be fetched."""
        if (gap := self.gap()) and not self._texts:
            raise ServiceError(gap)
        return self._texts.search(words)

    def gap(self) -> str | None:
        """Why some text files are not searched, if that is so."""
        with self._lock:
            return self._gap

    @cached_property
    def _gap(self) -> str | None:
        try:
            return self._gather()
        except ServiceError as error:
            return self._archive.wait() or str(error)

    def _gather(self) -> str | None:
        """The archive lacks the files that are marked `export-ignore`, and all the later ones if it breaks off."""
        self._archive.start()
        is_large = sum(entry.size for entry in self._tree.everything().values()) > _SLOW_ARCHIVE_BYTES
        if is_large and self._tree.is_whole and self._within_bounds(self._missing()):
            self._fetch_by_name(self._missing())  # the archive is nearly all assets, so this is the quicker way
            if not self._missing():
                self._archive.stop()
                return None
        failure = self._archive.wait()
        self._fetch_by_name(self._most_useful(self._missing()))
        if missing := self._missing():
            return failure or f"The repository's archive lacks {len(missing):,} of its files."
        return None if self._tree.is_whole else failure or "The repository has more files than GitHub lists."

    def _missing(self) -> list[str]:
        """The files that may be text and have not arrived."""
        unseen = ((path, entry) for path, entry in self._tree.known.items() if not self._texts.has_seen(path))
        return [path for path, entry in unseen if entry.size <= MAX_FILE_BYTES and not has_binary_name(path)]

    def _within_bounds(self, paths: Sequence[str]) -> bool:
        return len(self._most_useful(paths)) == len(paths)

    def _most_useful(self, paths: Sequence[str]) -> list[str]:
        """As many as may be fetched by name, the project's own source first."""
        most = _MOST_NAMED_FILES if self._client.address.token else MOST_SINGLE_BLOBS
        best = sorted(paths, key=lambda path: (bool(left_out_by_path(path)), not is_source(path), priority(path)))
        totals = accumulate(self._tree.known[path].size for path in best[:most])
        return [path for path, total in zip(best, totals, strict=False) if total <= _MOST_NAMED_BYTES]

    def _fetch_by_name(self, paths: Sequence[str]) -> None:
        singly = self._fetch_in_batches(paths) if self._client.address.token else paths
        oids = {path: self._tree.known[path].oid for path in singly[:MOST_SINGLE_BLOBS]}
        for path, data in download_blobs(self._client, oids).items():
            self._texts.add(path, data)

    def _fetch_in_batches(self, paths: Sequence[str]) -> list[str]:
        """The result names those that GraphQL cannot give: long ones, legacy code pages, and source in UTF-16."""
        inexact = []
        for path, blob in select(self._client, self._commit, paths, BLOB).items():
            if (data := exact_text(blob)) is not None:
                self._texts.add(path, data)
            elif blob["byteSize"] > MAX_FILE_BYTES or (blob["text"] is None and not is_source(path)):
                self._texts.leave_out(path, binary=blob["text"] is None)
            else:
                inexact.append(path)
        return inexact
