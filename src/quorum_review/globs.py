"""Matching paths against gitignore-style globs."""

from functools import cache, lru_cache

from pathspec import GitIgnoreSpec


@cache
def compile_globs(globs: tuple[str, ...]) -> GitIgnoreSpec:
    return GitIgnoreSpec.from_lines(globs, backend="simple")


@lru_cache(maxsize=2**17)
def matches(globs: tuple[str, ...], path: str) -> bool:
    return compile_globs(globs).match_file(path)
