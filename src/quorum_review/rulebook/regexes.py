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


@cache
def _compile(source: str) -> regex.Pattern[str]:
    return regex.compile(source, regex.MULTILINE)


def problem(source: str) -> str | None:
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
