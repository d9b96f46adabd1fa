"""The changes that a commit message names as the cause of a bug."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_REACH = 160  # characters before and after a reference that may speak of it
_OWN_NUMBER = re.compile(r"\A(.*)\(#\d+\)$", re.MULTILINE)  # GitHub ends a squash commit's subject with it
_MARKDOWN_LINK = re.compile(r"\[[^\]\n]{0,80}\]\((https?://[^)\s]+)\)")
_REFERENCE = re.compile(
    r"https?://[^\s/]+/\S*?(?P<project>[\w.-]+)/(?:-/)?"
    r"(?:(?:pull|pulls|merge_requests|pull-requests)/(?P<linked_number>\d+)|commits?/(?P<linked_hash>[0-9a-f]{7,64}))\S*"
    r"|(?<![\w/&#-])(?:(?:[#!]|GH-|gh-|PR[ -]?)(?P<number>\d+)|(?P<hash>[0-9a-f]{7,64}))\b(?!-|/\w)"
)
_SUBJECT = re.compile(r"""\s?\(["']?(.{10,}?)["']?\)""")
_SENTENCE_END = re.compile(r"[.!?;]\s|\n\s*\n|\n\s*[-*] ")

_FAULT = r"(?:regress(?:ions?|ed)|bugs?|bugfix|breakage|oversight|mistake|fallout|crash|leak|race|deadlock)"
_FILLER = r"(?:the|my|our|recent|earlier|previous|changes?|fix|refactor\w*|commit|PR|pull request|in|from)"
_NOUN = rf"[\s:(`\[]*(?:{_FILLER}\b[\s:(`\[]*)*$"
_BY = r"(?:by|in|with|since|from|after)"
# Wording that blames whatever it is followed by.
_BLAMES = re.compile(
    rf"\b(?:{_FAULT}(?:[\s,(]+(?:that|which|was|is|were|likely|probably|first|introduced|caused|added|\w+ally))*"
    rf"[\s-]+(?:{_BY}|of|due to)|regression|bugfix for|(?:broken?|regressed)(?: this| it)?[\s-]{_BY}"
    rf"|caused[\s-]by(?: and \w+ in)?|bisected to|first bad commit|culprit(?: is| was)?|introduced-(?:by|in)"
    rf"|(?:accidentally|inadvertently|mistakenly|unintentionally|erroneously)(?: \S+){{1,6}} (?:in|by)){_NOUN}",
    re.IGNORECASE,
)
# `Fixes: HASH` names a cause, whereas `Fixes #1` names an issue.
_FIXES = re.compile(r"\b(?:fix(?:es|ed)?|fix(?:es)?[ -]?up(?: for)?|fix for)[\s:`]+(?:commit[\s`]+)?$", re.IGNORECASE)
# Features are introduced too, so this wording blames only in a sentence that tells of a fault.
_INTRODUCED = re.compile(rf"\bintroduced {_BY}{_NOUN}", re.IGNORECASE)
_TELLS_OF_A_FAULT = re.compile(
    rf"\b(?:{_FAULT}|fix(?:e[sd]|ing)?|issues?|problems?|errors?|broken?|breaks|fail\w*|incorrect\w*|wrong\w*)\b"
    r"(?! (?:tests?|coverage|handling|messages?)\b)",
    re.IGNORECASE,
)
_IS_BLAMED = re.compile(
    r"[`)\],]*(?: \(.{0,100}?\))?(?: (?:which|that|has|had|also|\w+ly))* "
    rf"(?:broke|regressed|(?:introduced|caused) (?:an?|the|this|some) (?:\w+ ){{0,2}}{_FAULT})\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Reference:
    """A pull request's number, or else the start of a commit's hash."""

    number: str | None = None
    hash: str | None = None
    project: str | None = None  # the repository's name, if the reference is a link
    subject: str | None = None  # as quoted after a hash


def blamed_in(message: str) -> Iterator[Reference]:
    text = _MARKDOWN_LINK.sub(r"\1", _OWN_NUMBER.sub(r"\1", message))
    for found in _REFERENCE.finditer(text):
        number, commit = found["number"] or found["linked_number"], found["hash"] or found["linked_hash"]
        before = " ".join(_SENTENCE_END.split(text[max(found.start() - _REACH, 0) : found.start()])[-1].split()) + " "
        after = re.sub(r"\s+", " ", _SENTENCE_END.split(text[found.end() : found.end() + _REACH])[0])
        if (
            _BLAMES.search(before)
            or _IS_BLAMED.match(after)
            or (commit and _FIXES.search(before))
            or (_INTRODUCED.search(before) and _TELLS_OF_A_FAULT.search(before + after))
        ):
            quoted = _SUBJECT.match(after) if commit else None
            yield Reference(number, commit, found["project"], quoted[1] if quoted else None)
