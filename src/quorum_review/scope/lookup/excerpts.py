"""The answer to one look-up, and cutting answers to size in a way that says what is missing and how to get it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from quorum_review.scope.view.file_view import shown_path

_LONGEST_LINE = 400
_MOST_NAMED = 12


@dataclass(frozen=True)
class Excerpt:
    path: str
    lines: Sequence[str] = field(repr=False)  # the whole file
    first: int
    last: int
    focus: str = ""  # text that stays in view when a long line is shortened

    def rows(self) -> list[tuple[int, str]]:
        numbers = range(max(self.first, 1), min(self.last, len(self.lines)) + 1)
        return [(number, f"{number}  |{_shortened(self.lines[number - 1], self.focus)}") for number in numbers]


@dataclass(frozen=True)
class Answer:
    need: str
    remark: str = ""  # comes first, and is never cut
    excerpts: Sequence[Excerpt] = ()

    def text(self, limit: int) -> str:
        """About `limit` characters at most."""
        parts = [f"## {shown_path(self.need)}", *filter(None, [self.remark])]
        room = limit - sum(map(len, parts))
        for index, excerpt in enumerate(self.excerpts):
            same_file = index and self.excerpts[index - 1].path == excerpt.path
            parts.append("..." if same_file else f"### {shown_path(excerpt.path)} ({len(excerpt.lines)} lines)")
            room -= len(parts[-1])
            for number, row in excerpt.rows():
                if (room := room - len(row) - 1) < 0:
                    return "\n".join([*parts, _what_was_cut(excerpt, number, self.excerpts[index + 1 :])])
                parts.append(row)
        return "\n".join(parts)


def fitted(answers: Sequence[Answer], each: int, together: int) -> str:
    """Short answers are whole, and the long ones share the room that those leave."""
    texts = [answer.text(each) for answer in answers]
    for turn, index in enumerate(sorted(range(len(texts)), key=lambda index: len(texts[index]))):
        share = together // (len(texts) - turn)
        if len(texts[index]) > share:
            texts[index] = answers[index].text(share)
        together -= len(texts[index])
    return "\n\n".join(texts)


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown_path, names[:most])) + more


def _what_was_cut(excerpt: Excerpt, number: int, later: Sequence[Excerpt]) -> str:
    rest = f"{shown_path(excerpt.path)}:{number}-{min(excerpt.last, len(excerpt.lines))}"
    others = [f"{other.path}:{max(other.first, 1)}-{other.last}" for other in later]
    also = f" Also not shown: {some_of(others)}." if others else ""
    return f"[Cut here for length. Ask for `{rest}` to read on.{also}]"


def _shortened(text: str, focus: str) -> str:
    text = text.removesuffix("\r")
    if len(text) <= _LONGEST_LINE:
        return text
    start = max(text.find(focus) - _LONGEST_LINE // 2, 0)
    return f"{'…' * bool(start)}{text[start : start + _LONGEST_LINE]}… [a line of {len(text):,} characters]"
