"""Telling a review rule from the rest of a file that was written for a coding agent.

The cues are English. Text in another language counts as a statement unless it is a command or a fragment.
"""

import re
from enum import IntEnum

from quorum_review.rulebook.markdown import Passage


class Force(IntEnum):
    NONE = 0
    STATEMENT = 1  # "Amounts are integer cents."
    INSTRUCTION = 2  # "Use the shared client."
    DEMAND = 3  # "Never log a token."


def _words(listed: str) -> str:
    """A regex for any of these words or phrases, written with `_` for a space."""
    return rf"\b(?:{'|'.join(listed.split()).replace('_', ' ')})\b"


def _cue(*choices: str) -> re.Pattern[str]:
    return re.compile("|".join(choices), re.IGNORECASE)


_OPENING = r"(?:^|: |^(?:before|after|when|if|for|in|to) [^,]{1,120}, )\W{0,4}"
_CLAUSE = r"(?:^|[.:;,—] | - | we | you )\W{0,4}"
_ADVERB = r"(?:(?:always|never|please|then|also|only|just|first|do not|don't|make sure to) ){0,2}"
_PROHIBITION = _cue(_OPENING + _words("never do_not don't avoid"))
_DEMAND = _cue(
    _CLAUSE + _words("never always do_not don't avoid prefer"),
    _words("must should shouldn't shall may_not forbidden prohibited not_allowed preferred"),
)
_VERBS = _words(
    "use keep add write make_sure ensure check flag return pass put place name wrap validate handle treat follow "
    "include define declare import export store log throw raise catch reuse extract split preserve remove delete "
    "update document mark limit call set give reject require escape guard match move replace favou?r no every"
)
_INSTRUCTION = _cue(_OPENING + _ADVERB + _VERBS + "(?! ?[:/(-])")
_LATER_INSTRUCTION = _cue(_CLAUSE + _ADVERB + _VERBS + "(?! ?[:/(-])", _words("never always only belongs? requires?"))

_TOOL = _words(
    "npm npx pnpm yarn bunx? node deno make cmake ninja cargo go(?!_func) gofmt uvx? pip3? poetry python3? pytest tox "
    "ruff mypy pyright pre-commit mvnw? gradlew? dotnet bundle rake rails composer docker kubectl helm git gh task "
    "just bash sh curl cd source brew apt(?:-get)? tsc eslint prettier"
)
_COMMAND = re.compile(
    rf"`(?:\$ )?(?:{_TOOL} [-\w.][^`]*|\./[\w./-]+ [^`]*|[\w-]+ [^`]*--[^`]*)`"
    rf"|(?:^|: )(?:\$ )?{_TOOL}(?! sure)(?: \S+){{1,9}}(?<!\w\.)$"
)
_ABOUT_RUNNING = _cue(_words("run runs running execute install build builds start launch before after use using with"))
_CHORE = _cue(  # something for an agent to do or to read, or talk about the file itself
    _OPENING + _ADVERB + _words("cd activate see refer_to consult visit ask check_out") + "(?![-:])",
    _OPENING
    + _ADVERB
    + _words("run re-?run install launch")
    + r".{0,30}(?:`|\b(?:test|lint|format|pre-commit|depend))",
    _words("read clone") + r".{0,60}(?:\.md\b|\b(?:docs|documentation|guide|guidelines|readme|repo|repository)\b)",
    _words("this_(?:file|document|guide|instruction|section)")
    + " "
    + _words("provides contains describes defines gives covers explains documents helps as"),
    _words(
        "you_are_an? ask_(?:the_user|for_permission) (?:the|if)_user_(?:says|asks|explicitly) unless_asked "
        "commit_messages? pr_(?:titles?|descriptions?|body|bodies) branch_names? co-authored-by "
        "(?:submitting|opening)_a_(?:pr|pull_request) before_editing prefer_running "
        "contributions_to contributing_your"
    ),
)
_EXPLANATION = _cue(
    r"\W*"
    + _words("why examples? benefits? reason rationale result cause symptom analysis source prerequisites")
    + r"[^:]{0,40}:",
    r"<\w+>",
)
_DESCRIPTION = _cue(  # an entry in a map or glossary, a link, or what the project is
    r"^\W{0,4}(?:`[^`]*`|\S*[/.]\S*)(?: \([^)]*\))?(?::| [-–—→]) ",
    r"^[^:.]{1,60}: \S+(?: \S+){0,3}$",
    r"https?://\S+$",
    r"^(?:this|the) (?:project|repo|repository|package|codebase) (?:is|contains|uses)\b|^this is ",
    r"^[\w.-]+(?: [\w.-]+)? is an? ",
)
_POINTS_AHEAD = _cue(_words("following follows this these below example like such_as when if"))

