"""Telling what a diff can break from the rest of a file that was written for a coding agent.

A passage is a rule only if it says how code must be. Its own words decide; its heading and its neighbours settle
only the doubtful cases. A missed rule costs little, as the investigator reads these files whole.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import groupby

from quorum_review.rulebook.conventions import word_lists as lists
from quorum_review.rulebook.formats.passages import Passage

_CODE_SPAN = re.compile(r"``(.+?)``|`([^`]*)`")
_ASIDE = re.compile(r" \([^()]*\)")
_BREAK = re.compile(r"(?<!e\.g)(?<!i\.e)(?<!\bvs)[.!?] |; | [—–-] |—|[。；]")
_REASON = re.compile(
    r" (?:because|since|so that|so|to avoid|to prevent|to keep (?:\w+ ){1,2}\w+able) .*"
    r"|, (?:which|as|otherwise) .*| for (?:\w+ )?\w+ility\b.*"
)
_MAP_ENTRY = re.compile(r"\W{0,4}(?:`\w+`|\S*[/.]\S+)(?::| [-–—→=]) ")
_COMMAND_AS_EXAMPLE = re.compile(r"([^.]+?): `command`|(.+?)\b[Uu]se `command` instead")
_WORD = re.compile(r"[\u3040-\u9fff]{1,2}|[^\W\d_]\S*")  # Chinese and Japanese have no spaces
_FEWEST_WORDS = 3
_FEWEST_WORDS_BEFORE_CODE = 5
_LONGEST_PREAMBLE = 140  # characters. Past this, a paragraph is an explanation, even if it ends in a demand
_LONGEST_STATEMENT = 200


class Force(IntEnum):
    NONE = 0
    STATEMENT = 1  # "Amounts are integer cents."
    INSTRUCTION = 2  # "Use the shared client."
    DEMAND = 3  # "Never log a token."


def forces(passages: Sequence[Passage], *, for_review: bool) -> Iterator[Force]:
    """How plainly each passage of a file says what code must be like."""
    for _, grouped in groupby(passages, key=lambda passage: passage.headings):
        section = list(grouped)
        found = [max(force(one, for_review=for_review) for one in _readings(passage)) for passage in section]
        # A bare statement may be a rule or a description. It is taken for what stands around it.
        among_rules = for_review or _holds_rules(section[0].headings, found)
        yield from (one if among_rules or one > Force.STATEMENT else Force.NONE for one in found)


def _readings(passage: Passage) -> Iterator[Passage]:
    """The passage, and each requirement that it lists under a lead-in as a sentence of its own."""
    yield passage
    if required := lists.REQUIREMENTS.match(passage.sentence):
        subject, headings = required["subject"], passage.headings
        if headings and lists.CHANGES.search(subject) and lists.CONDUCT_HEADING.search(headings[-1]):
            headings = headings[:-1]  # what all changes need is about code, even under "Pull requests"
        for item in passage.sentence[required.end() :].split("; "):
            yield replace(passage, text=f"{subject}must {item}", lead="", headings=headings)


def _under_rules(headings: tuple[str, ...]) -> bool:
    return bool(headings and lists.RULE_HEADING.search(headings[-1]))


def _holds_rules(headings: tuple[str, ...], found: Sequence[Force]) -> bool:
    if _under_rules(headings):
        return True
    if any(map(lists.DESCRIPTIVE_HEADING.search, headings[1:] or headings)):
        return False
    return 3 * found.count(Force.NONE) <= len(found)


def force(passage: Passage, *, for_review: bool = False) -> Force:
    """The force of the passage's firmest clause about code. `forces` also weighs its neighbours."""
    empty_lead = lists.ABOUT_THE_FILE.search(passage.lead)  # "Follow these rules:"
    prose = _plain(passage.text if empty_lead else passage.sentence)
    clauses = [clause.strip() for clause in _BREAK.split(prose) if clause.strip()]
    if not clauses or lists.BARE_COMMAND.search(passage.text) or lists.ABOUT_THE_FILE.search(_plain(passage.text)[:40]):
        return Force.NONE
    if any(map(lists.NEVER_CODE_HEADING.search, passage.headings)):
        return Force.NONE
    if lists.NO_SUBJECT.match(prose) or (lists.OFFER.search(clauses[0]) and not lists.DEMAND.search(prose)):
        return Force.NONE
    heading = passage.headings[-1] if passage.headings else ""
    if _is_about_a_command(clauses) or (
        lists.TOOLS_HEADING.search(heading) and lists.CALLS_A_TOOL.search(passage.text)
    ):
        return Force.NONE
    reviewing = for_review or "review" in heading.lower()
    describes = bool(_MAP_ENTRY.match(_plain(passage.text)))
    best = Force.NONE
    preamble = 0
    for clause in clauses:
        if _is_beyond_a_diff(clause) or preamble > _LONGEST_PREAMBLE:
            break  # what follows a chore goes on about it, but a rule may well end by naming a command
        strength = _clause_force(clause, reviewing)
        if strength == Force.INSTRUCTION and (describes or _is_step_or_feature(clause, passage)):
            strength = Force.NONE
        if strength and _fits_heading(clause, heading):
            best = max(best, strength)
        preamble += len(clause)
    if best or not _is_statement(passage, prose, clauses[0], for_review):
        return best
    doubtful = describes or _is_step_or_feature(clauses[0], passage) or not _fits_heading(clauses[0], heading)
    return Force.NONE if doubtful else Force.STATEMENT


