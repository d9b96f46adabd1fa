"""The action's inputs, and the config of a pull request's base branch."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from quorum_review.config import Effort, FailOn
from quorum_review.errors import UsageError
from quorum_review.findings import RULES_FOLDER
from quorum_review.job import Options
from quorum_review.limits import MAX_CONVENTION_FILES
from quorum_review.repository import Repository
from quorum_review.rulebook.conventions.files import convention_files
from quorum_review.rulebook.notes import NOTES_PATH
from quorum_review.rulebook.settings.config_file import CONFIG_PATHS, read_config

_VARIABLES = ("GITHUB_TOKEN", "ANTHROPIC_API_KEY", "ANTHROPIC_BASE_URL", "OPENAI_API_KEY", "OPENAI_BASE_URL")


def read_inputs(environ: Mapping[str, str]) -> Options:
    def value(name: str) -> str:
        return environ.get(f"INPUT_{name.upper()}", "").strip()

    def choice(name: str, allowed: tuple[str, ...]) -> Any:
        if value(name) and value(name).lower() not in allowed:
            raise UsageError(f"the {name} input is {value(name)!r}; it must be one of {', '.join(allowed)}")
        return value(name).lower() or None

    lines = (line.strip().removeprefix("- ") for line in value("providers").split("\n"))
    return Options(
        config=value("config") or None,
        effort=choice("effort", get_args(Effort)),
        models=tuple(word for word in re.findall(r"[^\s,\[\]\"']+", value("models")) if word != "-"),
        providers=tuple(line for line in lines if line and not line.startswith("#")),
        fail_on=choice("fail_on", get_args(FailOn)),
        environ={**environ, **{name: value(name) for name in _VARIABLES if value(name)}},
    )


def fetch_settings(base: Repository, options: Options) -> None:
    """Read the config, the notes, and the rule and convention files in one request. `base` keeps them for later."""
    paths = base.paths()
    conventions = [file.path for file in convention_files(paths)[:MAX_CONVENTION_FILES]]
    own = [
        path for path in paths if path.startswith(RULES_FOLDER) or path in (*CONFIG_PATHS, NOTES_PATH, options.config)
    ]
    base.read([*own, *conventions])


def sets_fail_on(base: Repository, options: Options) -> bool:
    """Whether a status is wanted. A config with a mistake in it still says so, and its failure must show there."""
    if options.fail_on:
        return options.fail_on != "never"
    written = read_config(base, options.config, options.config_file, problems=[]).document.value
    return isinstance(written, dict) and str(written.get("fail_on") or "never").strip().lower() != "never"
