"""The convention files of other tools: which they are, and which paths each tool applies them to."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from quorum_review.path_kinds import left_out_by_path
from quorum_review.rulebook.rule import ConventionText
from quorum_review.rulebook.settings.path_globs import as_scopes, folder_glob, read_globs
from quorum_review.rulebook.settings.problems import Problem
from quorum_review.rulebook.settings.yaml_file import read_documents

Tool = Literal["plain", "copilot", "cursor", "claude", "coderabbit"]

_FOLDER = r"(?:(?P<folder>.+?)/)??"
_KINDS: tuple[tuple[re.Pattern[str], Tool], ...] = (  # of two files that say the same, the earlier kind is credited
    (re.compile(_FOLDER + r"(?P<review>REVIEW\.md|\.cursor/BUGBOT\.md)"), "plain"),
    (re.compile(_FOLDER + r"AGENTS\.md"), "plain"),
    (re.compile(_FOLDER + r"(?:\.claude/)?CLAUDE\.md"), "plain"),
    (re.compile(r"\.github/copilot-instructions\.md|\.cursorrules"), "plain"),
    (re.compile(r"\.github/instructions/.+\.instructions\.md"), "copilot"),
    (re.compile(_FOLDER + r"\.cursor/rules/.+\.mdc"), "cursor"),
    (re.compile(_FOLDER + r"\.claude/rules/.+\.md"), "claude"),
    (re.compile(r"\.coderabbit\.ya?ml"), "coderabbit"),
)
_FIXTURES = re.compile(r"(^|/)_*(test[_-]?)?(fixtures?|testdata|test[_-]data|snapshots)_*(/|$)", re.IGNORECASE)
_GLOB_KEYS = {"copilot": "applyto", "cursor": "globs", "claude": "paths"}
_FIELD = re.compile(r"""^["']?(\w[\w-]*)["']?[ \t]*:(.*(?:\n(?!["']?\w[\w-]*["']?[ \t]*:).*)*)""", re.MULTILINE)
_CODERABBIT_KEYS = ("reviews", "path_instructions")
_ALTERNATIVES = re.compile(r"[@+]?\(([^()]*\|[^()]*)\)")  # minimatch's `@(ts|js)`
_BLOCK_HEADER = re.compile(r": +[|>][-+\d]*\s*(#.*)?$")


@dataclass(frozen=True, order=True)
class ConventionFile:
    rank: tuple[int, int]  # its folder's depth, then its kind
    path: str
    folder: str
    tool: Tool
    for_review: bool  # written for reviewers, not for an agent that writes code


def convention_files(paths: Iterable[str]) -> list[ConventionFile]:
    """Those of the repository itself, the widest first."""
    found = []
    for path in (
        path for path in paths if path.endswith((".md", ".mdc", ".cursorrules", ".coderabbit.yaml", ".coderabbit.yml"))
    ):
        matched = ((kind, match, tool) for kind, (name, tool) in enumerate(_KINDS) if (match := name.fullmatch(path)))
        if last := max(matched, key=lambda item: item[0], default=None):
            kind, match, tool = last
            folder, for_review = (match.groupdict().get(name) or "" for name in ("folder", "review"))
            if not left_out_by_path(f"{folder}/") and not _FIXTURES.search(folder):
                depth = folder.count("/") + bool(folder)
                found.append(ConventionFile((depth, kind), path, folder, tool, bool(for_review)))
    return sorted(found)


def opts_out(file: ConventionFile, front_matter: str) -> bool:
    return file.tool == "copilot" and "code-review" in ",".join(_fields(front_matter).get("excludeagent", [])).lower()


def scopes_of(file: ConventionFile, front_matter: str) -> tuple[tuple[str, ...], ...] | None:
    """None for a file that its tool applies only on request. ValueError names a glob that cannot work."""
    fields = _fields(front_matter)
    always = "".join(fields.get("alwaysapply", [])).lower() if file.tool == "cursor" else ""
    globs = () if always == "true" else read_globs(fields.get(_GLOB_KEYS.get(file.tool, ""), []))
    if not globs and (always == "false" or file.tool == "copilot"):
        return None
    if globs and set(globs) <= {"*", "**", "**/*"}:
        globs = ()
    if not file.folder:
        return as_scopes(globs)
    inside = folder_glob(file.folder)
    return as_scopes((inside,), tuple(form for glob in globs for form in _from_either_root(glob, inside)))


def _from_either_root(glob: str, inside: str) -> tuple[str, ...]:
    """Globs in a subfolder's rules are written from that folder or from the repository's root."""
    if "/" not in glob.rstrip("/"):
        return (glob,)
    negation = "!" if glob.startswith("!") else ""
    return glob, negation + inside.removesuffix("**") + glob.lstrip("!/")


def _fields(front_matter: str) -> dict[str, list[str]]:
    """Each key's values. These files are often not valid YAML (`globs: *.py`), and their own tools take them."""
    fields = {}
    for key, written in _FIELD.findall(front_matter):
        value = re.sub(r"(?m)(^|\s)#.*|^[ \t]*- |\A *[|>][-+]?$|\A *(null|~)$", "", written).strip()
        value = value[1:-1] if value.startswith("[") and value.endswith("]") else value
        fields[key.lower()] = re.sub(r"""["']""", "", value).split("\n")
    return fields


def path_instructions(path: str, text: str, notes: list[str]) -> Iterator[ConventionText]:
    """Each such entry in CodeRabbit's config, scoped by its glob. The file's other settings are not read."""
    problems: list[Problem] = []
    documents = read_documents(path, text.encode(), problems)
    if not documents:
        notes += [f"{path} was not imported: line {problem.line}: {problem.message}." for problem in problems[-1:]]
        return
    entries = documents[0].value
    for key in _CODERABBIT_KEYS:
        entries = entries.get(key, []) if isinstance(entries, dict) else []
    lines = text.split("\n")
    for index, entry in enumerate(entries if isinstance(entries, list) else [entries]):
        line = documents[0].line(*_CODERABBIT_KEYS, index, "instructions")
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
