"""Cutting a Markdown file into passages that each make sense alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.tree import SyntaxTreeNode as Node

_FRONT_MATTER = re.compile(r"\A\s*?^---[ \t]*\n(.*?)^(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_MARKUP = re.compile(  # what a group captures is kept
    r"(``.{1,300}?``|`[^`]*`)|<!--.{0,1000}?-->|!\[[^\[\]]*\]\([^()]*\)|\[([^\[\]]*)\]\([^()]*\)"
    r"|(?<![\w/])\*\*([^\s/*.].{0,300}?)(?<![\s/])\*\*"
)
_ONLY_A_LINK = re.compile(r"[\W\d]*\[[^\[\]]*\]\([^()]*\)\W*")
_PREFIX = re.compile(r"^\[(?:[ xX]|![A-Z]+)\] *")  # a task's box, or an alert's label
_POLARITY = re.compile(
    r"\W*((?:things |patterns )?(?:do|don['’]?t|do not|never|always|(?:to )?avoid|prefer|forbidden|(?:not )?allowed"
    r"|bad|good|skip|ignore|anti-?pattern)'?s?|(?:what )?(?:not to|do not|don['’]t|never|always) \w+|.* to avoid)\W*",
    re.IGNORECASE,
)
_LISTS = ("bullet_list", "ordered_list")
_LONGEST_WHOLE = 500  # characters of an item with its sub-items; a longer one is taken apart
_LONGEST_LEAD = 200
_WORDS_IN_PHRASE = 9


@dataclass(frozen=True)
class Passage:
    text: str
    line: int
    headings: tuple[str, ...]  # outermost first
    lead: str = ""  # what introduces it, such as `Never:` or `In migrations:`
    listed: bool = False

    @property
    def sentence(self) -> str:
        return f"{self.lead} {self.text}".strip()


def split_front_matter(text: str) -> tuple[str, str]:
    """The front matter and the body, each behind empty lines that keep its line numbers."""
    found = _FRONT_MATTER.match(text)
    if not found or (found[1].startswith("\n") and not re.search(r"(?m)^[\w-]+:", found[1])):  # two horizontal rules
        return "", text
    blank_before, blank_matter = ("\n" * text.count("\n", 0, end) for end in (found.start(1), found.end()))
    return blank_before + found[1], blank_matter + text[found.end() :]


def passages(body: str) -> Iterator[Passage]:
    """Each paragraph and list item. Code blocks, tables, HTML and bare links are passed over."""
    blocks = _blocks(body)
    open_headings: dict[str, str] = {}
    start = 0
    for end in [*(index for index, block in enumerate(blocks) if block.type == "heading"), len(blocks)]:
        headings = tuple(filter(None, open_headings.values()))
        # A heading such as "Don't" is no topic: it says how to read what stands under it.
        polarity = _POLARITY.fullmatch(headings[-1]) if headings else None
        lead = f"{polarity[1]}:" if polarity else ""
        yield from _section(blocks[start:end], headings[:-1] if polarity else headings, lead, listed=False)
        if end < len(blocks):
            level = blocks[end].tag
            open_headings = {tag: text for tag, text in open_headings.items() if tag < level}
            open_headings[level] = _text(blocks[end])[:_LONGEST_LEAD]
        start = end + 1


def list_items(body: str) -> tuple[list[tuple[int, str]], list[int]]:
    """Each outermost list item, whole, with its line. Then the lines where any other prose, table or code starts."""
    blocks = _blocks(body)
    items = [(_line(item), _whole(item)) for block in blocks if block.type in _LISTS for item in block.children]
    return items, [_line(block) for block in blocks if block.type not in (*_LISTS, "heading", "html_block", "hr")]


def _blocks(body: str) -> list["Node"]:
    from markdown_it.tree import SyntaxTreeNode

    body = unicodedata.normalize("NFC", body).replace("\xa0", " ")
    body = re.sub(r"(?m)^([ \t]*)[•●◦▪][ \t]", r"\1- ", body)  # a word processor's bullets
    return list(_unquoted(SyntaxTreeNode(_parser().parse(body)).children))


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark").enable("table").disable(["inline", "text_join"])


def _unquoted(blocks: Sequence["Node"]) -> Iterator["Node"]:
    for block in blocks:
        yield from _unquoted(block.children) if block.type == "blockquote" else [block]


def _section(blocks: Sequence["Node"], headings: tuple[str, ...], lead: str, *, listed: bool) -> Iterator[Passage]:
    index = 0
    while index < len(blocks):
        block, index = blocks[index], index + 1
        if block.type in _LISTS:
            yield from _items(block, headings, lead)
        elif block.type == "paragraph" and (text := _text(block)):
            if index < len(blocks) and blocks[index].type in _LISTS and _introduces(block, text):
                yield from _introduced(Passage(text, _line(block), headings, lead, listed), blocks[index])
                index += 1
            else:
                yield from (Passage(part, line, headings, lead, listed) for line, part in _parts(block, text))


def _parts(block: "Node", text: str) -> list[tuple[int, str]]:
    """A paragraph with its line. A long one whose every line starts a sentence is a list without bullets."""
    lines = block.children[0].content.split("\n")
    if len(text) > _LONGEST_WHOLE and not any(line.lstrip()[:1].islower() for line in lines):
        return [(number, _plain(line)) for number, line in enumerate(lines, _line(block)) if _plain(line)]
    return [(_line(block), text)]


def _introduces(block: "Node", text: str) -> bool:
    return text.endswith((":", "：")) or block.children[0].content == f"**{text}**"


def _introduced(opening: Passage, items: "Node") -> Iterator[Passage]:
    """A list with its opening: one passage if the items only finish that sentence, else one for each."""
    texts = [_whole(item) for item in items.children]
    phrases = all(text.count(" ") < _WORDS_IN_PHRASE and not text.endswith((".", "。")) for text in texts)
    if phrases and opening.text.count(" ") > 1 and sum(map(len, texts)) <= _LONGEST_WHOLE:
        yield replace(opening, text=f"{opening.text} {'; '.join(texts)}", listed=True)
        return
    before, stop, last = opening.text.rpartition(". ")
    if before.endswith(("e.g", "i.e")):
        before, last = "", opening.text
    if before or len(last) > _LONGEST_LEAD:
        own = opening.text if len(last) > _LONGEST_LEAD else before + stop.strip()
        yield replace(opening, text=own)
    lead = f"{last.rstrip(':：.')}:" if len(last) <= _LONGEST_LEAD else ""
    yield from _items(items, opening.headings, f"{opening.lead} {lead}".strip())


def _items(items: "Node", headings: tuple[str, ...], lead: str) -> Iterator[Passage]:
    for item in items.children:
        whole = _whole(item)
        if len(whole) > _LONGEST_WHOLE:
            yield from _section(list(_unquoted(item.children)), headings, lead, listed=True)
        elif whole:
            yield Passage(whole, _line(item), headings, lead, listed=True)


def _whole(item: "Node") -> str:
    """A list item on one line, with its sub-items."""
    text = ""
    for block in _unquoted(item.children):
        if block.type in _LISTS:
            text += ":" if text[-1:].isalnum() else ""
            text += " " + "; ".join(filter(None, (_whole(child).rstrip(".;") for child in block.children)))
        elif block.type == "paragraph":
            text += f" {_text(block)}"
    return text.strip()


def _text(block: "Node") -> str:
    source = block.children[0].content
    return "" if block.type == "paragraph" and _ONLY_A_LINK.fullmatch(source) else _plain(source)


def _plain(source: str) -> str:
    source = " ".join(source.split())
    return _PREFIX.sub("", _MARKUP.sub(lambda found: found[1] or found[2] or found[3] or "", source)).strip()


def _line(block: "Node") -> int:
    return block.map[0] + 1 if block.map else 1
