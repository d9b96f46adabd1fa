"""The action's inputs."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from quorum_review.config import Effort, FailOn
from quorum_review.errors import UsageError
from quorum_review.job import Options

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
