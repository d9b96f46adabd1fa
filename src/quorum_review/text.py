"""Turning bytes into text and text into lines."""

import codecs
import math
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ACCENTS = rb"(?<![\x80-\xff])[\x80-\xff]{1,3}(?![\x80-\xff])"
_WHOLE_WORDS = rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]+(?![A-Za-z])"
# The code pages that source is found in, the commonest first, each with the bytes that its everyday text is made of.
_CODE_PAGES = {
    "cp1252": _ACCENTS,
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp1251": _WHOLE_WORDS,
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "big5": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
    "euc_jp": rb"[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe]",
    **dict.fromkeys(("cp1250", "cp1254"), _ACCENTS),
    **dict.fromkeys(("cp1253", "cp1255", "cp1256", "cp874", "koi8_r", "cp866"), _WHOLE_WORDS),
}
_HEAD_START = 0.02  # in the detector's score, for each place higher in that list
_SAMPLE_LINES = 200
_NOT_BY_CHANCE = 6  # a shorter run of another code page's characters may happen to be valid UTF-8
_STRAY = re.compile("[\udc80-\udcff]+")
_DECLARATION = re.compile(rb"(?:coding[:=]|charset[= ]) ?[\"']?([-\w]+)")
_ASCII = bytes(range(32, 127)) + b"\n"
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f\ufffd]")


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 form that the bytes are in, by their mark or by where their NULs lie."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if (
        max(even, odd) > min(len(data), 4000) / 8
        and min(even, odd) * 10 < max(even, odd)
        and 0 in data[:16]
        and len(data) > 3
    ):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode_saved(data: bytes) -> str:
    """Any Unicode form or legacy code page, without a byte-order mark."""
    return _decode(data.removeprefix(codecs.BOM_UTF8)).lstrip("\ufeff")


def _decode(data: bytes) -> str:
    encoding = source_encoding(data)
    if encoding.startswith("utf"):
        return data.decode(encoding, errors="replace")
    return "\n".join(decode_lines(data.split(b"\n"), encoding))


def decode_document(data: bytes) -> str:
    """A config, rule or case file as people save it, with LF line ends."""
    return decode_saved(data).replace("\r\n", "\n").replace("\r", "\n")


def decode_source(data: bytes) -> str:
    """Code in any encoding. UTF-8 keeps its mark, as it does in a diff. CR ends a line only in a file with no LF."""
    text = _decode(data)
    return text.replace("\r", "\n") if is_cr_only(text) else text


def is_cr_only(text: str) -> bool:
    """Whether lines end as on the classic Mac. Git takes such a file for one line."""
    return "\n" not in text and "\r" in text[:-1]


def decode_lines(lines: Sequence[bytes], encoding: str) -> list[str]:
    """Lines of a file in this encoding. Some may be UTF-8 all the same, if two editors have written to it."""
    beyond_ascii = [line for line in lines if not line.isascii()]
    trusted = encoding == "cp1252" or 2 * sum(map(is_utf8, beyond_ascii)) > len(beyond_ascii)

    def decoded(line: bytes) -> str:
        valid, stray = _utf8_counts(line)
        if valid > 2 * stray and (trusted or valid >= _NOT_BY_CHANCE):
            return _STRAY.sub(_as_western, line.decode(errors="surrogateescape"))
        return line.decode(encoding, errors="replace")

    return [line.decode() if line.isascii() else decoded(line) for line in lines]


def _utf8_counts(line: bytes) -> tuple[int, int]:
    """How many characters beyond ASCII are valid UTF-8, and how many bytes are not."""
    text = line.decode(errors="ignore")
    return len(text) - len(text.encode("ascii", errors="ignore")), len(line) - len(text.encode())


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def source_encoding(data: bytes) -> str:
    """The Unicode form that the bytes are in, else the code page that they declare, else the likeliest one."""
    if encoding := wide_encoding(data):
        return encoding
    if is_utf8(data):
        return "utf-8"
    counted = ((line, *_utf8_counts(line)) for line in data.split(b"\n") if not line.isascii())
    foreign = [line for line, valid, stray in counted if stray and (valid <= 2 * stray or valid < 3)]
    if not foreign:
        return "cp1252"  # UTF-8 with a stray byte or two
    sample = b"\n".join(line.strip() for line in foreign[:_SAMPLE_LINES])
    return _declared_encoding(data, sample) or _detected_encoding(sample)


