"""Text from a model, a pull request or a path stays text wherever it is written.

Markdown that is printed can land in an Actions log, so it also goes through `log_text`.
"""

import json
import re

# GitHub finds mentions, references and bare URLs after parsing, where a backslash is gone. This survives.
_BREAK = "\u200b"
_ELLIPSIS = "…"
_FOLD_END = "\n\n</details>"

# Controls other than tab and LF, line separators, bidi controls, lone surrogates and invisible tag characters.
_HIDDEN = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\U000e0000-\U000e007f]"
)
_ZERO_WIDTH = r"\u00ad\u200b-\u200d\u2060\ufeff"
_COMMAND = re.compile(
    rf"^(?:[^\S\n]|[{_ZERO_WIDTH}])*+:(?=[{_ZERO_WIDTH}]*:)|#[{_ZERO_WIDTH}]*#(?=[{_ZERO_WIDTH}]*\[)", re.MULTILINE
)

_SPAN = re.compile(r"(?<!`)(`{1,8})(?!`)(.+?)(?<!`)\1(?!`)")
_AFTER_WHOLE_PIECES = re.compile(r"((?:\\.|[^`<\\]|(`++).+?(?<!`)\2(?!`))*).*")  # escapes, characters and spans
_FENCE = re.compile(r"(`{3,}+)[^`]*|(~{3,}+).*")
_BULLET = re.compile(r"(?:[-*+]|\d{1,3}[.)]) (?=\S)")
_BLOCK_START = re.compile(r"^(?:\d+(?=[.)](?: |$))|(?=[-+=:>#]|/review))", re.IGNORECASE)
_PUNCTUATION = re.compile(
    r"""
      (?P<harmless> (?<=[^\W_])_++(?=[^\W_]) | (?<=\ )\*(?=\ ) )  # snake_case, a * b
    | \\(?![^\W_]) | [`*_~\[\]|] | \$(?=[^$]*\$)
    """,
    re.VERBOSE,
)
_HTML = re.compile(r"&(?=#?\w+;)|<(?!=? )|(?<=--)>|(?<=--!)>")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_AUTOLINK = re.compile(r"@(?=\S)|#(?=\d)|(?<![a-z])GH-(?=\d)|:(?=//)|www(?=\.)|(?<![\w:]):(?=[\w+-]+:)", re.IGNORECASE)
_MOST_TICKS = 64  # GitHub's parser opens no span with over 80 backticks, and counts a fence only up to 255
_LIVE_IN_CODE = re.compile(rf"<(?=!--)|--(?=!?>)|(?:```|~~~)(?=suggestion)|`{{{_MOST_TICKS}}}(?=`)", re.IGNORECASE)
_COMMAND_IN_BLOCK = re.compile(r"^[ \t]*(?=/review)", re.IGNORECASE | re.MULTILINE)


def printable(text: str) -> str:
    """Text with LF line ends, in which characters that act rather than show are spelled out."""
    return _HIDDEN.sub(lambda hidden: ascii(hidden[0])[1:-1], text.replace("\r\n", "\n"))


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def log_text(text: str) -> str:
    """Text that neither a terminal nor the Actions runner takes for a command."""
    return _COMMAND.sub(r"\g<0> ", printable(text))


def json_text(value: object) -> str:
    """ASCII JSON that is safe to print in an Actions log and parses back to the same value."""
    return json.dumps(value, indent=2).replace("##[", "##\\u005b")


def markdown_text(text: str) -> str:
    """One inert line that keeps its `code spans`. It may stand in a heading, a link or a table cell."""
    return _line(one_line(text), in_cell=True)


