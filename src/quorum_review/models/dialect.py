"""Which optional parts of a request a server accepts, learned from what it rejects."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from quorum_review.models.call import Model
from quorum_review.models.catalog import generation, has_maker_prefix, is_bedrock_id, is_claude, is_vendor_model
from quorum_review.models.faults import Fault
from quorum_review.models.providers import Provider

Form = Literal["json_schema", "json_object_with_schema", "json_object", "plain"]

_SMALL_CAP = 2048
_NAMES_FORM = re.compile(r"response[_ ]format|output_config|schema|json[_ ](object|mode)|structured output|grammar")
_NAMES_CAP = re.compile(r"max_(completion_)?tokens")
_CAP_TOO_HIGH = re.compile(
    r"max_(completion_|new_)?tokens.*(too large|at most|less than|range|[<>])"
    r"|\d (tokens )?(in|for) the (completion|output)|requested \d+ output tokens"
)


@dataclass(frozen=True)
class Dialect:
    forms: tuple[Form, ...]  # ways to ask for structured output: the one in use, then those left to try
    cap_fields: tuple[str, ...] = ("max_tokens",)  # likewise, names of the limit on output tokens
    most_output_tokens: int | None = None
    low_effort: bool = False
    cache_marks: bool = False
    trusted: bool = False  # the model's own vendor: it enforces schemas, explains errors and never shortens a prompt

    def cap(self, wanted: int) -> int:
        return min(wanted, self.most_output_tokens or wanted)

    def after(self, fault: Fault) -> "Dialect | None":
        """A plainer dialect that avoids what the server objects to. Each step gives something up, so steps end."""
        if fault.cause not in ("rejected", "server", "model", "overflow"):
            return None
        words = fault.detail.lower()
        if _CAP_TOO_HIGH.search(words) and not self.most_output_tokens:
            return replace(self, most_output_tokens=_SMALL_CAP)
        if fault.cause == "overflow":
            return None
        unexplained = fault.cause == "rejected" and not self.trusted
        if self.low_effort and "effort" in words:
            return replace(self, low_effort=False)
        if self.cache_marks and re.search(r"prompt_cache|cache_control", words):
            return replace(self, cache_marks=False)
        if self.cap_fields[1:] and _NAMES_CAP.search(words):
            return replace(self, cap_fields=self.cap_fields[1:])
        names_form = _NAMES_FORM.search(words)
        if unexplained and not names_form and (self.low_effort or self.cache_marks):
            return replace(self, low_effort=False, cache_marks=False)
        if self.forms[1:] and (unexplained or names_form):
            return replace(self, forms=self.forms[1:])
        return None


def first_dialect(model: Model, provider: Provider) -> Dialect:
    by_vendor, version = is_vendor_model(model.name), generation(model.name)
    if provider.api == "anthropic":
        no_schemas = (provider.name == "bedrock" or is_bedrock_id(model.name)) and version >= (5, 0)
        forms: tuple[Form, ...] = ("plain",) if no_schemas else ("json_schema", "plain")
        return Dialect(forms, low_effort=version >= (5, 0), cache_marks=True, trusted=by_vendor)
    by_openai = by_vendor and not (is_claude(model.name) or has_maker_prefix(model.name))
    return Dialect(
        ("json_schema", "json_object_with_schema", "json_object", "plain"),
        # Ollama ignores the newer name without a word, while OpenAI rejects the older one.
        ("max_completion_tokens", "max_tokens") if by_openai else ("max_tokens", "max_completion_tokens"),
        low_effort=version >= (5, 0),
        cache_marks=by_openai and version >= (5, 6),
        trusted=by_openai and provider.name == "openai",
    )
