"""Which changed files are reviewed, and in what order of importance."""

import posixpath
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from quorum_review.globs import matches
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.path_kinds import extension, in_data_folder, is_settings, is_source, is_table, may_be_data
from quorum_review.path_kinds import left_out_by_path as left_out_by_path
from quorum_review.report import FileReport
from quorum_review.repository import Repository
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import FileDiff
from quorum_review.scope.select.generated import bulk_kind, has_generated_header
from quorum_review.text import decode_document

KEY_FILE = "key or .env file: checked by patterns, never sent to a model"
IGNORED = "ignored by the config"

_KEY_FILE = re.compile(
    r"(^|/)(\.env(rc)?|\.env[._-][^/]*|[^/]*\.env|id_(rsa|dsa|ecdsa|ed25519)[^/.]*|\.(netrc|npmrc|pypirc|pgpass|htpasswd)"
    r"|gha-creds-[^/]*\.json"
    r"|\.git-credentials|credentials(\.json)?|[^/]*\.(pem|key|p8|p12|pfx|ppk|jks|keystore))$",
    re.IGNORECASE,
)
_TEST = re.compile(
    r"(^|/)(tests?|__tests__|specs?|testdata|e2e|fixtures)/|(^|/)test_[^/]*$|[._-](test|spec|e2e)\.\w+$|Tests?\.\w+$"
)
_DOCS = re.compile(
    r"(^|/)docs?/|\.(md|mdx|rst|adoc)$|(^|/)(?!requirements|constraints|cmakelists)[^/]*\.txt$", re.IGNORECASE
)
_ATTRIBUTE = re.compile(r"([-!]?)linguist-(generated|vendored)(?:=(\w+))?")
_NO_RULES = Rulebook(())

Attributes = Sequence[tuple[str, str, str, bool]]  # folder, glob, "generated" or "vendored", set or unset
_SOURCE_ROOTS = ("src", "app", "lib", "source")
_BULK_FOLDER = re.compile(
    r"\W*_*(locales?|i18n|l10n|langs?|translations?|icons?|images?|img|assets|static|data|testdata|fixtures?|seeds?"
    r"|\w*cassettes|recordings|snapshots|dist|gen|generated|vendor(ed)?|third.?party|node_modules)_*",
    re.IGNORECASE,
)
_COPIES = ("lockfile", "vendored", "minified", "bundle", "generated")


def is_key_file(path: str) -> bool:
    return bool(_KEY_FILE.search(path))


@lru_cache(maxsize=2**17)
def priority(path: str) -> int:
    """0 for source and settings, 1 for tests, 2 for files of another kind, 3 for docs and 4 for data."""
    if is_table(path) or (may_be_data(path) and in_data_folder(path)):
        return 4
    if _TEST.search(path):
        return 1
    return 3 if _DOCS.search(path) else 0 if is_source(path) or is_settings(path) else 2


def read_attributes(repository: Repository, changed: Iterable[str]) -> Attributes:
    """The linguist attributes that bear on these paths. Later ones win."""
    folders = {"/".join(path.split("/")[:depth]) for path in changed for depth in range(path.count("/") + 1)}
    files = repository.read({posixpath.join(folder, ".gitattributes") for folder in folders})
    return [
        (name.removesuffix(".gitattributes"), words[0], found[2], not found[1] and found[3] != "false")
        for name in sorted(files, key=len)
        for words in map(str.split, decode_document(files[name]).split("\n"))
        if words and not words[0].startswith(("#", "!")) and not words[0].endswith("\\")
        for found in filter(None, map(_ATTRIBUTE.fullmatch, words[1:]))
    ]


def _marks(path: str, attributes: Attributes) -> Mapping[str, bool]:
    return {
        reason: value
        for folder, glob, reason, value in attributes
        if path.startswith(folder) and matches((glob,), path.removeprefix(folder))
    }


def left_out(
    file: FileDiff, ignore: tuple[str, ...], attributes: Attributes, rulebook: Rulebook = _NO_RULES
) -> FileReport | None:
    """Why no model reads this file, going by its path and the form of its diff."""
    if matches(ignore, file.path):
        return FileReport(file.path, False, IGNORED)
    marked = next((name for name, value in _marks(file.path, attributes).items() if value), None)
    if marked and not is_named_by_a_rule(file.path, marked, rulebook):
        return FileReport(file.path, False, f"{marked} (.gitattributes)")
    is_data = may_be_data(file.path) and file.oversize
    kind = left_out_by_path(file.path) or ("data" if is_data else None)
    if kind and not is_asked_for(file.path, kind, attributes, rulebook):
        return FileReport(file.path, False, kind)
    if file.kind in ("binary", "submodule"):
        return FileReport(file.path, False, file.kind)
    if file.unreadable:
        return FileReport(file.path, False, file.unreadable, missed=True)
    if not has_edits(file):
        return FileReport(file.path, False, "pure rename" if file.old_path else "no lines changed")
    if is_key_file(file.path) or is_key_file(file.old_path or ""):
        return FileReport(file.path, False, KEY_FILE)
    return None


def left_out_by_content(
    file: FileDiff, lines: Mapping[int, str], attributes: Attributes, rulebook: Rulebook
) -> FileReport | None:
    """Why no model reads a file that `left_out` lets through. `lines` are those of the new file, where known."""
    kind = "generated" if is_generated(file, lines, attributes) else bulk_kind(file, lines)
    if kind and not is_asked_for(file.path, kind, attributes, rulebook):
        return FileReport(file.path, False, kind)
    if is_too_large(file):
        return FileReport(file.path, False, f"its diff is over the limit of {MAX_FILE_BYTES >> 20} MiB", missed=True)
    return None


def has_edits(file: FileDiff) -> bool:
    return any(line.kind != " " for hunk in file.hunks for line in hunk)


def is_too_large(file: FileDiff) -> bool:
    return sum(len(line.text) for hunk in file.hunks for line in hunk) > MAX_FILE_BYTES


def is_generated(file: FileDiff, lines: Mapping[int, str], attributes: Attributes) -> bool:
    """Whether the file's header says so."""
    return _marks(file.path, attributes).get("generated", True) and has_generated_header(file, lines)


def is_asked_for(path: str, kind: str, attributes: Attributes, rulebook: Rulebook) -> bool:
    """Whether an attribute or a team's rule brings back a file that would be left out as this kind."""
    denied = _marks(path, attributes).get("vendored" if kind == "vendored" else "generated") is False
    return denied or is_named_by_a_rule(path, kind, rulebook)


def is_named_by_a_rule(path: str, kind: str, rulebook: Rulebook) -> bool:
    """Whether a team's rule asks for a file of this `kind`. A glob for code in general, such as `*.ts`, does not."""
    return any(
        _names(glob, path, kind) and matches((glob,), path) and rule.applies_to(path)
        for rule in rulebook.rules
        if not rule.source.builtin
        for globs in rule.scopes
        for glob in globs
        if not glob.startswith("!")
    )


def _names(glob: str, path: str, kind: str) -> bool:
    *folders, name = glob.strip("/").split("/")
    if any(map(_BULK_FOLDER.fullmatch, [*folders, name])) or left_out_by_path(glob.strip("/").replace("*", "x")):
        return True
    is_copy = kind in _COPIES or (is_source(path) and kind != "data")
    if name == f"*.{extension(path)}":
        return not is_copy
    if ("*" not in name and path.endswith(name)) or re.search(r"\w.*\.", name):
        return True
    literal = [part for part in (*folders, name) if "*" not in part]
    return not is_copy and literal[-1:] == path.split("/")[-2:-1] != [] and literal[-1] not in _SOURCE_ROOTS
