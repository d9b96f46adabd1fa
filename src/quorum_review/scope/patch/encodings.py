"""Making the diff of a file that is not UTF-8 readable."""

import re
from collections.abc import Sequence
from dataclasses import replace

from quorum_review.repository import Repository
from quorum_review.scope.change import FileDiff, Line
from quorum_review.scope.patch.hunks import between
from quorum_review.scope.patch.repair import kept_bytes
from quorum_review.text import (
    decode_lines,
    decode_source,
    is_binary,
    is_cr_only,
    is_utf8,
    source_encoding,
    split_lines,
    wide_encoding,
)

_UNDECODED = re.compile("[\0\udc80-\udcff]")


def decoded(files: Sequence[FileDiff], around: Repository) -> tuple[FileDiff, ...]:
    """Files whose lines still hold their raw bytes, as text. The whole file tells its code page better than a hunk."""
    raw = {file.path for file in files if _UNDECODED.search(file.text) or _is_one_cr_line(file)}
    whole = around.read(raw) if raw else {}
    return tuple(_decoded(file, whole.get(file.path, b"")) if file.path in raw else file for file in files)


def _is_one_cr_line(file: FileDiff) -> bool:
    new = [line for line in file.hunks[0] if line.new] if len(file.hunks) == 1 else []
    return len(new) == 1 and new[0].new == 1 and is_cr_only(new[0].text)


def _decoded(file: FileDiff, whole: bytes) -> FileDiff:
    lines = [line for hunk in file.hunks for line in hunk]
    data = b"\n".join(kept_bytes(line.text) for line in lines)
    if data.count(0) * 100 > len(data) or _is_one_cr_line(file):  # git did not cut these where their lines end
        return replace(file, kind="binary", hunks=())
    encoding = source_encoding(data if is_utf8(whole) or wide_encoding(whole) else whole)
    texts: dict[Line, str] = {}
    # Each side by itself, as the change may be what converts the file.
    for side in ([line for line in lines if line.old], [line for line in lines if line.new]):
        texts.update(zip(side, decode_lines([kept_bytes(line.text) for line in side], encoding), strict=True))
    hunks = tuple(tuple(line._replace(text=texts[line]) for line in hunk) for hunk in file.hunks)
    return replace(file, hunks=hunks, verbatim=all(is_utf8(kept_bytes(line.text)) for line in lines if line.new))


def is_garbled(file: FileDiff) -> bool:
    """Whether its lines were read as UTF-8 that ends in LF, and were something else."""
    return bool(re.search("[\0\ufffd]", file.text)) or _is_one_cr_line(file)


def is_plain_utf8(data: bytes) -> bool:
    return is_utf8(data) and _has_lf_lines(data)


def _has_lf_lines(data: bytes) -> bool:
    """Whether git's line numbers are those of the decoded text."""
    return not wide_encoding(data) and (b"\n" in data or b"\r" not in data[:-1])


def from_contents(file: FileDiff, before: bytes | None, after: bytes | None) -> FileDiff:
    """The file with readable hunks, or marked as binary. It is unchanged if a version that it needs is None.

    Hunks that it already has keep their shape, so that comments can be anchored to them.
    """
    before = b"" if file.status == "added" else before
    after = b"" if file.status == "removed" else after
    latest = before if file.status == "removed" else after
    if latest is not None and is_binary(latest):
        return replace(file, kind="binary", hunks=(), unreadable=None, oversize=False)
    if before is None or after is None:
        return file
    old, new = ([] if is_binary(data) else split_lines(decode_source(data)) for data in (before, after))
    file = replace(file, kind="text", unreadable=None, oversize=False, verbatim=is_plain_utf8(after))
    if not file.hunks or not _has_lf_lines(before) or not _has_lf_lines(after):
        return replace(file, hunks=between(old, new), commentable=file.commentable and not file.hunks)

    def readable(line: Line) -> Line:
        lines, number = (new, line.new) if line.new else (old, line.old or 0)
        return line._replace(text=lines[number - 1]) if 0 < number <= len(lines) else line

    return replace(file, hunks=tuple(tuple(map(readable, hunk)) for hunk in file.hunks))
