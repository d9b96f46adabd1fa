"""Whether one of the team's own rules asks for a file that would otherwise be left out."""

import re

from quorum_review.globs import matches
from quorum_review.path_kinds import extension, is_source, left_out_by_path
from quorum_review.rulebook.rule import Rulebook

_SOURCE_ROOTS = ("src", "app", "lib", "source")
_BULK_FOLDER = re.compile(
    r"\W*_*(locales?|i18n|l10n|langs?|translations?|icons?|images?|img|assets|static|data|testdata|fixtures?|seeds?"
    r"|\w*cassettes|recordings|snapshots|dist|gen|generated|vendor(ed)?|third.?party|node_modules)_*",
    re.IGNORECASE,
)
_COPIES = ("lockfile", "vendored", "minified", "bundle", "generated")


def is_named_by_a_rule(path: str, kind: str, rulebook: Rulebook) -> bool:
    """`kind` is why it would be left out. A glob for code in general, such as `src/**` or `*.ts`, does not name it."""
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
