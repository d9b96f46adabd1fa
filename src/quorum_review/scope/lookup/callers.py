"""Finding where a name is defined and used, with no model."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from quorum_review.path_kinds import left_out_by_path
from quorum_review.repository import Repository
from quorum_review.scope.change import Line
from quorum_review.scope.patch.hunks import unapply
from quorum_review.scope.select.files import is_key_file, priority
from quorum_review.scope.view.file_view import CallSite, FileView, context_block
from quorum_review.syntax import Function, functions, language_of
from quorum_review.text import decode_source, is_binary, split_lines, squash

_MOST_SYMBOLS = 20
_MOST_FILES = 60
_ENOUGH_SOURCES = 500
_SOURCE = (False, 0)  # the kind of path that is neither left out nor of a lower priority
_MOST_CALLERS = 6
_LONGEST_LINE = 400
_CONSTRUCTORS = ("__init__", "constructor", "__construct", "initialize")
_RELATED = {"javascript": "typescript", "tsx": "typescript", "c": "cpp", "kotlin": "java", "scala": "java"}
_COMMENT = re.compile(r"\s*(//|#(?!include)|/?\*)")

Site = tuple[str, int]  # a path and a line


def word(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w$]){re.escape(name)}(?![\w$])")


def nearest_first(paths: Iterable[str], near: Sequence[str]) -> list[str]:
    """Source before tests, docs and files that nobody reviews, and then the paths that start most like one of `near`.

    Telling a path's kind is slow, so it stops once enough source is found. The paths beyond follow that source.
    """
    starts = {other[:length] for other in near for length in range(len(other) + 1)}

    def distance(path: str) -> tuple[int, str]:
        return -bisect_left(range(len(path) + 1), True, key=lambda length: path[:length] not in starts), path

    ordered, kinds, sources = sorted(paths, key=distance), {}, 0
    for path in ordered:
        kinds[path] = bool(left_out_by_path(path)), priority(path)
        if (sources := sources + (kinds[path] == _SOURCE)) == _ENOUGH_SOURCES:
            break
    return sorted(ordered, key=lambda path: kinds.get(path, _SOURCE))


def first_written_by_hand(paths: Iterable[str], most: int) -> list[str]:
    return list(islice((path for path in paths if not left_out_by_path(path)), most))


def files_naming(repository: Repository, names: Sequence[str], near: Sequence[str]) -> dict[str, list[str]]:
    """The lines of the source files that hold any of the names, those closest to `near` first."""
    found = [path for path in repository.search(names) if not is_key_file(path)]
    chosen = first_written_by_hand(nearest_first(found, near), _MOST_FILES)
    files = repository.read(chosen)
    return {p: split_lines(decode_source(files[p])) for p in chosen if p in files and not is_binary(files[p])}


def uses(name: str, files: Mapping[str, Sequence[str]]) -> Iterator[Site]:
    pattern = word(name)
    for path, lines in files.items():
        for number, text in enumerate(lines, 1):
            if name in text and len(text) < _LONGEST_LINE and pattern.search(text) and not _COMMENT.match(text):
                yield path, number


def find_callers(views: Sequence[FileView], head: Repository) -> dict[str, tuple[CallSite, ...]]:
    """For each file, the code outside the shown lines that uses a signature it alters or removes."""
    altered = [(view.path, name, line) for view in views for name, line in _altered_signatures(view).items()]
    altered = sorted(altered, key=lambda item: priority(item[0]))[:_MOST_SYMBOLS]
    if not altered:
        return {}
    shown = {(view.path, line.new) for view in views for block in view.blocks for line in block}
    callers: dict[str, list[CallSite]] = {}
    for path, name, changed_line in altered:
        files = files_naming(head, [name], [path])
        related = {other: lines for other, lines in files.items() if _kin(other) == _kin(path)}
        sites = [site for site in uses(name, related) if site not in shown]
        callers.setdefault(path, []).extend(
            CallSite(name, other, number, context_block(files[other], number - 2, number + 3), changed_line)
            for other, number in sorted(_most_telling(name, sites, files)[:_MOST_CALLERS])
        )
    return {path: tuple(found) for path, found in callers.items()}


def _most_telling(name: str, sites: Sequence[Site], files: Mapping[str, Sequence[str]]) -> list[Site]:
    """Calls before other mentions and source before tests. Files take turns, so a namesake cannot fill the list."""
    turns: Counter[tuple[str, bool]] = Counter()
    ranks = {}
    for path, number in sites:
        mention = f"{name}(" not in files[path][number - 1]
        turns[path, mention] += 1
        ranks[path, number] = mention, priority(path), turns[path, mention]
    return sorted(sites, key=ranks.__getitem__)


def _kin(path: str) -> str | None:
    language = "typescript" if path.endswith((".vue", ".svelte")) else language_of(path)
    return _RELATED.get(language or "", language)


def _altered_signatures(view: FileView) -> dict[str, Line]:
    """Names whose old signature is gone, each with the shown line of the diff that changes it."""
    if view.after is None or view.diff.status == "added" or language_of(view.path) is None:
        return {}
    edits = [line for block in view.blocks for line in block if line.kind != " "]
    if not view.diff.lines("-") and not any(_edits_in(function, edits, "+") for function in view.functions):
        return {}
    before = unapply(view.diff.hunks, view.after)
    olds = functions(view.path, "\n".join(before))
    # Counted, because two classes in a file may have the same method and only one of them change.
    gone = Counter(map(_identity, olds)) - Counter(map(_identity, view.functions))
    altered = {}
    for old in olds:
        if old.name and _identity(old) in gone:
            added = [line for new in view.functions if new.name == old.name for line in _edits_in(new, edits, "+")]
            name = _class_around(before, old.line) if old.name in _CONSTRUCTORS else old.name
            if name and (lines := added or _edits_in(old, edits, "-")):
                altered[name] = lines[0]
    return altered


def _identity(function: Function) -> tuple[str, str]:
    return function.name, squash(function.signature)


def _edits_in(function: Function, edits: Sequence[Line], kind: str) -> list[Line]:
    return [e for e in edits if e.kind == kind and function.line <= (e.new or e.old or 0) <= function.body_line]


def _class_around(lines: Sequence[str], number: int) -> str | None:
    depth = len(lines[number - 1]) - len(lines[number - 1].lstrip())
    declarations = (re.match(r"(\s*)(?:\w+\s+)*class\s+(\w+)", text[:200]) for text in reversed(lines[:number]))
    return next((found[2] for found in declarations if found and len(found[1]) < max(depth, 1)), None)
