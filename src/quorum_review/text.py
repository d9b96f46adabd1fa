"""Turning bytes into text and text into lines."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 form that the bytes are in, by their mark or by where their NULs lie."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd and 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if odd and 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return None


def decode_saved(data: bytes) -> str:
    """Any Unicode form. A line that is not UTF-8 is read as Windows-1252, which leaves the other lines whole."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, errors="replace").lstrip("\ufeff")
    return "\n".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).split(b"\n"))).lstrip("\ufeff")


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def decode_document(data: bytes) -> str:
    """A config, rule or case file as people save it, with LF line ends."""
    return decode_saved(data).replace("\r\n", "\n").replace("\r", "\n")


def decode_source(data: bytes) -> str:
    """Code, decoded as GitHub decodes its patches, so that the two compare equal."""
    return data.decode("utf-8", errors="replace")


def is_binary(data: bytes) -> bool:
    return b"\0" in data[:8000]


def split_lines(text: str) -> list[str]:
    """Lines as git counts them. `str.splitlines` also breaks at CR, form feed and U+2028, which shifts numbers."""
    return text.removesuffix("\n").split("\n") if text else []


def squash(text: str) -> str:
    """Code without its white space, for comparing quotes."""
    return "".join(text.replace("\ufeff", "").split())


def estimate_tokens(text: str) -> int:
    """A typical token count for code. It sizes shards and estimates; budgets use a safe upper bound."""
    return len(text) * 2 // 7 + 1


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def clip(text: str, limit: int) -> str:
    """Plain text of at most `limit` characters."""
    return text if len(text) <= limit else text[: max(limit - 1, 0)] + "…"[:limit]
