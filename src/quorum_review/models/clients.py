"""The SDK client for each kind of provider. An SDK is imported only when its client is asked for."""

import os
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

from quorum_review.models.providers import Provider, parse_headers
from quorum_review.models.transport import http_client

if TYPE_CHECKING:
    from anthropic.resources import Messages
    from openai.resources.chat import Completions


def anthropic_messages(provider: Provider) -> "Messages":
    import anthropic
    from anthropic.resources import Messages

    client = anthropic.Anthropic(
        api_key=provider.key,
        base_url=provider.url,
        default_headers=provider.headers,
        http_client=http_client(anthropic),
        max_retries=0,
        open_telemetry=False,
    )
    return Messages(client)


def openai_completions(provider: Provider) -> tuple["Completions", dict[str, Any]]:
    """Also the headers to send with each request: the SDK lets a header be left out only there."""
    import openai
    from openai.resources.chat import Completions

    url, _, query = provider.url.partition("?")
    ambient = ("OpenAI-Organization", "OpenAI-Project", *parse_headers(os.environ.get("OPENAI_CUSTOM_HEADERS", "")))
    headers = {
        **dict.fromkeys(ambient, openai.omit),
        "Authorization": f"Bearer {provider.key}" if provider.key else openai.omit,
    }
    own = {name.lower() for name in provider.headers}
    sent: dict[str, Any] = {name: value for name, value in headers.items() if name.lower() not in own}
    sent |= provider.headers
    client = openai.OpenAI(
        api_key=provider.key or "none",
        base_url=url,
        default_headers=sent,
        default_query=dict(parse_qsl(query)),
        http_client=http_client(openai),
        max_retries=0,
    )
    return Completions(client), sent
