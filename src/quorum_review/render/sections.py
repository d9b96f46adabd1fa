"""Markdown lists that give up rows, and say how many, until a document fits its limit."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from quorum_review.render.escape import code_block, fit

_FEW = 10  # every list keeps this many rows before any is emptied


@dataclass(frozen=True)
class Section:
    title: str
    rows: Sequence[str]
    importance: int  # the lowest is shortened first
    folded: bool = False
    as_code: bool = False  # the rows are plain text, shown in one block for copying
    long_rows: Sequence[str] = ()  # fuller forms of the leading rows, used while there is room
    dropped: int = 0

    def markdown(self) -> str:
        if not self.rows:
            return ""
        rows = [*self.long_rows, *self.rows[len(self.long_rows) :]][: len(self.rows) - self.dropped]
        blocks = [code_block("\n".join(rows), "text") if self.as_code else "\n".join(rows).strip()] if rows else []
        if self.dropped:
            blocks.append(f"{self.dropped:,}{' more' if rows else ''} not shown for lack of room.")
        if self.folded:
            return "\n\n".join([f"<details><summary>{self.title}</summary>", *blocks, "</details>"])
        return "\n\n".join([f"### {self.title}", *blocks] if self.title else blocks)


def assemble(head: str, sections: Sequence[Section], foot: str, limit: int) -> str:
    """The document with its sections in the given order, in at most `limit` characters."""
    kept = list(sections)
    texts = [section.markdown() for section in kept]

    def document() -> str:
        return "\n\n".join(filter(None, [head, *texts, foot]))

    for floor in (_FEW, 0):
        for index in sorted(range(len(kept)), key=lambda index: kept[index].importance):
            if (excess := len(document()) - limit) <= 0:
                return document()
            kept[index] = _shrink(kept[index], len(texts[index]) - excess, floor)
            texts[index] = kept[index].markdown()
    return fit(document(), limit)


def _shrink(section: Section, room: int, floor: int) -> Section:
    """Give up long forms, then rows down to `floor`, each from the end and no more than needed."""

    def first_to_fit(variant: Callable[[int], Section], most: int) -> Section:
        return variant(bisect_left(range(most), True, key=lambda step: len(variant(step).markdown()) <= room))

    long = len(section.long_rows)
    plain = first_to_fit(lambda step: replace(section, long_rows=section.long_rows[: long - step]), long)
    return first_to_fit(lambda step: replace(plain, dropped=step), max(len(plain.rows) - floor, 0))