_RULE_HEADING = _cue(
    _words("rules? conventions? guidelines? style standards? principles? practices invariants? checklist constraints")
)
_MANNER_HEADING = _cue(_words("personality persona tone$ communication_style response_(?:style|format)"))
_PROCESS_HEADING = _cue(
    _words(
        "contents toc commands?$ install(?:ation|ing)? set_?up$ prerequisites? getting_started quick_?start how_to_run "
        "^running ^building$ ^build$ troubleshooting references?$ links ^resources related further_reading see_also "
        "license$ commits?$ branch(?:es|ing)$ labell?ing where_to_look help$ ^why ^purpose"
    )
)
_DESCRIPTIVE_HEADING = _cue(
    _words(
        "overview about introduction background architecture structure layout stack technologies directories "
        "key_files key_components features examples? usage build environment workflow debugging issues benefits "
        "rationale summary steps? concepts how_it_works scenarios? basics"
    )
)
_FEWEST_WORDS = 3
_FEWEST_WORDS_BEFORE_CODE = 6
_LONGEST_STATEMENT = 200  # characters. Past this, a paragraph is an explanation, even if it ends in a demand
_LONGEST_ITEM = 400


def force(passage: Passage, *, in_manual: bool = False) -> Force:
    """How plainly a passage says what code must be like. In a manual, most of what is not demanded only explains."""
    sentence = passage.sentence.replace("’", "'")
    prose = re.sub(r"`[^`]*`", "`code`", sentence)
    if (
        _is_fragment(prose)
        or _is_chore(sentence, prose)
        or _EXPLANATION.match(prose)
        or _EXPLANATION.match(passage.text)
    ):
        return Force.NONE
    heading = passage.headings[-1] if passage.headings else ""
    among_rules = bool(_RULE_HEADING.search(f"{heading} {passage.lead}"))
    if _MANNER_HEADING.search(heading):
        return Force.NONE
    if not among_rules and _PROCESS_HEADING.search(heading):
        return Force.DEMAND if _PROHIBITION.match(prose) else Force.NONE
    if prose.endswith((":", "：")):  # it leads into a code block or a table
        whole = len(prose.split()) >= _FEWEST_WORDS_BEFORE_CODE and not _POINTS_AHEAD.search(prose.partition(". ")[0])
        if not whole or (in_manual and not _DEMAND.search(prose)):
            return Force.NONE
    if _DEMAND.search(prose if among_rules else prose[:_LONGEST_STATEMENT]):
        return Force.DEMAND
    if among_rules:
        return Force.INSTRUCTION if _INSTRUCTION.search(prose) else Force.STATEMENT
    return _force_elsewhere(passage, prose, in_manual)


def _force_elsewhere(passage: Passage, prose: str, in_manual: bool) -> Force:
    """For what is no demand and does not stand under a heading such as "Conventions"."""
    descriptive = any(map(_DESCRIPTIVE_HEADING.search, passage.headings[1:] or passage.headings))
    if _INSTRUCTION.match(prose) and not (descriptive and in_manual):
        return Force.INSTRUCTION
    if descriptive or _DESCRIPTION.search(passage.text) or prose.endswith(":") or len(prose) > _LONGEST_ITEM:
        return Force.NONE
    if _LATER_INSTRUCTION.search(prose) and (passage.listed or not in_manual):
        return Force.STATEMENT
    return Force.NONE if in_manual or (not passage.listed and len(prose) > _LONGEST_STATEMENT) else Force.STATEMENT


def _is_fragment(prose: str) -> bool:
    words = re.findall(r"[\u3040-\u9fff]{1,2}|[^\W\d_]\S*", prose)  # Chinese and Japanese have no spaces
    return len(words) < _FEWEST_WORDS - bool(_DEMAND.match(prose) or _INSTRUCTION.match(prose))


def _is_chore(sentence: str, prose: str) -> bool:
    """Judged by the first sentence: a rule may well end by naming a command or a page."""
    opening = sentence.partition(". ")[0]
    if _CHORE.search(opening):
        return True
    if not _COMMAND.search(opening) or _PROHIBITION.match(prose):
        return False
    return bool(_ABOUT_RUNNING.search(prose)) or not _DEMAND.search(prose)
