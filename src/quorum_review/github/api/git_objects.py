"""Git objects of one commit, asked for by path, a hundred to a request."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from quorum_review.github.api.client import Client
from quorum_review.parallel import in_parallel

AT_ONCE = 8  # GitHub's secondary limits count concurrent requests
MOST_SINGLE_BLOBS = 20  # how many files are worth a request each, where there is another way or they can be spared
BLOB = "... on Blob { oid byteSize text }"  # the fields that `exact_text` needs
_BATCH = 100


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
