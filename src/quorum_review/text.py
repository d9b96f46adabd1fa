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


def decode_document(data: bytes) -> str:
    """A config, rule or case file as people save it: any Unicode form or Windows-1252, with LF line ends."""
    if encoding := wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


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
    return text if len(text) <= limit else text[: limit - 1].rstrip() + "…"
