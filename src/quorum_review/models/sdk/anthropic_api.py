"""Anthropic's Messages API."""

from typing import Any

import anthropic
from pydantic import BaseModel, NonNegativeInt

from quorum_review.models.protocol.capabilities import Capabilities
from quorum_review.models.protocol.errors import name_categories
from quorum_review.models.protocol.json_schema import strict_schema, system_prompt
from quorum_review.models.protocol.prompt_cache import prompt_content
from quorum_review.models.protocol.reply import Ending, Reply, Tokens, estimated_tokens, read_body, was_truncated
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.sdk.clients import anthropic_messages
from quorum_review.models.sdk.http import faults_of, http_timeout
from quorum_review.models.types import Request

_CACHE_MARK = {"cache_control": {"type": "ephemeral"}}
_ENDINGS: dict[str | None, Ending] = {
    "max_tokens": "cut off",
    "pause_turn": "cut off",
    "refusal": "refused",
    "model_context_window_exceeded": "overflow",
}


class _Block(BaseModel):
    type: str
    text: str | None = None


class _Usage(BaseModel):
    input_tokens: NonNegativeInt | None = None  # cached ones not included
    output_tokens: NonNegativeInt | None = None
    cache_read_input_tokens: NonNegativeInt | None = None
    cache_creation_input_tokens: NonNegativeInt | None = None


class _StopDetails(BaseModel):
    category: str | None = None


class _Message(BaseModel):
    content: list[_Block]
    stop_reason: str | None = None
    stop_details: _StopDetails | None = None
    usage: _Usage | None = None


class Client:
    def __init__(self, provider: Provider) -> None:
        self._create = anthropic_messages(provider).with_streaming_response.create  # one reply, read in counted chunks

    def send(self, request: Request[Any], capabilities: Capabilities, seconds: float) -> Reply:
        parameters = _parameters(request, capabilities)
        with faults_of(anthropic), self._create(**parameters, timeout=http_timeout(seconds)) as response:
            message = read_body(response.iter_bytes(), _Message, seconds)
        text = "".join(block.text or "" for block in message.content if block.type == "text")
        tokens = _tokens(message.usage or _Usage(), estimated_tokens(request, text))
        ending = _ENDINGS.get(message.stop_reason, "done")
        counted = tokens.input if message.usage and message.usage.input_tokens else 0
        if not capabilities.trusted and was_truncated(parameters["system"] + request.prompt, counted):
            ending = "truncated prompt"
        category = message.stop_details.category if message.stop_details else None
        return Reply(text, ending, tokens, name_categories([category] if category else []))


def _parameters(request: Request[Any], capabilities: Capabilities) -> dict[str, Any]:
    output: dict[str, Any] = {"effort": level} if (level := capabilities.reasoning(request)) else {}
    if capabilities.forms[0] == "json_schema":
        output["format"] = {"type": "json_schema", "schema": strict_schema(request.schema)}
    content = prompt_content(request, _CACHE_MARK if capabilities.cache_marks else None)
    return {
        "model": request.model.name,
        "max_tokens": request.max_output_tokens,
        "system": system_prompt(request, capabilities),
        "messages": [{"role": "user", "content": content}],
        "output_config": output or anthropic.omit,
        "extra_body": dict(capabilities.needed),
    }


def _tokens(usage: _Usage, estimate: Tokens) -> Tokens:
    read, written = usage.cache_read_input_tokens or 0, usage.cache_creation_input_tokens or 0
    sent = (usage.input_tokens or 0) + read + written
    received = estimate.output if usage.output_tokens is None else usage.output_tokens
    return Tokens(sent or estimate.input, received, read, written)
