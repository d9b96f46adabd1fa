"""Running a rule's regex in bounded time."""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import regex

# A search may take time in proportion to its text. Any more comes out of a grace that each regex gets once,
# so one that backtracks without end costs a run little, however many files it stalls on.
_SECONDS_A_SEARCH = 0.002
_SECONDS_A_CHARACTER = 1e-6
_GRACE_SECONDS = 1.5
_grace_used: defaultdict[str, float] = defaultdict(float)
_MOST_UNROLLED = 100_000
_TOKEN = regex.compile(r"(?s)\\.|\[\^?\]?(?:\\.|[^\]\\])*\]?|\{(\d{1,12})(?:,\d*)?\}|.")


@cache
def _compile(source: str) -> regex.Pattern[str]:
    return regex.compile(source, regex.MULTILINE)


def _unrolls_too_far(source: str) -> bool:
    """Compiling writes out each repeat, and no timeout can stop it."""
    sizes, last = [0], 0  # of each open group, and of what a repeat would apply to
    for token in _TOKEN.finditer(source):
        if token[0] == "(":
            sizes.append(0)
        elif token[1] or token[0] == "+":
            sizes[-1] += last * int(token[1] or 1)
        else:
            last = sizes.pop() if token[0] == ")" and len(sizes) > 1 else 1
            sizes[-1] += last
        if sizes[-1] > _MOST_UNROLLED:
            return True
    return False


def problem(source: str) -> str | None:
    if "\b" in source:
        return "in double quotes YAML reads \\b as a backspace; put the regex in single quotes"
    if _unrolls_too_far(source):
        return f"with its repeats written out, the regex passes the limit of {_MOST_UNROLLED:,} characters"
    try:
        compiled = _compile(source)
    except (regex.error, ValueError, RecursionError) as error:
        return f"the regex is not valid: {error}"
    if compiled.flags & regex.REVERSE:
        return "the regex searches backwards; remove (?r)"
    return None


def find(source: str, text: str) -> Iterator[regex.Match[str]]:
    """Each match that is not empty, with `^` and `$` at every line. TimeoutError follows them if time ran out."""
    compiled = _compile(source)
    allowed = _SECONDS_A_SEARCH + len(text) * _SECONDS_A_CHARACTER
    grace = max(0.0, _GRACE_SECONDS - _grace_used[source])
    matches: list[regex.Match[str]] = []
    finished = True
    started = time.thread_time()
    try:
        # The timeout counts the processor time of all threads, so the others are held back meanwhile.
        matches.extend(filter(regex.Match.group, compiled.finditer(text, timeout=allowed + grace, concurrent=False)))
    except (TimeoutError, MemoryError):
        finished = False
    _grace_used[source] += max(0.0, time.thread_time() - started - allowed)
    yield from matches
    if not finished:
        raise TimeoutError
