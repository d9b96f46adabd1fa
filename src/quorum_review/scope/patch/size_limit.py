"""Reading a diff from a stream, and dropping the lines of each file that is too large before they fill the memory."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO

from quorum_review.errors import UsageError
from quorum_review.limits import MAX_BULK_LINES, MAX_DIFF_BYTES, MAX_FILE_BYTES, MAX_NOTEBOOK_BYTES
from quorum_review.path_kinds import is_notebook, left_out_by_path, may_be_data
from quorum_review.text import wide_encoding

DROPPED = "@@ -0,0 +0,0 @@ too large to read"  # stands for a file's hunks

_CHUNK = 2**20
_LONGEST_HEADER = 2**14
_SMALL = 2**15  # a bulk file up to this size is always read
_COLOUR = rb"(?:\x1b\[[0-9;]*m)*"
_NAMES = re.compile(rb"%b--- ([^\n]*)\n%b\+\+\+ ([^\n]*)\n(?=%b@@ -\d)" % (_COLOUR, _COLOUR, _COLOUR))
_OTHER_START = rb"diff |Index: |From |commit |Only in |Binary files? |Files |Property changes |\*+ |GIT binary patch"
_BOUNDARY = re.compile(rb"\n(?![+ ])(?=%b|%b(?:%b))" % (_NAMES.pattern, _COLOUR, _OTHER_START))


def trimmed(stream: IO[bytes], source: str) -> bytes:
    """The diff, with `DROPPED` for the hunks of such files. UTF-16 comes out as UTF-8. `source` names it in errors."""
    kept: list[bytes] = []
    total, bulk_lines, largest = 0, 0, (0, "")
    for part, is_whole in _parts(_chunks(stream)):
        if names := _NAMES.match(part):
            path = _path(names)
            is_bulk = len(part) > _SMALL and (left_out_by_path(path) or may_be_data(path))
            lines = part.count(b"\n") if is_bulk else 0
            if is_whole and bulk_lines + lines <= MAX_BULK_LINES:
                bulk_lines, largest = bulk_lines + lines, max(largest, (len(part), path))
            else:
                part = names[0] + DROPPED.encode() + b"\n"
        kept.append(part)
        total += len(part)
        check_size(total, f"{source}, whose largest file is {largest[1]}," if largest[1] else source)
    return b"".join(kept)


def check_size(size: int, source: str) -> None:
    if size > MAX_DIFF_BYTES:
        raise UsageError(f"{source} is over the limit of {MAX_DIFF_BYTES >> 20} MiB for a diff; review it in parts")


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    first = stream.read(_CHUNK)
    chunks = chain([first], iter(lambda: stream.read(_CHUNK), b""))
    encoding = wide_encoding(first)
    return (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace")) if encoding else chunks


def _parts(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """Each file's hunks and each stretch of other text, cut at its limit, and whether it is whole."""
    part, is_whole = bytearray(), True
    for piece, is_last in _pieces(chunks):
        if is_whole:
            part += piece
            is_whole = len(part) <= min(MAX_FILE_BYTES, MAX_DIFF_BYTES) or len(part) <= _limit(part)
        if is_last or len(part) > MAX_DIFF_BYTES:
            is_binary = part.startswith(b"GIT binary patch")
            yield b"GIT binary patch\n" if is_binary else bytes(part), is_whole
            part, is_whole = bytearray(), True


def _limit(part: bytearray) -> int:
    if names := _NAMES.match(bytes(part[:_LONGEST_HEADER])):
        return MAX_NOTEBOOK_BYTES if is_notebook(_path(names)) else MAX_FILE_BYTES
    return 0 if part.startswith(b"GIT binary patch") else MAX_DIFF_BYTES


def _pieces(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """The stream in pieces, and whether each ends a part. The end of a chunk waits, as it may hold half a header."""
    waiting = b""
    for chunk in chain(filter(None, chunks), [b""]):
        data, start = waiting + chunk, 0
        end = max(len(data) - _LONGEST_HEADER, 0) if chunk else len(data)
        for boundary in _BOUNDARY.finditer(data):
            if boundary.end() <= end:
                yield data[start : boundary.end()], True
                start = boundary.end()
        yield data[start:end], not chunk
        waiting = data[end:]


def _path(names: re.Match[bytes]) -> str:
    """Near enough to tell the kind of file; `scope.diff` reads the exact name."""
    old, new = (re.split(rb"[\t\r\x1b]", name)[0].strip(b'" ').decode(errors="replace") for name in names.groups())
    return old.removeprefix("a/") if new == "/dev/null" else new.removeprefix("b/")
