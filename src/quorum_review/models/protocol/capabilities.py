"""Which optional parts of a request a server accepts or needs, learned from what it rejects."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from quorum_review.config import Reasoning
from quorum_review.models.protocol.errors import Fault
from quorum_review.models.providers.catalog import (
    generation,
    has_maker_prefix,
    is_bedrock_id,
    is_claude,
    is_vendor_model,
)
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.types import Model, Request

Form = Literal["json_schema", "json_object_with_schema", "json_object", "plain"]

_LEVELS: tuple[Reasoning, ...] = get_args(Reasoning)
_SMALLEST_CAP = 1024
_LEAST_SHARE_OF_CONTEXT = 4  # a reply gets at least one part in so many; a prompt that leaves less is split
_PROMPT_FRAMING_TOKENS = 1000  # the schema and the chat template
_NAMES_FORM = re.compile(
    r"(response|output)[-_. ]?(format|config)|schema|json[-_ ]?(object|mode|output)|structured[-_ ]?(output|response)"
    r"|grammar|allowedpartnermodelfeatures"
)
_NAMES_REASONING = re.compile(r"effort|not support (thinking|reasoning)|think value")
_NAMES_CAP = re.compile(r"max_(completion_)?tokens")
_CAP_TOO_HIGH = re.compile(
    r"max_?(completion_|new_|output_?)?tokens.*(too large|at most|less than|range|exceed|between|[<>])"
    r"|\d (tokens )?(in|for) the (completion|output)|requested \d+ output tokens|can only afford \d"
    r"|limit \d+, requested \d"  # one request is over the limit of tokens a minute, against which its cap counts
)
_CONTEXT_SIZE = re.compile(
    r"(?:context (?:length|window|size) (?:is|of) (?:only )?|[<>]=? ?|limit (?=\d+, requested))(\d+)"
)
_NEEDS_VALUE = re.compile(
    r"\b([a-z][a-z_]+)['\"`]? (?:parameter )?(?:must|should|needs to|has to) be (?:set to )?['\"`]?"
    r"(true|false|\d+(?:\.\d+)?)['\"`]?(?:$|[.,;](?:\s|$)| (?:for|when|in|with)\b)"
)
_STREAMED_ONLY = re.compile(r"\b(enable_[a-z_]+) only supports? stream")
_OWN_PARAMETERS = re.compile(r"model|messages|system|stream|strict|required|max_\w*tokens")
_MOST_NEEDED_PARAMETERS = 3


@dataclass(frozen=True)
class Capabilities:
    forms: tuple[Form, ...]  # ways to ask for structured output: the one in use, then those left to try
    cap_fields: tuple[str, ...] = ("max_tokens",)  # likewise, names of the limit on output tokens
    most_output_tokens: int | None = None
    context_tokens: int | None = None  # known only if the server counts the output cap against it
    most_reasoning: Reasoning | None = None  # None: the server is not told how hard to reason
    cache_marks: bool = False
    trusted: bool = False  # the model's own vendor: it enforces schemas, explains errors and never shortens a prompt
    needed: tuple[tuple[str, object], ...] = ()  # parameters that the server has asked for

    def cap(self, request: Request[Any], wanted: int) -> int:
        """The output cap to send. A long prompt lowers its own cap, and no other's."""
        cap = min(wanted, self.most_output_tokens or wanted)
        if not self.context_tokens:
            return cap
        least = min(self.context_tokens // _LEAST_SHARE_OF_CONTEXT, request.max_output_tokens)
        return min(cap, max(self.context_tokens - _generous_tokens(request), least))

    def reasoning(self, request: Request[Any]) -> Reasoning | None:
        return min(request.reasoning, self.most_reasoning, key=_LEVELS.index) if self.most_reasoning else None

    def after(self, fault: Fault, sent: Request[Any]) -> "Capabilities | None":
        """Capabilities that avoid what the server objects to. Each step uses something up, so steps end."""
        words = fault.detail.lower()
        if fault.cause == "forbidden" and self.forms[1:] and _NAMES_FORM.search(words):  # by an organisation's policy
            return replace(self, forms=self.forms[1:])
        if fault.cause not in ("rejected", "server", "model", "overflow", "credit"):
            return None
        if _CAP_TOO_HIGH.search(words):
            return self._with_lower_cap(fault, sent)
        if fault.cause in ("overflow", "credit"):
            return None
        if (parameter := _needed_parameter(words)) and self._may_add(parameter[0]):
            return replace(self, needed=(*self.needed, parameter))
        if self.most_reasoning and _NAMES_REASONING.search(words):
            return replace(self, most_reasoning="high" if self.reasoning(sent) in ("xhigh", "max") else None)
        if self.cache_marks and re.search(r"prompt_cache|cache_control", words):
            return replace(self, cache_marks=False)
        if self.cap_fields[1:] and _NAMES_CAP.search(words):
            return replace(self, cap_fields=self.cap_fields[1:])
        unexplained, names_form = fault.cause == "rejected" and not self.trusted, _NAMES_FORM.search(words)
        if unexplained and not names_form and (self.most_reasoning or self.cache_marks):
            return replace(self, most_reasoning=None, cache_marks=False)
        if self.forms[1:] and (unexplained or names_form):
            return replace(self, forms=self.forms[1:])
        return None

    def _with_lower_cap(self, fault: Fault, sent: Request[Any]) -> "Capabilities | None":
        """The limit is the context's or the model's. Where the message gives no figure, the cap is halved."""
        cap, words = sent.max_output_tokens, re.sub(r"(?<=\d),(?=\d{3}\b)", "", fault.detail.lower())
        if fault.cause == "overflow":
            size = _CONTEXT_SIZE.search(words)
            lower = replace(self, context_tokens=int(size[1]) if size else _generous_tokens(sent) + cap // 2)
        else:
            figures = [figure for figure in map(int, re.findall(r"\b\d{3,7}\b", words)) if figure < cap]
            lower = replace(self, most_output_tokens=max(figures, default=cap // 2))
        least = _SMALLEST_CAP // _LEAST_SHARE_OF_CONTEXT if fault.cause == "overflow" else _SMALLEST_CAP
        return lower if least <= lower.cap(sent, cap) < cap else None

    def _may_add(self, name: str) -> bool:
        taken = name in dict(self.needed) or _OWN_PARAMETERS.fullmatch(name)
        return not taken and len(self.needed) < _MOST_NEEDED_PARAMETERS


def assumed_capabilities(model: Model, provider: Provider, reasoning_is_set: bool) -> Capabilities:
    """Only the vendors' recent models are known to take a reasoning level. Others get one if the config sets it."""
    by_vendor, version = is_vendor_model(model.name), generation(model.name)
    reasoning: Reasoning | None = "max" if version >= (5, 0) or reasoning_is_set else None
    if provider.api == "anthropic":
        no_schemas = (provider.name == "bedrock" or is_bedrock_id(model.name)) and version >= (5, 0)
        forms: tuple[Form, ...] = ("plain",) if no_schemas else ("json_schema", "plain")
        return Capabilities(forms, most_reasoning=reasoning, cache_marks=True, trusted=by_vendor)
    by_openai = by_vendor and not (is_claude(model.name) or has_maker_prefix(model.name))
    return Capabilities(
        ("json_schema", "json_object_with_schema", "json_object", "plain"),
        # Ollama ignores the newer name without a word, while OpenAI rejects the older one.
        ("max_completion_tokens", "max_tokens") if by_openai else ("max_tokens", "max_completion_tokens"),
        most_reasoning=reasoning,
        cache_marks=by_openai and version >= (5, 6),
        trusted=by_openai and provider.name == "openai",
    )


def _generous_tokens(request: Request[Any]) -> int:
    return len((request.system + request.prompt).encode()) // 2 + _PROMPT_FRAMING_TOKENS


def _needed_parameter(words: str) -> tuple[str, object] | None:
    if match := _NEEDS_VALUE.search(words):
        value = match[2]
        return match[1], json.loads(value) if value.isalpha() else float(value) if "." in value else int(value)
    return (match[1], False) if (match := _STREAMED_ONLY.search(words)) else None