def markdown_prose(text: str) -> str:
    """Inert paragraphs that keep their `code spans`, flat lists and code blocks."""
    written: list[str] = []
    lines = iter(printable(text).split("\n"))
    for raw in lines:
        line = " ".join(raw.split())
        if fence := _opening_fence(line):
            indent = raw[: len(raw) - len(raw.lstrip())]
            code = []
            for inner in lines:
                if _closes(fence, inner):
                    break
                code.append(inner.removeprefix(indent))
            written.append(code_block("\n".join(code)))
        elif bullet := _BULLET.match(line):
            written.append(bullet[0] + _line(line[bullet.end() :]))
        elif line or (written and written[-1]):
            written.append(_line(line))
    return "\n".join(written).strip()


def code_span(text: str) -> str:
    code = _inert_code(printable(text).replace("\n", "\\n")) or " "
    ticks = "`" * (_longest_ticks(code) + 1)
    pad = " " if "`" in code or (code[0] == code[-1] == " " and code.strip()) else ""
    return f"{ticks}{pad}{code}{pad}{ticks}"


def code_block(text: str, info: str = "") -> str:
    """`info` is the caller's own word, never a model's."""
    code = _COMMAND_IN_BLOCK.sub(rf"\g<0>{_BREAK}", _inert_code(printable(text)))
    return _fenced(code.removesuffix("\n"), info)


def suggestion_block(code: str) -> str | None:
    """A committable suggestion, or None for code that cannot safely be written exactly as it is."""
    shown = code.replace("\r\n", "\n").removesuffix("\r")
    if _HIDDEN.search(shown) or "<!--" in shown or "-->" in shown or _longest_ticks(shown) > _MOST_TICKS:
        return None
    return _fenced(code, "suggestion")


def fit(text: str, limit: int) -> str:
    """Markdown of at most `limit` characters, with no code span, code block or fold left open by the cut."""
    if len(text) <= limit:
        return text
    room = limit
    while room > 0:
        cut = _closed(text[:room])
        if len(cut) <= limit:
            return cut
        room -= len(cut) - limit
    return _ELLIPSIS[: max(limit, 0)]


def _closed(start: str) -> str:
    *lines, last = start.split("\n")
    fence, folds = None, 0
    for line in lines:
        if fence:
            fence = None if _closes(fence, line) else fence
        else:
            fence = _opening_fence(line)
            folds += line.startswith("<details") - line.startswith("</details>")
    last = f"{last}{_ELLIPSIS}\n{fence}" if fence else _AFTER_WHOLE_PIECES.sub(rf"\1{_ELLIPSIS}", last, count=1)
    return "\n".join([*lines, last]) + _FOLD_END * folds


def _opening_fence(line: str) -> str | None:
    fence = _FENCE.fullmatch(line)
    return (fence[1] or fence[2]) if fence else None


def _closes(fence: str, line: str) -> bool:
    return line.strip().startswith(fence) and not line.strip().strip(fence[0])


def _line(line: str, *, in_cell: bool = False) -> str:
    pieces, done = [], 0
    for span in _SPAN.finditer(line):
        code = span[2].strip()
        # A table is split at its pipes before code spans are read.
        shown = f"<code>{_words(code)}</code>" if in_cell and "|" in code else code_span(code)
        pieces += [_words(line[done : span.start()]), shown]
        done = span.end()
    return _BLOCK_START.sub(r"\g<0>\\", "".join(pieces) + _words(line[done:]))


def _words(text: str) -> str:
    text = _PUNCTUATION.sub(lambda mark: mark["harmless"] or "\\" + mark[0], text)
    text = _HTML.sub(lambda mark: _ENTITIES[mark[0]], text)
    return _AUTOLINK.sub(rf"\g<0>{_BREAK}", text)


def _inert_code(code: str) -> str:
    """Markers and commands are looked for in a comment's source, where being code is no protection."""
    return _LIVE_IN_CODE.sub(rf"\g<0>{_BREAK}", code)


def _longest_ticks(code: str) -> int:
    return max(map(len, re.findall("`+", code)), default=0)


def _fenced(code: str, info: str) -> str:
    fence = "`" * max(3, _longest_ticks(code) + 1)
    return f"{fence}{info}\n{code}\n{fence}" if code else f"{fence}{info}\n{fence}"
