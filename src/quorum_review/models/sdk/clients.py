"""The SDK client for each kind of provider. An SDK is imported only when its client is asked for."""

import os
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

import httpx2

from quorum_review.models.providers.clouds import Cloud
from quorum_review.models.providers.endpoints import Provider, parse_headers
from quorum_review.models.sdk.cloud_logins import Login, azure_tokens
from quorum_review.models.sdk.http import http_client

if TYPE_CHECKING:
    from anthropic.resources import Messages
    from openai.resources.chat import Completions


def anthropic_messages(provider: Provider) -> "Messages":
    import anthropic
    from anthropic.resources import Messages

    options = {
        "base_url": provider.url,
        "default_headers": _own_headers(provider, _custom_headers("ANTHROPIC"), anthropic.omit),
        "http_client": http_client(anthropic),
        "max_retries": 0,
        "open_telemetry": False,
    }
    return Messages(_claude_client(provider, options))


def openai_completions(provider: Provider) -> tuple["Completions", dict[str, Any]]:
    """Also the headers to send with each request: the SDK lets a header be left out only there."""
    import openai
    from openai.resources.chat import Completions

    url, _, query = provider.url.partition("?")
    options: dict[str, Any] = {
        "default_query": dict(parse_qsl(query)),
        "http_client": http_client(openai),
        "max_retries": 0,
    }
    account = ["OpenAI-Organization", "OpenAI-Project"]
    if provider.cloud:
        client = _azure_client(provider, provider.cloud, url, options)
        client._custom_headers = {}  # to omit a custom Authorization by name would omit the login's as well
        return Completions(client), dict.fromkeys(account, openai.omit)
    headers = _own_headers(provider, [*account, *_custom_headers("OPENAI")], openai.omit)
    if "authorization" not in map(str.lower, provider.headers):
        headers = {name: value for name, value in headers.items() if name.lower() != "authorization"}
        headers["Authorization"] = f"Bearer {provider.key}" if provider.key else openai.omit
    client = openai.OpenAI(api_key=provider.key or "none", base_url=url, default_headers=headers, **options)
    return Completions(client), headers


def _claude_client(provider: Provider, options: dict[str, Any]) -> Any:
    import anthropic

    cloud, key = provider.cloud, provider.key
    if cloud is None:
        return anthropic.Anthropic(api_key=key, **options)
    if provider.name == "foundry":
        tokens = None if key else azure_tokens(provider.name)
        return anthropic.AnthropicFoundry(api_key=key, azure_ad_token_provider=tokens, **options)
    if provider.name == "vertex":
        vertex = anthropic.AnthropicVertex(
            region=cloud.region, project_id=cloud.project, access_token=key or None, **options
        )
        return vertex if key else _signed_in(vertex, Login(provider.name, "google.auth.transport.requests"))
    bedrock = anthropic.AnthropicBedrock(aws_region=cloud.region, api_key=key, **options)
    bedrock.api_key = key or None  # set here, as the constructor would take an empty variable for a key
    return bedrock if key else _signed_in(bedrock, Login(provider.name, "boto3"))


def _signed_in(client: Any, login: Login) -> Any:
    """These clients get their credentials in the hook that the SDK calls just before it sends a request."""
    sign = client._prepare_request

    def sign_in_turn(request: httpx2.Request) -> None:
        with login.getting_credentials():
            sign(request)

    client._prepare_request = sign_in_turn
    return client


def _azure_client(provider: Provider, cloud: Cloud, endpoint: str, options: dict[str, Any]) -> Any:
    """Azure's v1 API takes the plain client, and a key or a token alike. A dated API version has its own client."""
    import openai

    tokens = (lambda: provider.key) if provider.key else azure_tokens(provider.name)
    if not cloud.api_version:
        return openai.OpenAI(api_key=tokens, base_url=f"{endpoint}/openai/v1", **options)
    is_key = cloud.key_variable.endswith("_API_KEY")
    credential: dict[str, Any] = {"api_key" if is_key else "azure_ad_token_provider": tokens}
    return openai.AzureOpenAI(azure_endpoint=endpoint, api_version=cloud.api_version, **credential, **options)


def _custom_headers(vendor: str) -> list[str]:
    return list(parse_headers(os.environ.get(f"{vendor}_CUSTOM_HEADERS", "")))


def _own_headers(provider: Provider, ambient: list[str], omit: object) -> dict[str, Any]:
    """An SDK adds its vendor's headers from the process's environment, whoever the server is. This takes them out."""
    own = {name.lower() for name in provider.headers}
    return {**{name: omit for name in ambient if name.lower() not in own}, **provider.headers}
