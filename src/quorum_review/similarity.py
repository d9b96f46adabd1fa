"""Whether two wordings describe one problem. docs/measurements.md has the figures behind the thresholds."""

import math
import re
from functools import lru_cache

# The cosine of two term sets that is needed. A shared rule lowers it and distance raises it.
SAME_LINES = 0.27
SAME_LINES_AND_RULE = 0.12
SAME_LINES_AS_PATTERN = 0.15  # a pattern's text is general, and shares no identifier with a worker's
NEARBY = 0.30
NEARBY_AND_RULE = 0.24
ELSEWHERE = 0.45
NEAR_COPY = 0.75  # for two remarks of one reviewer

_STOP_WORDS = """
a about after all also an and any are as at be because been before being between both but by can could did do does done
each either else etc even every for from had has have having here how if in instead into is it its just like may might
more most must no nor not now of on one only or other out over per rather shall should since so some still such than
that the their them then there these they this those to too up very via was we were what when where which while who why
will with without would you bug call called case cause causes causing change code file function get gets issue lead
leads line make makes method new potential potentially problem result resulting use used using value
"""
_STOP = frozenset(_STOP_WORDS.split())
_SUFFIXES = ("ations", "ation", "ings", "ing", "ies", "ied", "ed", "es", "ly", "s", "e", "y")
_STEM_LENGTH = 6
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]+")
_WORD_PART = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


def _stem(word: str) -> str:
    suffix = next((end for end in _SUFFIXES if word.endswith(end) and len(word) - len(end) >= 3), "")
    return word.removesuffix(suffix)[:_STEM_LENGTH]


@lru_cache(maxsize=4096)
def terms(text: str) -> frozenset[str]:
    """Word stems, identifiers both whole and in parts, and character pairs for scripts written without spaces."""
    found = {run[index : index + 2] for run in _UNSPACED.findall(text) for index in range(len(run) - 1)}
    for token in re.findall(r"\w+", _UNSPACED.sub(" ", text)):
        parts = _WORD_PART.findall(token) if token.isascii() else [token]
        if len(parts) > 1:
            found.add(token.lower())
        found.update(_stem(word) for word in map(str.lower, parts) if len(word) > 1 and word not in _STOP)
    return frozenset(found)


def overlap(a: frozenset[str], b: frozenset[str]) -> float:
    return len(a & b) / math.sqrt(len(a) * len(b)) if a and b else float(a == b)


def needed(*, same_lines: bool, same_rule: bool, one_is_pattern: bool = False) -> float:
    if same_lines:
        return SAME_LINES_AND_RULE if same_rule else SAME_LINES_AS_PATTERN if one_is_pattern else SAME_LINES
    return NEARBY_AND_RULE if same_rule else NEARBY


def same_terms(a: frozenset[str], b: frozenset[str], *, same_rule: bool) -> bool:
    return overlap(a, b) >= needed(same_lines=True, same_rule=same_rule)


def same_claim(a: str, b: str, *, same_rule: bool) -> bool:
    """For two wordings about the same lines."""
    return same_terms(terms(a), terms(b), same_rule=same_rule)
