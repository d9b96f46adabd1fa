"""Telling whether some bytes hold any of several literal texts."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence


def matcher_of(words: Sequence[bytes]) -> Callable[[bytes], bool]:
    """Words that share a part, as the ways to declare one name do, are found in one pass by looking for that part."""
    if len(words) == 1:
        return lambda data: words[0] in data
    shared = _longest_shared_part(words) if len(words) > 2 else b""
    if not shared:
        return lambda data: any(word in data for word in words)
    # A look-behind takes several choices only if they are equally long, and one for each word would be slow.
    heads: dict[tuple[int, bytes], list[bytes]] = defaultdict(list)
    for head, _, tail in (word.partition(shared) for word in words):
        heads[len(head), tail].append(re.escape(head))
    surroundings = b"|".join(
        b"(?<=(?:%b).{%d})%b" % (b"|".join(choices), len(shared), re.escape(tail)) if length else re.escape(tail)
        for (length, tail), choices in heads.items()
    )
    pattern = re.compile(b"%b(?:%b)" % (re.escape(shared), surroundings), re.DOTALL)
    return lambda data: shared in data and pattern.search(data) is not None


def _longest_shared_part(words: Sequence[bytes]) -> bytes:
    shortest = min(words, key=len)
    lengths = range(len(shortest), 1, -1)
    parts = (shortest[start : start + length] for length in lengths for start in range(len(shortest) - length + 1))
    return next((part for part in parts if all(part in word for word in words)), b"")
