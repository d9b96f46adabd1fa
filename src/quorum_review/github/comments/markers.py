"""Hidden markers: the last line of each of the bot's comments, holding its state.

    <!-- quorum-review:1 KIND SEAL DATA -->
    <!-- quorum-review/NAME:1 KIND SEAL DATA -->

NAME is the `name` input, in lower case and percent-encoded. 1 is the version; a newer one's comment is never edited.
SEAL is the first 8 hex digits of the SHA-256 of the text above the marker, without white space.
DATA is compressed with zlib, then in base64. It is a `State` for a summary, a `Record` for a finding, and for a note
an id, followed by its cost in dollars if it had one.
"""

import base64
import hashlib
import re
import zlib
from dataclasses import dataclass
from typing import Literal
from urllib.parse import quote, unquote

from quorum_review.limits import MAX_STATE_BYTES
from quorum_review.text import squash

VERSION = 1
BODY_LIMIT = 65_536

Kind = Literal["summary", "finding", "note"]

_MARKER = re.compile(r"<!-- quorum-review(?:/([^\s:]+))?:(\d{1,6}) ([a-z]+) (.*) -->")


@dataclass(frozen=True)
class Marker:
    version: int
    kind: str
    text: str  # the comment without its marker
    data: bytes  # empty if it is damaged or of another version
    sealed: bool  # whether `text` is what the marker was written under
    name: str = ""  # of the job that wrote it, in lower case; empty for a job with no name


def with_marker(text: str, kind: Kind, packed: str, name: str = "") -> str:
    job = f"/{quote(name.lower(), safe='')}" if name else ""
    return f"{text.rstrip()}\n\n<!-- quorum-review{job}:{VERSION} {kind} {_seal(text)} {packed} -->"


def room_beside(packed: str, name: str = "") -> int:
    """How many characters of text fit in a comment with this data."""
    return BODY_LIMIT - len(with_marker("", "summary", packed, name))


def find_marker(body: str) -> Marker | None:
    """Only a whole last line counts: one that is quoted, or followed by anything, does not."""
    text, _, last = body.rstrip().rpartition("\n")
    if not (found := _MARKER.fullmatch(last)):
        return None
    version, (seal, _, packed) = int(found[2]), found[4].partition(" ")
    data = _unpack(packed) if version == VERSION else b""
    return Marker(version, found[3], text.rstrip(), data, seal == _seal(text), unquote(found[1] or ""))


def _seal(text: str) -> str:
    return hashlib.sha256(squash(text).encode(errors="replace")).hexdigest()[:8]


def _unpack(packed: str) -> bytes:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(packed, validate=True), MAX_STATE_BYTES)
    except (ValueError, zlib.error):
        return b""
    return data if inflater.eof else b""