def guessed_encoding(data: bytes) -> str | None:
    """The encoding that `decode_saved` reads the bytes in, unless they are UTF-8 or have a byte-order mark."""
    encoding = source_encoding(data.removeprefix(codecs.BOM_UTF8))
    return None if encoding in ("utf-8", "utf-16", "utf-32") else encoding


def _declared_encoding(data: bytes, sample: bytes) -> str | None:
    """Only a code page that keeps ASCII, and in which the other lines can be read, is believed."""
    if not (found := _DECLARATION.search(data[:500])):
        return None
    try:
        name = codecs.lookup(found[1].decode()).name
        is_code_page = not re.search("escape|utf", name) and _ASCII.decode(name) == _ASCII.decode()
        return name if is_code_page and sample.decode(name) else None
    except (LookupError, ValueError):
        return None


@lru_cache(maxsize=64)
def _detected_encoding(sample: bytes) -> str:
    """The detector alone misjudges a few words, so it chooses only among the code pages whose bytes fit."""
    from charset_normalizer import from_bytes

    # Only the words outside ASCII tell code pages apart; the code around them would drown them out.
    words = b" ".join(word for word in sample.split() if not word.isascii())
    unusual = {name: len(re.sub(usual + rb"|[\0-\x7f]", b"", words)) for name, usual in _CODE_PAGES.items()}
    allowed = min(unusual.values()) + len(words.translate(None, _ASCII)) // 8
    fitting = [name for name in _CODE_PAGES if unusual[name] <= allowed]

    def score(name: str) -> float:
        guess = from_bytes(words, cp_isolation=[name], preemptive_behaviour=False, threshold=9).best()
        return guess.coherence - guess.chaos - _HEAD_START * fitting.index(name) if guess else -math.inf

    return max(fitting, key=score)


def is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def is_binary(data: bytes) -> bool:
    """Git takes any NUL as the sign. UTF-16 text has many, though, and source may hold a stray one."""
    start = data[:8000]
    if b"\0" not in start:
        return False
    text = start.decode(wide_encoding(start) or "utf-8", errors="replace")
    return len(_NOT_TEXT.findall(text)) > max(len(text) // 100, len(text) > 40)


def split_lines(text: str) -> list[str]:
    """Lines as git counts them. `str.splitlines` also breaks at CR, form feed and U+2028, which shifts numbers."""
    return text.removesuffix("\n").split("\n") if text else []


def squash(text: str) -> str:
    """Code without its white space, for comparing quotes."""
    return "".join(text.replace("\ufeff", "").split())


def lines_holding(quote: str, lines: Sequence[str]) -> Iterator[slice]:
    """Each run of lines that holds the quote, white space aside."""
    wanted, texts = squash(quote), list(map(squash, lines))
    joined, ends = "".join(texts), list(accumulate(map(len, texts)))
    start = joined.find(wanted) if wanted else -1
    while start >= 0:
        first = bisect_right(ends, start)
        yield slice(first, bisect_right(ends, start + len(wanted) - 1) + 1)
        start = joined.find(wanted, ends[first])


def estimate_tokens(text: str) -> int:
    """A typical token count for code. It sizes shards and estimates; budgets use a safe upper bound."""
    return len(text) // 3 + 1


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def clip(text: str, limit: int) -> str:
    """Plain text of at most `limit` characters."""
    return text if len(text) <= limit else text[: max(limit - 1, 0)] + "…"[:limit]