def _plain(text: str) -> str:
    """Without asides, and with each code span replaced by its kind, so that no word inside one counts as a cue."""

    def kind(span: re.Match[str]) -> str:
        code = span[1] or span[2] or ""
        if lists.COMMAND.fullmatch(code) or (lists.FLAG.fullmatch(code) and not lists.STYLE_SHEET.search(text)):
            return "`command`"
        return "`page`" if lists.PAGE.fullmatch(code) else "`code`"

    return _ASIDE.sub("", _CODE_SPAN.sub(kind, text.replace("’", "'"))).replace("*", "")


def _is_about_a_command(clauses: Sequence[str]) -> bool:
    """Whether its example is a command to type, and nothing before that speaks of code."""
    example = _COMMAND_AS_EXAMPLE.match(". ".join(clauses))
    if not example:
        return False
    before = example[1] or example[2]
    return not lists.CODE_WORD.search(before) and ("`code`" not in before or bool(lists.COMMAND_PART.search(before)))


def _is_beyond_a_diff(clause: str) -> bool:
    claim = _REASON.sub("", clause)
    if "`command`" in claim and "`code`" not in claim.partition("`command`")[0]:
        return True
    if lists.CONDUCT_UNLESS_CODE.search(claim) and not lists.CODE_WORD.search(claim):
        return True
    return any(cue.search(claim) for cue in (lists.CHORE, lists.VERSION_CONTROL, lists.CONDUCT, lists.ABOUT_THE_FILE))


def _clause_force(clause: str, reviewing: bool) -> Force:
    claim = _REASON.sub("", clause)
    if lists.OPERATIONS.search(claim):
        return Force.NONE
    if _is_incomplete(clause) or (lists.PLATITUDE.search(claim) and "`code`" not in clause):
        return Force.NONE
    if lists.DEMAND.search(clause):
        return Force.DEMAND
    instructs = lists.INSTRUCTION.search(clause) or (reviewing and lists.REVIEW_INSTRUCTION.search(clause))
    return Force.INSTRUCTION if instructs or lists.STYLE.search(clause) else Force.NONE


def _is_incomplete(clause: str) -> bool:
    """Whether it means nothing without the code block or table that it leads into, or is a mere label."""
    words = len(_WORD.findall(clause))
    if clause.endswith((":", "：")) and words < _FEWEST_WORDS_BEFORE_CODE and "`code`" not in clause:
        return True
    terse_order = bool(lists.PROHIBITION.match(clause) or lists.INSTRUCTION.match(clause) or lists.CODE.search(clause))
    return words < _FEWEST_WORDS - terse_order or bool(lists.POINTS_AHEAD.search(clause))


def _fits_heading(clause: str, heading: str) -> bool:
    """Under "Commits" or "Setup", "Keep it short" is not about code. A plain rule shows that it is."""
    if lists.CONDUCT_HEADING.search(heading):
        return bool(lists.CODE.search(clause))
    if lists.EXPLANATION_HEADING.search(heading):
        return bool(lists.PROHIBITION.search(clause) or (lists.DEMAND.search(clause) and lists.CODE.search(clause)))
    if lists.CHORE_HEADING.search(heading):
        return bool(lists.CODE.search(clause) or lists.PROHIBITION.search(clause))
    return True


def _is_step_or_feature(clause: str, passage: Passage) -> bool:
    """Whether an imperative is one step of a recipe, or says what the product does, as "Export to CSV" may."""
    context = [*passage.headings[-2:], passage.lead]
    if any(map(lists.RECIPE_HEADING.search, context)):
        return not lists.LASTING.search(clause)
    return bool(passage.headings and lists.FEATURE_HEADING.search(passage.headings[-1])) and not lists.CODE.search(
        clause
    )


def _is_statement(passage: Passage, prose: str, opening: str, for_review: bool) -> bool:
    """Whether it states something of all code of a kind, as "Amounts are integer cents" does."""
    if _is_beyond_a_diff(opening) or _is_incomplete(opening) or lists.PLATITUDE.search(opening):
        return False
    if lists.OPERATIONS.search(opening):
        return False
    if for_review and passage.listed:
        return True
    if len(prose) > _LONGEST_STATEMENT or lists.DESCRIPTION.search(opening):
        return False
    if lists.NOT_ENGLISH.search(prose):  # the cues cannot tell, so only a heading can
        listed_sentence = passage.listed and prose.endswith((".", "。"))
        return listed_sentence and (not passage.headings or _under_rules(passage.headings))
    if not (passage.listed or for_review or _under_rules(passage.headings)):  # running text mostly describes
        return bool(lists.PRESCRIPTION.search(opening))
    return bool(lists.GENERALISATION.search(opening) or lists.IMPERATIVE.match(opening))
