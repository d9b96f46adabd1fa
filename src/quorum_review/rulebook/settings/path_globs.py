"""Globs as people write them, turned into the gitignore syntax that `globs.matches` reads."""

import re
from collections.abc import Iterable

from quorum_review.globs import compile_globs
from quorum_review.limits import MAX_GLOB_WILDCARDS
from quorum_review.rulebook.settings.problems import quoted

_BRACES = re.compile(r"\{([^{}]*,[^{}]*)\}")
_ITEM = re.compile(r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|\[[^\[\]]*\]|[^,\n])+")
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_SPACE_BETWEEN = re.compile(r"(\*(?:\.\w+|\.\{[\w,]+\})?) +(?=[^\s*/,}]*[*/])| (?=!)")  # not the one in `My Files/**`
_PLAIN = re.compile(r"!?/?[\w*.-]+(?:/[\w*.-]+)*/?")
_LONGEST_GLOB = 1000
_MOST_EXPANSIONS = 256


def read_globs(written: Iterable[str]) -> tuple[str, ...]:
    """Also reads `a, b`, `*.a *.b`, `*.{js,ts}`, `./src` and `src\\api`. ValueError names one that cannot work."""
    globs: list[str] = []
    for item in (item for text in written for item in _ITEM.findall(_COMMENT.sub("", text))):
        if len(item) > _LONGEST_GLOB:
            raise ValueError(f"the glob {quoted(item)} passes the limit of {_LONGEST_GLOB:,} characters")
        for part in _SPACE_BETWEEN.sub(r"\1\n", item).split("\n"):
            if plain := re.sub(r"(?<=[\w*.])\\(?=[\w*.])", "/", part.strip().strip("“”‘’")):
                globs += _expand("**" if plain in (".", "./", "/") else re.sub(r"^(!?)\./", r"\1/", plain))
    for glob in globs:
        _check(glob)
    return tuple(globs)


def as_scopes(*lists: tuple[str, ...]) -> tuple[tuple[str, ...], ...]:
    """A rule's scopes. A list that starts by excluding starts from every file."""
    started = (("*", *globs) if globs[0].startswith("!") else globs for globs in lists if globs)
    return tuple(tuple(form for glob in globs for form in _with_contents(glob)) for globs in started)


def _with_contents(glob: str) -> tuple[str, ...]:
    """In gitignore, `!tests/` takes back the folder but not the files in it that `*.py` matched."""
    name = glob.removeprefix("!").rstrip("/")
    if not glob.startswith("!") or "*" in name.rpartition("/")[2]:
        return (glob,)
    contents = f"!{name}/**" if "/" in name else f"!**/{name}/**"
    return (contents,) if glob.endswith("/") else (glob, contents)


def folder_glob(folder: str) -> str:
    """Everything under one folder, whatever characters its name holds."""
    return "/" + re.sub(r"[\\*?\[\]]", r"\\\g<0>", folder) + "/**"


def _check(glob: str) -> None:
    bare = re.sub(r"\\.", "", glob)
    for opening, closing in ("[]", "{}"):
        if bare.rfind(opening) > bare.rfind(closing):
            raise ValueError(f"the glob {quoted(glob)} has a {opening} that is never closed")
    if len(re.findall(r"\*+", bare)) > MAX_GLOB_WILDCARDS:
        raise ValueError(f"the glob {quoted(glob)} passes the limit of {MAX_GLOB_WILDCARDS} wildcards")
    try:
        if not _PLAIN.fullmatch(glob):  # a plain one is always valid, and most are never needed
            compile_globs((glob,))
    except (ValueError, re.error) as error:
        raise ValueError(f"{quoted(glob)} is not a valid glob") from error


def _expand(glob: str) -> list[str]:
    done, pending = [], [glob]
    while pending:
        item = pending.pop()
        if braces := _BRACES.search(item):
            choices = reversed(braces[1].split(","))
            pending += [item[: braces.start()] + choice.strip() + item[braces.end() :] for choice in choices]
        else:
            done.append(item)
        if len(done) + len(pending) > _MOST_EXPANSIONS:
            raise ValueError(f"the glob {quoted(glob)} stands for more than {_MOST_EXPANSIONS} globs")
    return done
