"""Reading the question and the options of a panel from the free text of a comment."""

import re

from quorum_review.limits import MAX_QUESTION_CHARACTERS
from quorum_review.panel.choice import LONGEST_OPTION
from quorum_review.panel.decide import MOST_OPTIONS
from quorum_review.panel.statements import without_bold

FLAG = r"(?<!\S)(?:--|[–—])"  # phones turn two hyphens into a dash
_OPTION = rf"{FLAG}option(?:=|[ \t]+)(?:[\"“]([^\"”\n]*)[\"”]|'([^'\n]*)'(?!\S)|(%s))"
_OPTION_TO_LINE_END = re.compile(_OPTION % rf"(?:(?!{FLAG}option\b).)*", re.IGNORECASE)
_OPTION_OF_ONE_WORD = re.compile(_OPTION % r"\S+", re.IGNORECASE)
_ITEM = re.compile(r"^ ?(?:[-*+•]|\d{1,2}[.)]|[A-Za-z]\)) +(?:\[[ xX]\] +)?(\S.*)", re.MULTILINE)
_LIST = re.compile(rf"^```(?s:.*?)^```|(?:{_ITEM.pattern}(?:\n(?:[ \t]{{2}}.*|\t.*| ?$))*\n?)+", re.MULTILINE)
_OPTIONS_LABEL = re.compile(r"(?:^|(?<=[.?!] ))[#* ]*(?:options|choices|alternatives)[:*]*\Z", re.I | re.MULTILINE)
_OFFERS = re.compile(r"\b(?:options|choices|alternatives|candidates|pick|choose|between)\b[^\n?.]{0,40}\Z", re.I)
_OTHER_LABEL = re.compile(r"[?\n](?:.*:\**|#.*|\*\*.*[^?]\*\*)\Z")


def split_options(text: str) -> tuple[str, list[str]]:
    """The question and its options, which are given with `--option` or else as a list."""
    for flag in (_OPTION_TO_LINE_END, _OPTION_OF_ONE_WORD):
        options = ["".join(forms).strip() for forms in flag.findall(text)]
        if options and (question := unquoted(flag.sub("", text))):
            return question, options
    if options:
        return "", options
    return _split_list(text) or (unquoted(text), [])


def _split_list(text: str) -> tuple[str, list[str]] | None:
    """A list under a label such as "Constraints:" is part of the question, and so are lists that leave a doubt."""
    if len(text) > MAX_QUESTION_CHARACTERS:
        return None
    lists = [(text[: found.start()].strip(), found) for found in _LIST.finditer(text) if found[1]]
    labelled = [(before, found) for before, found in lists if _OFFERS.search(before)]
    chosen = labelled or [(before, found) for before, found in lists if not _OTHER_LABEL.search(before)]
    if len(chosen) != 1:
        return None
    before, found = chosen[0]
    items = [without_bold(item.strip()) for item in _ITEM.findall(found[0])]
    if not 2 <= len(items) <= MOST_OPTIONS or max(map(len, items)) > LONGEST_OPTION:
        return None
    has_notes = _ITEM.sub("", found[0]).strip()  # they mean nothing without the item above them
    question = text if has_notes else f"{_OPTIONS_LABEL.sub('', before).strip()}\n{text[found.end() :]}"
    return unquoted(question) or "Which of these?", items


def unquoted(text: str) -> str:
    quoted = re.fullmatch(r"[\"“]([^\"“”]*)[\"”]", text.strip())
    return (quoted[1] if quoted else text).strip()
