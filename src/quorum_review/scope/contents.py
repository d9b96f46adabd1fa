"""Getting a file's diff from its two versions, where git or GitHub gave none or an unreadable one."""

from dataclasses import replace

from quorum_review.scope.change import FileDiff, Line
from quorum_review.scope.hunks import between
from quorum_review.text import decode_source, is_binary, is_utf8, split_lines, wide_encoding


def is_garbled(file: FileDiff) -> bool:
    """Whether its lines were decoded as UTF-8 and were something else."""
    return any("\ufffd" in line.text or "\0" in line.text for hunk in file.hunks for line in hunk)


def is_plain_utf8(data: bytes) -> bool:
    return is_utf8(data) and not wide_encoding(data)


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
    if not file.hunks or wide_encoding(before) or wide_encoding(after):
        return replace(file, hunks=between(old, new), commentable=file.commentable and not file.hunks)

    def readable(line: Line) -> Line:
        lines, number = (new, line.new) if line.new else (old, line.old or 0)
        return line._replace(text=lines[number - 1]) if 0 < number <= len(lines) else line

    return replace(file, hunks=tuple(tuple(map(readable, hunk)) for hunk in file.hunks))
