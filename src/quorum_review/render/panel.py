"""A panel's result as a page of plain text, and that page as a comment, a document or terminal text."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from quorum_review.panel.sitting import RunSummary
from quorum_review.panel.statements import Ground, distinct
from quorum_review.render.escape import json_text, log_text, markdown_text, one_line
from quorum_review.render.json_report import usage_json
from quorum_review.render.markdown import usage_line
from quorum_review.render.panel_prose import Prose
from quorum_review.render.sections import Section, assemble
from quorum_review.render.wording import spending
from quorum_review.text import clip

PANEL_VERSION = 1
_COMMENT_CHARACTERS = 60_000  # leaves room for markers under GitHub's limit
_LONGEST_TITLE = 300
_WIDEST = 110
_MOST_EVIDENCE = 8
_LONGEST_QUOTE = 160
NOTHING_RUN = "Nothing was run: the panel only read."


@dataclass(frozen=True)
class Part:
    title: str
    rows: Sequence[str]
    background: bool = False  # how the answer came about: left out of the terminal and the ADR


@dataclass(frozen=True)
class Page:
    question: str
    answer: Sequence[tuple[str, str]]  # at most four labelled lines
    parts: Sequence[Part]
    notes: Sequence[str]
    conduct: RunSummary


def prose_for(names: Mapping[str, str], material: str) -> Prose:
    """A word that the question or the code itself has, such as a constant named C1, is not taken for an id."""
    return Prose({name: words for name, words in names.items() if not re.search(rf"\b{re.escape(name)}\b", material)})


def evidence_rows(grounds: Iterable[Ground], prose: Prose) -> list[str]:
    """One row for each place that is quoted, then the points whose quote was not found."""
    places: list[Ground] = []
    unverified = []
    for ground in grounds:
        if ground.found is False:
            unverified.append(prose.plain(str(ground)))
        elif ground.found and not any(_overlap(ground, other) for other in places):
            places.append(ground)
    quotes = (clip(ground.quote or "", _LONGEST_QUOTE).replace("`", "'") for ground in places)
    rows = [*(f"{ground.where}: `{quote}`" for ground, quote in zip(places, quotes, strict=True))]
    rows += distinct(unverified, _COMMENT_CHARACTERS)
    more = len(rows) - _MOST_EVIDENCE
    return rows[:_MOST_EVIDENCE] + [f"and {more} more"] * (more > 0)


def _overlap(a: Ground, b: Ground) -> bool:
    same_file = (a.path, a.side) == (b.path, b.side)
    return same_file and max(a.line or 0, b.line or 0) <= min(a.end_line or 0, b.end_line or 0)


def print_result(page: Page, fields: dict[str, Any], format: str) -> None:
    if format == "json":
        print(json_text(fields))
    elif format == "markdown":
        print(log_text(as_comment(page)))
    else:
        print(as_text(page, min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else None))
    if format != "text" and (page.conduct.status == "failed" or page.conduct.usage.waiting):
        print(log_text("\n".join(page.conduct.notes)), file=sys.stderr)


def as_comment(page: Page) -> str:
    """The question and the answer come first. The rest is folded."""
    head = "\n".join([f"### {markdown_text(_title(page))}", *_answer(page)])
    sections = [
        Section(part.title, _bullets(part.rows), importance=-place, folded=True)
        for place, part in enumerate(_parts(page))
    ]
    notes = [f"> {markdown_text(note)}" for note in page.notes]
    foot = usage_line(page.conduct.usage, page.conduct.seconds)
    return assemble("\n\n".join([head, *notes]), sections, foot, _COMMENT_CHARACTERS)


def as_document(page: Page, status: str) -> str:
    """Markdown for a file, with nothing folded."""
    blocks = [f"# {markdown_text(_title(page))}", f"Status: {status}", "\n".join(_answer(page))]
    blocks += map(markdown_text, page.notes)
    for part in _foreground(page):
        blocks += [f"## {part.title}", "\n".join(_bullets(part.rows))]
    return "\n\n".join(blocks) + "\n"


def as_text(page: Page, width: int | None = None) -> str:
    def line(text: str, first: str = "", rest: str = "  ") -> str:
        text = one_line(text)
        if not width:
            return first + text
        return textwrap.fill(text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)

    blocks = [[line(_title(page), rest=""), *(line(f"{label}: {text}") for label, text in page.answer)]]
    blocks += [[part.title, *(line(row, "  - ", "    ") for row in part.rows)] for part in _foreground(page)]
    blocks.append([*map(line, page.notes), line(" · ".join(spending(page.conduct.usage, page.conduct.seconds)))])
    return log_text("\n\n".join(map("\n".join, blocks)))


def as_json(panel: str, conduct: RunSummary, **fields: Any) -> dict[str, Any]:
    head = {"version": PANEL_VERSION, "panel": panel, "status": conduct.status}
    return {
        **head,
        **fields,
        "notes": conduct.notes,
        "usage": usage_json(conduct.usage),
        "seconds": round(conduct.seconds, 3),
    }


def _title(page: Page) -> str:
    return clip(one_line(page.question), _LONGEST_TITLE)


def _answer(page: Page) -> list[str]:
    return [f"- **{label}:** {markdown_text(text)}" for label, text in page.answer]


def _parts(page: Page) -> list[Part]:
    is_cut = _title(page) != one_line(page.question)
    return [Part("The whole question", [page.question] * is_cut), *page.parts]


def _foreground(page: Page) -> list[Part]:
    return [part for part in _parts(page) if part.rows and not part.background]


def _bullets(rows: Sequence[str]) -> list[str]:
    return [f"- {markdown_text(row)}" for row in rows]
