"""Changes and rules built in memory, for tests of the engine."""

from quorum_review.findings import RuleSource
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.diff import hunks_between
from quorum_review.scope.view.file_view import view_of
from quorum_review.text import split_lines


def file_diff(path, before, after):
    status = "added" if before is None else "removed" if after is None else "modified"
    return FileDiff(path, status, hunks_between(before or "", after or ""))


def view(before, after, path="app.py"):
    return view_of(file_diff(path, before, after), tuple(split_lines(after or "")))


def repository(files):
    return MemoryRepository({path: text.encode() for path, text in files.items() if text is not None})


def change(after, before=None):
    """`after` maps a path to its new text, or to None if it is deleted. Other files of `before` stay."""
    before = before or {}
    files = tuple(file_diff(path, before.get(path), text) for path, text in sorted(after.items()))
    return Change(files, repository(before | after))


def rule(name, **fields):
    return Rule(name, fields.pop("check", f"The check of {name}."), RuleSource("rules.yml", 1), **fields)
