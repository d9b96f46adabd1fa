"""The JSON schema of a reply, in the strict form that structured output needs."""

import json
from functools import cache
from typing import Any

from pydantic import BaseModel

from quorum_review.models.protocol.capabilities import Capabilities
from quorum_review.models.types import Request
from quorum_review.prompts import prompt

Schema = dict[str, Any]

_SHARED_KEYWORDS = {"type", "enum", "const", "description", "$ref"}
_DROPPED_KEYWORDS = {"title", "default", "required", "additionalProperties", "discriminator"}


def strict_schema(shape: type[BaseModel]) -> Schema:
    """Closed objects with every field required, and only keywords that both vendors take."""
    return _strict(_plain_schema(shape))


@cache
def _plain_schema(shape: type[BaseModel]) -> Schema:
    return shape.model_json_schema()


def system_prompt(request: Request[Any], capabilities: Capabilities) -> str:
    """Servers other than the vendors' may accept a schema and ignore it, so their models are shown it as well."""
    if capabilities.trusted and capabilities.forms[0] == "json_schema":
        return request.system
    return f"{request.system}\n\n{prompt('reply_schema', schema=json.dumps(strict_schema(request.schema)))}"


def _strict(schema: Schema) -> Schema:
    strict: Schema = {}
    bounds = []
    for keyword, value in schema.items():
        if keyword in ("properties", "$defs"):
            strict[keyword] = {name: _strict(part) for name, part in value.items()}
        elif keyword in ("anyOf", "oneOf"):
            strict["anyOf"] = [_strict(part) for part in value]
        elif keyword == "items":
            strict[keyword] = _strict(value)
        elif keyword in _SHARED_KEYWORDS or (keyword, value) == ("minItems", 1):
            strict[keyword] = value
        elif keyword not in _DROPPED_KEYWORDS:
            bounds.append(f"{keyword}: {value}")
    if "$ref" in strict:
        return {keyword: strict[keyword] for keyword in ("$ref", "$defs") if keyword in strict}
    if bounds:
        strict["description"] = f"{strict.get('description', '')} ({', '.join(bounds)})".strip()
    if "properties" in strict:
        strict |= {"required": list(strict["properties"]), "additionalProperties": False}
    return strict
