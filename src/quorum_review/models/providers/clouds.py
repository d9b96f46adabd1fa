"""How to reach each cloud, from the variables that its login action and its SDK client use.

Reading them calls nothing and fails nothing: a cloud is used only for a model that names it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Api = Literal["anthropic", "openai"]

_VERTEX_HOSTS = {"global": "aiplatform", "us": "aiplatform.us.rep", "eu": "aiplatform.eu.rep"}
_AZURE_KEYS = ("AZURE_OPENAI_AD_TOKEN", "AZURE_OPENAI_API_KEY")
_AZURE_LOGIN = "the Azure login (azure/login or `az login`) and its role on the resource"

_BEDROCK_FIRST_USE = (
    "An account's first use also needs Anthropic's use-case form, and the rights aws-marketplace:Subscribe, "
    "aws-marketplace:Unsubscribe and aws-marketplace:ViewSubscriptions."
)
SUBJECT_HINT = (
    "In a workflow, the cloud must trust the token's subject, which for a new or renamed repository starts with "
    "repo:OWNER@ID/REPO@ID and not with repo:OWNER/REPO."
)


@dataclass(frozen=True)
class Cloud:
    api: Api
    url: str = field(repr=False)
    url_setting: str  # the variable that the URL came from, or was built from
    key_variable: str  # holds a key or a token that takes the place of a login
    login: str  # what to check when the login fails
    missing: str = ""  # what has to be set before this cloud can be called
    region: str = ""
    project: str = ""
    api_version: str = ""
    first_use: str = ""  # what else an account needs before it may call a model


def read_clouds(environ: Mapping[str, str]) -> dict[str, Cloud]:
    values = {name: value.strip() for name, value in environ.items()}
    return {
        "bedrock": _bedrock(values),
        "vertex": _vertex(values),
        "foundry": _foundry(values),
        "azure": _azure(values),
    }


def _bedrock(values: Mapping[str, str]) -> Cloud:
    key, moved = "AWS_BEARER_TOKEN_BEDROCK", values.get("ANTHROPIC_BEDROCK_BASE_URL", "")
    region = _host_label(values.get("AWS_REGION") or values.get("AWS_DEFAULT_REGION", ""))
    missing = "" if values.get("AWS_ACCESS_KEY_ID") else _withheld(values, key)
    if not (region or (moved and values.get(key))):
        missing = "AWS_REGION to a region's name, as aws-actions/configure-aws-credentials does"
    return Cloud(
        "anthropic",
        url=moved or f"https://bedrock-runtime.{region}.amazonaws.com",
        url_setting="ANTHROPIC_BEDROCK_BASE_URL" if moved else "AWS_REGION",
        key_variable=key,
        login="the AWS login (aws-actions/configure-aws-credentials) and its right to bedrock:InvokeModel",
        first_use=_BEDROCK_FIRST_USE,
        missing=missing,
        region=region,
    )


def _vertex(values: Mapping[str, str]) -> Cloud:
    key, moved = "CLOUDSDK_AUTH_ACCESS_TOKEN", values.get("ANTHROPIC_VERTEX_BASE_URL", "")
    region = _host_label(values.get("CLOUD_ML_REGION") or "global")
    project = values.get("ANTHROPIC_VERTEX_PROJECT_ID") or values.get("GOOGLE_CLOUD_PROJECT", "")
    missing = "" if region else "CLOUD_ML_REGION to a region's name"
    if not project:
        missing = "GOOGLE_CLOUD_PROJECT, as google-github-actions/auth does when it is given a project_id"
    return Cloud(
        "anthropic",
        url=moved or f"https://{_VERTEX_HOSTS.get(region, f'{region}-aiplatform')}.googleapis.com/v1",
        url_setting="ANTHROPIC_VERTEX_BASE_URL" if moved else "CLOUD_ML_REGION",
        key_variable=key,
        login="the Google login (google-github-actions/auth) and its role roles/aiplatform.user",
        missing=missing,
        region=region,
        project=project,
    )


def _foundry(values: Mapping[str, str]) -> Cloud:
    key, moved = "ANTHROPIC_FOUNDRY_API_KEY", values.get("ANTHROPIC_FOUNDRY_BASE_URL", "")
    resource = _host_label(values.get("ANTHROPIC_FOUNDRY_RESOURCE", ""))
    return Cloud(
        "anthropic",
        url=moved or f"https://{resource}.services.ai.azure.com/anthropic",
        url_setting="ANTHROPIC_FOUNDRY_BASE_URL" if moved else "ANTHROPIC_FOUNDRY_RESOURCE",
        key_variable=key,
        login=_AZURE_LOGIN,
        missing=_withheld(values, key) if moved or resource else "ANTHROPIC_FOUNDRY_RESOURCE to the resource's name",
    )


def _azure(values: Mapping[str, str]) -> Cloud:
    endpoint = values.get("AZURE_OPENAI_ENDPOINT", "")
    key = next(filter(values.get, _AZURE_KEYS), "")
    missing = "" if key else _withheld(values, *_AZURE_KEYS)
    return Cloud(
        "openai",
        url=endpoint,
        url_setting="AZURE_OPENAI_ENDPOINT",
        key_variable=key or _AZURE_KEYS[0],
        login=_AZURE_LOGIN,
        missing=missing if endpoint else "AZURE_OPENAI_ENDPOINT",
        api_version=values.get("OPENAI_API_VERSION", ""),
    )


def _withheld(values: Mapping[str, str], *keys: str) -> str:
    """The key that is present but empty, as a secret is on a fork. Such a run was not meant to look for a login."""
    return next((key for key in keys if values.get(key) == ""), "")


def _host_label(text: str) -> str:
    """The text if it can be part of a host's name, else nothing."""
    return text if re.fullmatch(r"[A-Za-z0-9-]+", text) else ""
