"""Undoing what terminals, editors and mail do to a patch on its way into a file."""

import binascii
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO

from quorum_review.errors import UsageError
from quorum_review.limits import MAX_DIFF_BYTES
from quorum_review.scope.patch.size_limit import trimmed

_COLOUR = re.compile(r"\x1b\[[0-9;]*[mK]")
_FILE_HEADER = re.compile(r"^(?:diff --git |\+\+\+ ).*", re.MULTILINE)
_MAIL_START = re.compile(r"^(?=From [0-9a-f]{40,64} Mon Sep 17 00:00:00 2001$)", re.MULTILINE)
_MAIL_HEADERS = re.compile(r"\A(?:From .*\n)?(?:[\w-]+:.*\n|[ \t].*\n)+\n")
_DIFFSTAT = re.compile(r"^---\n(?: .*\|.*\n)+ \d+ files? changed", re.MULTILINE)
_SEPARATOR = re.compile(r"^---\n(?!@@|[-+\\])", re.MULTILINE)


def read_input(name: str) -> bytes:
    """A file, or stdin for `-`, up to one byte past the limit for a diff, which is enough to refuse it."""
    return _read(name, lambda stream: stream.read(MAX_DIFF_BYTES + 1))


def read_patch(name: str, source: str) -> bytes:
    """A patch of any size from a file, or from stdin for `-`, without the lines of files that are too large."""
    return _read(name, lambda stream: trimmed(stream, source))


def _read(name: str, reader: Callable[[IO[bytes]], bytes]) -> bytes:
    if name == "-":
        return reader(sys.stdin.buffer)
    try:
        with Path(name).open("rb") as file:
            return reader(file)
    except OSError as error:
        raise UsageError(f"cannot read {name}: {error.strerror}") from error


def keeping_bytes(data: bytes) -> str:
    """Each file in a diff has its own encoding, so bytes that are not UTF-8 are kept until the file is known."""
    return data.decode(errors="surrogateescape")


def kept_bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def clean_patch(data: bytes) -> str:
    text = keeping_bytes(data).lstrip("\ufeff")
    if "\n" not in text:
        text = text.replace("\r", "\n")
    if re.search(r"^\x1b\[", text, re.MULTILINE):
        text = _COLOUR.sub("", text)
    # A CR after a header was added on saving. One after only some lines of code belongs to the code.
    if (header := _FILE_HEADER.search(text)) and header[0].endswith("\r"):
        text = text.replace("\r\n", "\n")
    # Git ends a name's last space with a tab, so a bare one is padding, as a copy from a terminal has.
    if re.search(r"^\+\+\+ [^\t\n]* \n@@ -\d", text, re.MULTILINE):
        text = "\n".join(line.rstrip(" ") for line in text.split("\n"))
    return "".join(_without_message(mail) for mail in _MAIL_START.split(text))


def _without_message(mail: str) -> str:
    """The diff of a mail, without a commit message that may itself quote one."""
    headers = _MAIL_HEADERS.match(mail)
    if not headers or not re.search(r"^Subject:", headers[0], re.MULTILINE):
        return mail
    body = _transfer_decoded(mail[headers.end() :], headers[0].lower())
    start = _DIFFSTAT.search(body) or _SEPARATOR.search(body)
    first_file = _FILE_HEADER.search(body)
    if start and (_FILE_HEADER.search(body, start.end()) or not first_file):
        return body[start.end() :]
    return body


def _transfer_decoded(body: str, headers: str) -> str:
    if "content-transfer-encoding: quoted-printable" in headers:
        return keeping_bytes(binascii.a2b_qp(kept_bytes(body)))
    if "content-transfer-encoding: base64" in headers:
        try:
            return keeping_bytes(binascii.a2b_base64(kept_bytes(body)))
        except binascii.Error as error:
            raise UsageError(f"the patch is a mail whose base64 body is damaged: {error}") from error
    return body
