"""Git objects of one commit: its tree, and blobs that are asked for by path, a hundred to a request."""

import base64
import hashlib
import posixpath
import threading
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from quorum_review.github.api.client import Client
from quorum_review.parallel import in_parallel

AT_ONCE = 8  # GitHub's secondary limits count concurrent requests
MOST_SINGLE_BLOBS = 20  # how many files are worth a request each, where there is another way or they can be spared
BLOB = "... on Blob { oid byteSize text }"  # the fields that `exact_text` needs
_BATCH = 100
_MOST_LISTINGS = 100  # a tenth of what GITHUB_TOKEN may request in an hour
_SYMLINK = 0o120000


def select(client: Client, commit: str, paths: Iterable[str], fields: str) -> dict[str, Any]:
    """GraphQL fields of each path. One that is missing, or of another type than `fields` selects, is left out."""

    def ask(batch: Sequence[str]) -> dict[str, Any]:
        names = {f"f{index}": path for index, path in enumerate(batch)}
        selection = " ".join(f"{name}: object(expression: ${name}) {{ {fields} }}" for name in names)
        found = client.query(selection, **{name: f"{commit}:{path}" for name, path in names.items()})
        return {path: found[name] for name, path in names.items() if found[name]}

    # A path from a model may be anything, and one that git cannot hold would fail its whole batch.
    ordered = sorted(path for path in paths if not path or _is_git_path(path))
    batches = [ordered[start : start + _BATCH] for start in range(0, len(ordered), _BATCH)]
    return {path: item for part in in_parallel(ask, batches, AT_ONCE) for path, item in part.items()}


def _is_git_path(path: str) -> bool:
    return "\0" not in path and {"", ".", ".."}.isdisjoint(path.split("/"))


def exact_text(blob: Any) -> bytes | None:
    """A blob's bytes, if its `text` gives them: GraphQL cuts long files short and alters those that are not UTF-8."""
    text: str = blob["text"] or ""
    data = text.encode(errors="replace")
    return data if has_id(data, blob["oid"]) else None


def has_id(data: bytes, oid: str) -> bool:
    """Whether these are the very bytes of that blob."""
    digest = hashlib.new("sha1" if len(oid) == 40 else "sha256", b"blob %d\0" % len(data), usedforsecurity=False)
    digest.update(data)
    return digest.hexdigest() == oid


def download_blobs(client: Client, oids: Mapping[str, str]) -> dict[str, bytes]:
    """The exact bytes for each path, given its object id. Each costs a request."""
    replies = in_parallel(lambda oid: client.get(f"/git/blobs/{oid}"), oids.values(), AT_ONCE)
    return {path: base64.b64decode(reply["content"]) for path, reply in zip(oids, replies, strict=True)}


class Entry(NamedTuple):
    oid: str
    symlink: bool
    size: int  # 0 where GitHub did not say


class Tree:
    """A commit's files. GitHub cuts a listing short past 100,000 entries or 7 MB; the rest is asked for.

    Each method gives all the files known so far, in a mapping that is never changed. Safe between threads.
    """

    def __init__(self, client: Client, commit: str) -> None:
        self._client, self._commit = client, commit
        self.known: Mapping[str, Entry] = {}
        self.is_whole = False  # whether `known` holds every file
        self._has_first_part = self._was_split = False
        self._subfolders: dict[str, list[str]] = {}  # of the folders that were listed one by one
        self._lock = threading.RLock()

    def everything(self) -> Mapping[str, Entry]:
        """Every file, unless that takes more than `_MOST_LISTINGS` requests."""
        with self._lock:
            self._list_first_part()
            if not self.is_whole and not self._was_split:
                self._was_split = True  # first, so that a failure is not paid for twice
                self.is_whole = self._list_by_subfolder()
            return self.known

    def around(self, paths: Collection[str]) -> Mapping[str, Entry]:
        """At least the folders above these paths, and all that is under their dot folders. Rules live there."""
        if not self._client.address.token:  # GraphQL serves nobody without a token
            return self.everything()
        with self._lock:
            self._list_first_part()
            folders = {"", *(path[:at] for path in paths for at, letter in enumerate(path) if letter == "/")}
            while not self.is_whole and (new := folders - self._subfolders.keys()):
                self._list_folders(new)
                folders = {below for folder in new for below in self._subfolders[folder] if "/." in f"/{below}"}
            return self.known

    def _list_first_part(self) -> None:
        if not self._has_first_part:
            listing = self._client.get(f"/git/trees/{self._commit}", recursive=1)
            self._add({"": listing})
            self._has_first_part, self.is_whole = True, not listing["truncated"]

    def _list_by_subfolder(self) -> bool:
        """Replace each listing that was cut short by those of its subfolders. Says whether that reached every file."""
        cut_short, left, whole = {"": self._commit}, _MOST_LISTINGS, True
        while cut_short and (left := left - len(cut_short)) >= 0:
            shallow = self._listings(cut_short)
            whole = whole and not any(listing["truncated"] for listing in shallow.values())
            subfolders = {path: item["sha"] for path, item in _items(shallow, "tree")}
            if (left := left - len(subfolders)) < 0:
                return False
            deep = self._listings(subfolders, recursive=1)
            cut_short = {folder: oid for folder, oid in subfolders.items() if deep[folder]["truncated"]}
        return whole and not cut_short

    def _listings(self, oids: Mapping[str, str], **parameters: int) -> dict[str, Any]:
        found = in_parallel(lambda oid: self._client.get(f"/git/trees/{oid}", **parameters), oids.values(), AT_ONCE)
        listings = dict(zip(oids, found, strict=True))
        self._add(listings)
        return listings

    def _add(self, listings: Mapping[str, Any]) -> None:
        files = {
            path: Entry(item["sha"], int(item["mode"], 8) == _SYMLINK, item.get("size", 0))
            for path, item in _items(listings, "blob")
        }
        self.known = {**self.known, **files}

    def _list_folders(self, folders: Collection[str]) -> None:
        trees = select(self._client, self._commit, folders, "... on Tree { entries { name type mode oid } }")
        files = {}
        for folder in folders:
            items = {posixpath.join(folder, item["name"]): item for item in trees.get(folder, {}).get("entries", ())}
            self._subfolders[folder] = [path for path, item in items.items() if item["type"] == "tree"]
            for path, item in items.items():
                if item["type"] == "blob":
                    files[path] = Entry(item["oid"], item["mode"] == _SYMLINK, 0)
        self.known = {**files, **self.known}


def _items(listings: Mapping[str, Any], kind: str) -> Iterable[tuple[str, Any]]:
    for folder, listing in listings.items():
        prefix = f"{folder}/" if folder else ""
        yield from ((prefix + item["path"], item) for item in listing["tree"] if item["type"] == kind)
