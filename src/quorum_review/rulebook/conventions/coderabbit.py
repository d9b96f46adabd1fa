"""The `path_instructions` of CodeRabbit's config."""

import re
from collections.abc import Iterator

from quorum_review.rulebook.rule import ConventionText
from quorum_review.rulebook.settings.path_globs import as_scopes, read_globs
from quorum_review.rulebook.settings.problems import Problem
from quorum_review.rulebook.settings.yaml_file import read_documents

_LOCATION = ("reviews", "path_instructions")
_ALTERNATIVES = re.compile(r"[@+]?\(([^()]*\|[^()]*)\)")  # minimatch's `@(ts|js)`
_BLOCK_HEADER = re.compile(r": +[|>][-+\d]*\s*(#.*)?$")


def path_instructions(path: str, text: str, notes: list[str]) -> Iterator[ConventionText]:
    """Each entry's instructions, scoped by its glob. The file's other settings are not read."""
    problems: list[Problem] = []
    documents = read_documents(path, text.encode(), problems)
    if not documents:
        notes += [f"{path} was not imported: line {problem.line}: {problem.message}." for problem in problems[-1:]]
        return
    entries = documents[0].value
    for key in _LOCATION:
        entries = entries.get(key, []) if isinstance(entries, dict) else []
    lines = text.split("\n")
    for index, entry in enumerate(entries if isinstance(entries, list) else [entries]):
        line = documents[0].line(*_LOCATION, index, "instructions")
        try:
            globs, instructions = _read_entry(entry)
        except ValueError as error:
            notes.append(f"{path}:{line} was not imported: {error}.")
            continue
        starts_below = any(map(_BLOCK_HEADER.search, lines[line - 1 : line]))
        yield ConventionText(path, instructions.rstrip(), as_scopes(globs), for_review=True, line=line + starts_below)


def _read_entry(entry: object) -> tuple[tuple[str, ...], str]:
    glob, instructions = (entry.get(key) if isinstance(entry, dict) else None for key in ("path", "instructions"))
    if not isinstance(glob, str) or not isinstance(instructions, str):
        raise ValueError("an entry of `path_instructions` needs a `path` and `instructions`, both as text")
    return read_globs([_ALTERNATIVES.sub(lambda found: "{" + found[1].replace("|", ",") + "}", glob)]), instructions
