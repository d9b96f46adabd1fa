"""From a change to what patterns scan and models read. The same change always gives the same result."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from quorum_review.config import Config
from quorum_review.errors import ServiceError
from quorum_review.path_kinds import is_notebook
from quorum_review.report import FileReport
from quorum_review.repository import MemoryRepository, Repository, Without, searches_every_file
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change, FileDiff, Hunk
from quorum_review.scope.lookup.callers import find_callers
from quorum_review.scope.patch.encodings import is_plain_utf8
from quorum_review.scope.select.files import (
    IGNORED,
    KEY_FILE,
    has_edits,
    is_too_large,
    left_out,
    left_out_by_content,
    read_attributes,
)
from quorum_review.scope.select.reviewed_keys import FileKeys, file_keys
from quorum_review.scope.versions import declared_versions, manifests_above
from quorum_review.scope.view.file_view import (
    CallSite,
    FileView,
    known_lines,
    lines_after,
    read_after,
    read_edited,
    view_of,
)
from quorum_review.scope.view.notebook import Notebook, read_notebook
from quorum_review.scope.view.secrets import hide_secrets
from quorum_review.scope.view.since_review import EditedFile

NO_MODEL_RULE = "only patterns apply to it"
NO_CODE_CHANGED = "notebook whose code did not change"


@dataclass(frozen=True)
class Scope:
    change: Change  # with secrets masked, as is everything here but `plain_lines` and `plain_diffs`
    left_out: tuple[FileReport, ...]
    files: Mapping[str, FileDiff]  # those that patterns scan
    after: Mapping[str, tuple[str, ...]]  # their new lines, where known in full
    plain_lines: Mapping[str, Mapping[int, str]]
    keys: Mapping[str, FileKeys]  # for those that models read
    callers: Mapping[str, tuple[CallSite, ...]] = field(default_factory=dict)  # by the file whose signatures they use
    secrets_only: frozenset[str] = frozenset()  # those of `files` that are left out, and checked only for secrets
    plain_diffs: Mapping[str, FileDiff] = field(default_factory=dict)  # of every changed file
    notebooks: Mapping[str, Notebook] = field(default_factory=dict)

    def lines(self, path: str) -> Mapping[int, str]:
        file = self.notebooks[path].diff if path in self.notebooks else self.files[path]
        return known_lines(file, self.after.get(path))

    def view(self, path: str) -> FileView:
        return replace(self._view(path, self.files[path].hunks), callers=self.callers.get(path, ()))

    def outstanding(self, reviewed: Set[str], paths: Sequence[str]) -> list[FileView]:
        """The hunks of these files that models have not fully reviewed."""
        return [self._view(path, self.keys[path].unreviewed(self.files[path], reviewed)) for path in paths]

    def file_reports(self, owed: Sequence[str] = (), why: str = "") -> dict[str, FileReport]:
        """Every changed file, in order, as it stands before this run reads any. `why` is for those that are `owed`."""
        reports = {path: FileReport(path, True, "reviewed by an earlier run") for path in self.keys}
        reports |= {path: FileReport(path, False, why, missed=True) for path in owed}
        reports |= {report.path: report for report in self.left_out}
        return dict(sorted(reports.items()))

    def unreviewed_paths(self, reviewed: Set[str]) -> list[str]:
        return [path for path, keys in self.keys.items() if keys.unreviewed(self.files[path], reviewed)]

    def since(self, reviewed: Set[str], path: str) -> EditedFile:
        file = self.notebooks[path].diff if path in self.notebooks else self.files[path]
        return EditedFile(file, self.after.get(path, ()), self.keys[path].unreviewed_lines(reviewed))

    def _view(self, path: str, hunks: Sequence[Hunk]) -> FileView:
        if path in self.notebooks:
            return self.notebooks[path].view(hunks)
        return view_of(self.files[path], self.after.get(path), hunks)


@dataclass(frozen=True)
class _Selection:
    left_out: Mapping[str, FileReport]
    lines: Mapping[str, Mapping[int, str]]  # unmasked, of every file that some pattern scans
    diffs: Mapping[str, FileDiff]  # unmasked, of every file
    not_utf8: Set[str]


def survey(change: Change, rulebook: Rulebook, config: Config, rules_from: Repository | None = None) -> Scope:
    selection = _select(change, rulebook, config, rules_from or MemoryRepository())
    out = dict(selection.left_out)
    secrets_only = frozenset(path for path in selection.lines if path in out and out[path].reason != KEY_FILE)
    shown = selection.lines.keys() - secrets_only
    masked = hide_secrets(replace(change, head=Without(change.head, config.ignore)), rulebook, shown)
    masked = _with_versions(masked, rules_from) if rules_from else masked
    by_path = {f.path: replace(f, verbatim=False) if f.path in selection.not_utf8 else f for f in masked.files}
    files = {path: by_path[path] for path in selection.lines}
    after = read_after([file for path, file in files.items() if path in shown], masked.head)
    notebooks = _notebooks([file for path, file in files.items() if path in shown], after)
    after |= {path: notebook.after for path, notebook in notebooks.items() if notebook.after is not None}

    rules = {path: rulebook.for_models([path]) for path in files if path not in out}
    out |= {path: FileReport(path, False, NO_MODEL_RULE) for path in rules if not rules[path]}
    read = [notebooks[path].diff if path in notebooks else file for path, file in files.items() if path not in out]
    keys = file_keys(read, rules, config.min_severity)
    return Scope(
        masked, tuple(out.values()), files, after, selection.lines, keys, {}, secrets_only, selection.diffs, notebooks
    )


def _with_versions(change: Change, rules_from: Repository) -> Change:
    """Manifests are found in the listing that the rules came from, as listing the head would cost a request."""
    paths = [file.path for file in change.files]
    manifests = manifests_above(paths, [*(rules_from.paths() or change.head.paths()), *paths])
    return replace(change, versions=declared_versions(paths, change.head.read(manifests))) if manifests else change


def _select(change: Change, rulebook: Rulebook, config: Config, rules_from: Repository) -> _Selection:
    attributes = read_attributes(rules_from, (file.path for file in change.files))
    files = sorted(change.files, key=lambda file: file.path)
    out = {file.path: report for file in files if (report := left_out(file, config.ignore, attributes, rulebook))}
    opened = [file for file in files if file.path not in out or out[file.path].reason == KEY_FILE]
    stored = read_edited(opened, change.head)
    after = lines_after(opened, stored)
    notebooks = _notebooks(opened, after)
    scanned = {}
    for file in files:
        lines, notebook = known_lines(file, after.get(file.path)), notebooks.get(file.path)
        code, lines = (notebook.diff, notebook.with_code(lines)) if notebook else (file, lines)
        report = out.get(file.path) or left_out_by_content(code, lines, attributes, rulebook)
        if report is None and not has_edits(code):
            report = FileReport(file.path, False, NO_CODE_CHANGED)
        if report:
            out[file.path] = report
        if report is None or (report.reason != IGNORED and has_edits(file) and not is_too_large(code)):
            scanned[file.path] = lines
    diffs = {file.path: notebooks[file.path].whole_diff if file.path in notebooks else file for file in files}
    return _Selection(out, scanned, diffs, {path for path, data in stored.items() if not is_plain_utf8(data)})


def _notebooks(files: Sequence[FileDiff], after: Mapping[str, tuple[str, ...]]) -> dict[str, Notebook]:
    found = {file.path: read_notebook(file, after.get(file.path)) for file in files if is_notebook(file.path)}
    return {path: notebook for path, notebook in found.items() if notebook}


def with_callers(scope: Scope, views: Sequence[FileView]) -> tuple[Scope, list[FileView], list[str]]:
    """Callers help but are not in scope, so a repository that cannot be searched gives only a note."""
    try:
        callers = find_callers(views, scope.change.head)
    except ServiceError as error:
        return scope, list(views), [f"Callers of changed signatures were not looked up: {error}"]
    views = [replace(view, callers=callers[view.path]) if view.path in callers else view for view in views]
    is_partial = callers and not searches_every_file(scope.change.head)
    notes = ["Callers of changed signatures were looked up in only part of the repository."] if is_partial else []
    return replace(scope, callers=callers), views, notes
