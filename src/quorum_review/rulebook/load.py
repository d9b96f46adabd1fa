"""Putting the config and the rulebook together from a repository's files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from quorum_review.config import Config
from quorum_review.findings import RULES_FOLDER
from quorum_review.limits import MAX_CONVENTION_FILES
from quorum_review.repository import Repository
from quorum_review.rulebook.conventions.files import convention_files
from quorum_review.rulebook.conventions.importer import import_rules, name_some, read_conventions
from quorum_review.rulebook.formats.markdown_rules import markdown_rules
from quorum_review.rulebook.formats.notes_file import path_test, read_notes
from quorum_review.rulebook.formats.yaml_rules import yaml_rules
from quorum_review.rulebook.notes import NOTES_PATH, Note
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.rulebook.rule import ConventionText, Rule, Rulebook
from quorum_review.rulebook.settings.config_file import read_config
from quorum_review.rulebook.settings.overrides import is_disabled, overridden, unknown_names
from quorum_review.rulebook.settings.problems import Problem, refuse
from quorum_review.rulebook.settings.yaml_file import too_large
from quorum_review.text import decode_document, guessed_encoding

_RULE_FILE = re.compile(re.escape(RULES_FOLDER) + r"(?i:(?:.+/)?(?!readme\.md$)[^/.][^/]*\.(?:ya?ml|md))")
_MISNAMED = re.compile(re.escape(RULES_FOLDER) + r"(?i:(?!readme)[^/.][^/]*\.(?:txt|markdown|mdc|json|toml))")
_MOST_NOTE_PROBLEMS = 3


@dataclass(frozen=True)
class _Loaded:
    rules: tuple[Rule, ...]  # before the config's overrides
    nameable: tuple[Rule, ...]  # what the config may name: the rules, and the rest of the convention files
    conventions: tuple[ConventionText, ...]
    notes: tuple[str, ...]
    team_notes: tuple[Note, ...]
    note_problems: tuple[Problem, ...]  # they cost a review only those notes


def load_config(repo: Repository, path: str | None = None, file: Path | None = None) -> Config:
    """The config in `file` on this machine, else at `path` in the repository, else in its usual place, if any."""
    problems: list[Problem] = []
    config = read_config(repo, path, file, problems).config
    refuse(problems)
    return config


def load_rulebook(repo: Repository, config: Config) -> Rulebook:
    """The rules in force. A name in the config that fits no rule is only noted: the rule may have been removed."""
    problems: list[Problem] = []
    loaded = _all_rules(repo, config, problems)
    refuse(problems)
    notes = [f"Left out of the team's notes: {problem}." for problem in loaded.note_problems[:_MOST_NOTE_PROBLEMS]]
    for _, message in unknown_names(loaded.nameable, config):
        notes.append(f"In the config's {message}" + ("" if message.endswith("?") else "."))
    return _in_force(loaded, config, notes)


def check_rulebook(repo: Repository, path: str | None, file: Path | None) -> Rulebook:
    """The rules in force, refusing every mistake in the config and the rule files at once."""
    problems: list[Problem] = []
    found = read_config(repo, path, file, problems)
    config_problems = len(problems)
    loaded = _all_rules(repo, found.config, problems)
    if len(problems) == config_problems:  # a rule that failed to load would look like an unknown name
        problems += [found.document.problem(*unknown) for unknown in unknown_names(loaded.nameable, found.config)]
    refuse([*problems, *loaded.note_problems])
    return _in_force(loaded, found.config, list(_encoding_notes(repo, loaded)))


def _encoding_notes(repo: Repository, loaded: _Loaded) -> Iterator[str]:
    own = [path for path in repo.paths() if _RULE_FILE.fullmatch(path) or path == NOTES_PATH]
    paths = dict.fromkeys([*own, *(text.path for text in loaded.conventions)])
    for path, data in repo.read(list(paths)).items():
        if encoding := guessed_encoding(data):
            yield f"{path} is not UTF-8, and was read as {encoding}. If that guess is wrong, save it as UTF-8."


@cache
def builtin_rules() -> tuple[Rule, ...]:
    package = Path(__file__).parents[1]
    folder = package / "rules" if (package / "rules").is_dir() else package.parents[1] / "rules"  # wheel or checkout
    problems: list[Problem] = []
    rules: list[Rule] = []
    for file in sorted(folder.glob("*.yml")):
        rules += yaml_rules(f"rules/{file.name}", file.read_bytes(), problems, builtin=True)
    refuse([*problems, *_repeated_ids(rules)])
    return tuple(rules)


def _all_rules(repo: Repository, config: Config, problems: list[Problem]) -> _Loaded:
    notes: list[str] = []
    own_paths = [path for path in repo.paths() if _RULE_FILE.fullmatch(path)]
    foreign = convention_files(repo.paths()) if config.conventions else []
    if unread := [file.path for file in foreign[MAX_CONVENTION_FILES:]]:
        notes.append(f"Only {MAX_CONVENTION_FILES} convention files are imported. Left out: {name_some(unread)}.")
    foreign = [file for file in foreign[:MAX_CONVENTION_FILES] if file.path not in own_paths]
    wanted = [*own_paths, *(file.path for file in foreign), *(path for path in repo.paths() if path == NOTES_PATH)]
    contents = repo.read(wanted) if wanted else {}

    own = [rule for path in own_paths for rule in _own_rules(path, contents.get(path), problems)]
    problems += _repeated_ids(own)
    notes += _passed_over(repo, [path for path in own_paths if decode_document(contents.get(path, b"")).strip()], own)
    conventions = read_conventions(repo, foreign, contents, notes)
    imported = import_rules(conventions, own, _secrets(own), config, notes)
    by_id = {rule.id.lower(): rule for rule in (*builtin_rules(), *own, *imported.rules)}
    rules = tuple(by_id.values())
    note_problems: list[Problem] = []
    team_notes = _team_notes(repo, contents.get(NOTES_PATH), own, note_problems) if NOTES_PATH in wanted else ()
    return _Loaded(rules, rules + imported.passages, tuple(conventions), tuple(notes), team_notes, tuple(note_problems))


def _team_notes(repo: Repository, data: bytes | None, own: Sequence[Rule], problems: list[Problem]) -> tuple[Note, ...]:
    notes = read_notes(data, path_test(repo.paths()), problems)
    mask = secret_mask(_secrets(own), NOTES_PATH, "\n".join(note.text for note in notes))
    return tuple(replace(note, text=mask(note.text)) for note in notes)


def _own_rules(path: str, data: bytes | None, problems: list[Problem]) -> list[Rule]:
    if data is None:
        problems.append(too_large(path))
        return []
    return markdown_rules(path, data, problems) if path.lower().endswith(".md") else yaml_rules(path, data, problems)


def _passed_over(repo: Repository, own_paths: Sequence[str], own: Sequence[Rule]) -> Iterator[str]:
    """Notes on what was meant to hold rules and gave none."""
    if RULES_FOLDER.rstrip("/") in repo.paths():
        yield f"{RULES_FOLDER} was not read: it must be a folder, not a symbolic link or a file."
    if misnamed := [path for path in repo.paths() if _MISNAMED.fullmatch(path)]:
        yield f"Not read, as a rule file's name ends in .yml, .yaml or .md: {name_some(misnamed)}."
    sources = {rule.source.path for rule in own}
    if bare := [path for path in own_paths if path.lower().endswith(".md") and path not in sources]:
        yield f"No rules in {name_some(bare)}: only list items and paragraphs count, not headings, tables or code."


def _repeated_ids(rules: Sequence[Rule]) -> list[Problem]:
    first: dict[str, Rule] = {}
    problems = []
    for rule in rules:
        earlier = first.setdefault(rule.id.lower(), rule)
        if earlier is not rule:
            message = f"the id `{rule.id}` is already used at {earlier.source.path}:{earlier.source.line}"
            problems.append(Problem(rule.source.path, rule.source.line, message))
    return problems


def _secrets(own: Sequence[Rule]) -> tuple[Rule, ...]:
    return tuple(rule for rule in (*builtin_rules(), *own) if rule.pattern and rule.pattern.secret)


def _in_force(loaded: _Loaded, config: Config, notes: Sequence[str] = ()) -> Rulebook:
    return Rulebook(
        rules=tuple(overridden(rule, config) for rule in loaded.rules if not is_disabled(rule, config)),
        secrets=_secrets([rule for rule in loaded.rules if not rule.source.builtin]),
        notes=(*loaded.notes, *notes),
        conventions=loaded.conventions,
        team_notes=loaded.team_notes,
    )
