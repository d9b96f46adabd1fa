"""Matching paths against gitignore-style globs."""

from functools import cache, lru_cache
from posixpath import splitext

from pathspec import GitIgnoreSpec


@cache
def compile_globs(globs: tuple[str, ...]) -> GitIgnoreSpec:
    return GitIgnoreSpec.from_lines(globs, backend="simple")


@lru_cache(maxsize=2**17)
def matches(globs: tuple[str, ...], path: str) -> bool:
    """A path that no glob speaks of is tried again with its extension in small letters, for `ORDERS.SQL`."""
    spec, (stem, extension) = compile_globs(globs), splitext(path)
    verdict = spec.check_file(path).include
    if verdict is None and extension != extension.lower():
        verdict = spec.check_file(stem + extension.lower()).include
    return bool(verdict)
