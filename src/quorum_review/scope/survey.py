"""From a change to what patterns scan and models read. The same change always gives the same result."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from quorum_review.config import Config
from quorum_review.errors import ServiceError
from quorum_review.report import FileReport
from quorum_review.repository import MemoryRepository, Repository, Without
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.context import Caller, FileView, known_lines, read_after, view_of
from quorum_review.scope.coverage import FileKeys, file_keys
from quorum_review.scope.secrets import hide_secrets
from quorum_review.scope.selection import KEY_FILE, is_generated, left_out, read_attributes
from quorum_review.scope.symbols import find_callers

NO_MODEL_RULE = "only patterns apply to it"


@dataclass(frozen=True)
class Scope:
    change: Change  # with secrets masked, as is everything here but `plain_lines`
    left_out: tuple[FileReport, ...]
    files: Mapping[str, FileDiff]  # those that patterns scan
    after: Mapping[str, tuple[str, ...]]  # their new lines, where known in full
    plain_lines: Mapping[str, Mapping[int, str]]
    keys: Mapping[str, FileKeys]  # for those that models read
    callers: Mapping[str, tuple[Caller, ...]] = field(default_factory=dict)  # by the file whose signatures they use
    secrets_only: frozenset[str] = frozenset()  # those of `files` that are left out, and checked only for secrets

    def lines(self, path: str) -> Mapping[int, str]:
        return known_lines(self.files[path], self.after.get(path))

    def view(self, path: str) -> FileView:
        return replace(view_of(self.files[path], self.after.get(path)), callers=self.callers.get(path, ()))

    def outstanding(self, reviewed: Set[str], paths: Sequence[str]) -> list[FileView]:
        """The hunks of these files that models have not fully reviewed."""
        hunks = {path: self.keys[path].unreviewed(self.files[path], reviewed) for path in paths}
        return [view_of(self.files[path], self.after.get(path), hunks[path]) for path in paths]


def survey(change: Change, rulebook: Rulebook, config: Config, rules_from: Repository | None = None) -> Scope:
    attributes = read_attributes(rules_from or MemoryRepository(), (file.path for file in change.files))
    ordered = sorted(change.files, key=lambda file: file.path)
    out = {file.path: report for file in ordered if (report := left_out(file, config.ignore, attributes))}
    scanned = [file for file in ordered if file.path not in out or out[file.path].reason == KEY_FILE]
    plain_after = read_after(scanned, change.head)
    plain_lines = {}
    for file in scanned:
        lines = known_lines(file, plain_after.get(file.path))
        if file.path not in out and is_generated(file, lines, attributes):
            out[file.path] = FileReport(file.path, False, "generated")
        else:
            plain_lines[file.path] = lines

    masked = hide_secrets(replace(change, head=Without(change.head, config.ignore)), rulebook)
    by_path = {file.path: file for file in masked.files}
    files = {path: by_path[path] for path in plain_lines}
    rules = {path: rulebook.for_models([path]) for path in files if path not in out}
    out |= {path: FileReport(path, False, NO_MODEL_RULE) for path in rules if not rules[path]}
    keys = file_keys([file for path, file in files.items() if path not in out], rules, config.min_severity)
    after = read_after(list(files.values()), masked.head)
    return Scope(masked, tuple(out.values()), files, after, plain_lines, keys)


def with_callers(scope: Scope, views: Sequence[FileView]) -> tuple[Scope, list[FileView], list[str]]:
    """Callers help but are not in scope, so a repository that cannot be searched gives only a note."""
    try:
        callers = find_callers(views, scope.change.head)
    except ServiceError as error:
        return scope, list(views), [f"Callers of changed signatures were not looked up: {error}"]
    views = [replace(view, callers=callers[view.path]) if view.path in callers else view for view in views]
    return replace(scope, callers=callers), views, []
