"""Finding and reading the config file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from posixpath import normpath

from quorum_review.config import CONFIG_PATH, Config
from quorum_review.errors import UsageError
from quorum_review.limits import MAX_CONFIG_BYTES
from quorum_review.repository import Repository
from quorum_review.rulebook.rule import slug
from quorum_review.rulebook.settings.path_globs import read_globs
from quorum_review.rulebook.settings.problems import Problem, quoted
from quorum_review.rulebook.settings.validation import validate
from quorum_review.rulebook.settings.yaml_file import YamlDocument, read_documents, too_large

CONFIG_PATHS = (CONFIG_PATH, CONFIG_PATH.replace(".yml", ".yaml"))

_CONNECTION_KEY = re.compile(r"(^|[_-])(url|endpoints?|providers?|key|apikey|token|api[_-]base|host)$", re.IGNORECASE)
# Models know language codes, but in the sentence "write in no" these ones read as English words.
_WORDLIKE_CODES = {"no": "Norwegian", "it": "Italian", "is": "Icelandic", "he": "Hebrew", "hi": "Hindi"}
_MODEL = re.compile(r"[^:]+:(?!//).+")
_GROUPED_DIGITS = re.compile(r"[1-9]\d{0,2}([, \xa0\u202f])\d{3}(?:\1\d{3})*")
_MODEL_LISTS = ("models", "verifier_models", "panel_models")


@dataclass(frozen=True)
class ConfigFile:
    config: Config  # the defaults if there is no file, or if it is not valid
    document: YamlDocument


def read_config(repo: Repository, path: str | None, file: Path | None, problems: list[Problem]) -> ConfigFile:
    name, data = (str(file), _read_local(file)) if file else _read_committed(repo, path, problems)
    documents = read_documents(name, data, problems)
    problems += [extra.problem((), "a config is one YAML document; remove the `---` above") for extra in documents[1:]]
    document = documents[0] if documents else YamlDocument(name, {}, {})
    if isinstance(document.value, dict):
        document = _with_plain_numbers(_without_connections(document, problems))
    return ConfigFile(_tidy(validate(Config, document, problems) or Config(), document, problems), document)


def _read_local(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise UsageError(f"the config {file} cannot be read: {error.strerror}") from error


def _read_committed(repo: Repository, path: str | None, problems: list[Problem]) -> tuple[str, bytes]:
    names = [normpath(path.replace("\\", "/"))] if path else list(CONFIG_PATHS)
    files = repo.read(names)
    if len(files) > 1:
        problems.append(Problem(names[1], 1, f"{names[0]} exists too; keep one of them"))
    for name in names:
        if name in files:
            return name, files[name]
    if unread := [name for name in names if name in repo.paths()]:
        problems.append(too_large(unread[0]))
    elif path:
        raise UsageError(f"the config {path} does not exist (for a pull request it is read from the base commit)")
    return names[0], b""


def _without_connections(document: YamlDocument, problems: list[Problem]) -> YamlDocument:
    refused = [key for key in document.value if key not in Config.model_fields and _CONNECTION_KEY.search(key)]
    reason = (
        "cannot be set here: whoever can edit a repository file could send your code and keys to another server. "
        "Give endpoints and keys as action inputs, flags or environment variables"
    )
    problems += [document.problem((key,), f"{quoted(key)} {reason}") for key in refused]
    return replace(document, value={key: value for key, value in document.value.items() if key not in refused})


def _with_plain_numbers(document: YamlDocument) -> YamlDocument:
    """`4,000,000` as `4000000`. Money is left to be refused: in much of the world `1,500` is one and a half."""
    numbers = {
        key: re.sub(r"\D", "", value)
        for key, value in document.value.items()
        if key != "max_cost_usd" and isinstance(value, str) and _GROUPED_DIGITS.fullmatch(value)
    }
    return replace(document, value=document.value | numbers)


def _tidy(config: Config, document: YamlDocument, problems: list[Problem]) -> Config:
    """The config with its globs, lists and group names in the one form that the rest of the program expects."""

    def globs(written: tuple[str, ...], *location: str) -> tuple[str, ...]:
        found: list[str] = []
        for index, text in enumerate(written):
            try:
                found += read_globs([text])
            except ValueError as error:
                problems.append(document.problem((*location, index), str(error)))
        return tuple(found)

    def models(key: str) -> tuple[str, ...]:
        for index, text in enumerate(getattr(config, key)):
            for name in listed(text):
                if not _MODEL.fullmatch(name):
                    problems.append(document.problem((key, index), f"{quoted(name)} must be written `provider:model`"))
        return listed(*getattr(config, key))

    tidied = {
        "language": _WORDLIKE_CODES.get(config.language.lower()),
        "ignore": globs(config.ignore, "ignore"),
        "paths": {name: globs(written, "paths", name) for name, written in config.paths.items()},
        "groups": {slug(name): group for name, group in config.groups.items()},
        **{key: models(key) for key in _MODEL_LISTS},
    }
    return config.model_copy(update={key: value for key, value in tidied.items() if value})


def listed(*texts: str) -> tuple[str, ...]:
    """Names, whether written as a list or as `a, b`."""
    return tuple(name.strip() for text in texts for name in re.split(r"[,\n]", text) if name.strip())
