"""Chat Completions, as OpenAI and compatible servers speak it."""

from typing import Any, Self

import openai
from pydantic import BaseModel, Field, NonNegativeInt, model_validator

from quorum_review.models.protocol.capabilities import Capabilities
from quorum_review.models.protocol.errors import filtered_categories, name_categories
from quorum_review.models.protocol.json_schema import strict_schema, system_prompt
from quorum_review.models.protocol.prompt_cache import prompt_content
from quorum_review.models.protocol.reply import Ending, Reply, Tokens, estimated_tokens, read_body, was_truncated
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.sdk.clients import openai_completions
from quorum_review.models.sdk.http import faults_of, http_timeout
from quorum_review.models.types import Request

_CACHE_MARK = {"prompt_cache_breakpoint": {"mode": "explicit"}}
_ENDINGS: dict[str | None, Ending] = {"length": "cut off", "error": "cut off"}


class _Part(BaseModel):
    type: str
    text: str | None = None


class _Message(BaseModel):
    content: str | list[_Part] | None = None
    refusal: str | None = None


class _Choice(BaseModel):
    message: _Message | None = None
    finish_reason: str | None = None
    content_filter_results: Any = None

    @property
    def filtered(self) -> bool:
        return (self.finish_reason or "").startswith("content_filter")

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        """Gemini leaves the message out when it is filtered, or when reasoning took all of the room."""
        if self.message is None and not (self.filtered or self.finish_reason == "length"):
            raise ValueError("it has no message")
        return self


class _CacheUsage(BaseModel):
    cached_tokens: NonNegativeInt | None = None
    cache_write_tokens: NonNegativeInt | None = None


class _Usage(BaseModel):
    prompt_tokens: NonNegativeInt | None = None
    completion_tokens: NonNegativeInt | None = None
    total_tokens: NonNegativeInt | None = None
    prompt_tokens_details: _CacheUsage | None = None


class _Completion(BaseModel):
    choices: list[_Choice] = Field(min_length=1)
    usage: _Usage | None = None


class Client:
    def __init__(self, provider: Provider) -> None:
        completions, self._headers = openai_completions(provider)
        self._create = completions.with_streaming_response.create  # one whole reply, read in counted chunks

    def send(self, request: Request[Any], capabilities: Capabilities, seconds: float) -> Reply:
        parameters = {**_parameters(request, capabilities), "extra_headers": self._headers}
        with faults_of(openai), self._create(**parameters, timeout=http_timeout(seconds)) as response:
            completion = read_body(response.iter_bytes(), _Completion, seconds)
        choice, usage = completion.choices[0], completion.usage or _Usage()
        message = choice.message or _Message()
        content = message.content or ""
        text = content if isinstance(content, str) else "".join(p.text or "" for p in content if p.type == "text")
        ending = "refused" if message.refusal or choice.filtered else _ENDINGS.get(choice.finish_reason, "done")
        sent = system_prompt(request, capabilities) + request.prompt
        if not capabilities.trusted and was_truncated(sent, usage.prompt_tokens or 0):
            ending = "truncated prompt"
        return Reply(text, ending, _tokens(usage, estimated_tokens(request, text)), _refusal(choice))


def _refusal(choice: _Choice) -> str:
    """Gemini names the category in the finish reason, and Azure in a field of its own."""
    if not choice.filtered:
        return (choice.message or _Message()).refusal or ""
    named = (choice.finish_reason or "").removeprefix("content_filter").strip(": ")
    return name_categories([named] if named else filtered_categories(choice.content_filter_results)) or "content filter"


def _parameters(request: Request[Any], capabilities: Capabilities) -> dict[str, Any]:
    schema = strict_schema(request.schema)
    forms = {
        "json_schema": {"type": "json_schema", "json_schema": {"name": "reply", "schema": schema, "strict": True}},
        "json_object_with_schema": {"type": "json_object", "schema": schema},
        "json_object": {"type": "json_object"},
        "plain": openai.omit,
    }
    content = prompt_content(request, _CACHE_MARK if capabilities.cache_marks else None)
    return {
        "model": request.model.name,
        "messages": [
            {"role": "system", "content": system_prompt(request, capabilities)},
            {"role": "user", "content": content},
        ],
        "response_format": forms[capabilities.forms[0]],
        capabilities.cap_fields[0]: request.max_output_tokens,
        "reasoning_effort": capabilities.reasoning(request) or openai.omit,
        "extra_body": dict(capabilities.needed),
        # Left to itself OpenAI writes every prompt to its cache, at 1.25 times the price.
        "prompt_cache_options": {"mode": "explicit"} if capabilities.cache_marks else openai.omit,
    }


def _tokens(usage: _Usage, estimate: Tokens) -> Tokens:
    sent, cache = usage.prompt_tokens or estimate.input, usage.prompt_tokens_details or _CacheUsage()
    received = usage.completion_tokens or estimate.output
    if usage.prompt_tokens and usage.total_tokens:  # Gemini counts its reasoning only in the total
        received = max(usage.completion_tokens or 0, usage.total_tokens - sent)
    read = min(cache.cached_tokens or 0, sent)
    return Tokens(sent, received, read, min(cache.cache_write_tokens or 0, sent - read))
