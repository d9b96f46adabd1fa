"""A scripted loopback server that speaks Anthropic Messages and OpenAI Chat Completions.

    with ModelServer(lambda call: {"findings": [...]} if call.role == "worker" else None) as server:
        run(environ=server.environ)

The script gets each `Call` and returns one of:

    None            the smallest reply that fits the schema
    a dict          the reply; fields left out get their smallest value
    a str           the reply's text, as it is
    Says(...)       a reply with another ending or usage
    error(...)      an HTTP error; also any `Response`, or HANG_UP

Scripts run on the server's threads, several at once, and may block.
"""

import json
import time
from dataclasses import dataclass, field

from support.loopback import HANG_UP, Loopback, Response

__all__ = ["HANG_UP", "KEYS", "Call", "ModelServer", "Response", "Says", "error", "in_turn", "smallest"]

KEYS = {"ANTHROPIC_API_KEY": "dummy-anthropic-key", "OPENAI_API_KEY": "dummy-openai-key"}
_STOP_REASONS = {
    "done": ("end_turn", "stop"),
    "cut off": ("max_tokens", "length"),
    "refused": ("refusal", "content_filter"),
    "overflow": ("model_context_window_exceeded", "length"),
}


@dataclass(frozen=True)
class Call:
    provider: str  # "anthropic", "openai", or the NAME given to `ModelServer.provider`
    model: str
    prompt: str  # all messages, the system prompt first
    schema: dict | None
    body: dict
    headers: dict
    query: dict
    started: float = field(default_factory=time.monotonic)

    @property
    def role(self):
        fields = (self.schema or {}).get("properties", {})
        if "findings" in fields:
            return "investigator" if "needs" in fields else "worker"
        return "verifier" if "verdict" in fields else "editor" if "groups" in fields else "other"


@dataclass(frozen=True)
class Says:
    value: object = None
    ending: str = "done"  # or "cut off", "refused", "overflow"
    usage: dict | None = None  # in the provider's own field names; {} leaves usage out


def error(status, message="scripted fault", code="api_error", headers=None):
    return Response(status, {"type": "error", "error": {"type": code, "code": code, "message": message}}, headers or {})


def in_turn(*results):
    """A script that gives these results to successive calls, and the smallest reply after that."""
    remaining = iter(results)
    return lambda call: next(remaining, None)


def smallest(schema, given=None, root=None):
    """The smallest instance of a JSON schema that holds the values given."""
    root = root or schema
    if "$ref" in schema:
        return smallest(root["$defs"][schema["$ref"].rpartition("/")[2]], given, root)
    if options := schema.get("anyOf"):
        return None if given is None and {"type": "null"} in options else smallest(options[0], given, root)
    if "properties" in schema and isinstance(given, dict | None):
        return {name: smallest(part, (given or {}).get(name), root) for name, part in schema["properties"].items()}
    if schema.get("type") == "array" and isinstance(given, list | tuple | None):
        items = [None] * schema.get("minItems", 0) if given is None else given
        return [smallest(schema["items"], item, root) for item in items]
    if given is not None:
        return given
    if "const" in schema or "enum" in schema:
        return schema.get("enum", [schema.get("const")])[0]
    return {"string": "text", "integer": 1, "number": 1, "boolean": False}.get(schema.get("type"))


class ModelServer:
    def __init__(self, script=None, delay=0.0):
        self.script = script or (lambda call: None)
        self.delay = delay
        self.calls = []
        self._http = Loopback(self._respond)
        self.url = self._http.url
        self.base_urls = {"ANTHROPIC_BASE_URL": self.url, "OPENAI_BASE_URL": f"{self.url}/v1"}
        self.environ = {**KEYS, **self.base_urls}

    def environment(self):
        return dict(self.environ)

    def provider(self, name):
        """A NAME=URL for `--provider`. Its calls are recorded under that name."""
        return f"{name}={self.url}/{name}/v1"

    def close(self):
        self._http.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _respond(self, request):
        body = request.json
        if request.path == "/v1/messages":
            provider, form = "anthropic", body.get("output_config", {}).get("format", {})
        elif request.path.endswith("/v1/chat/completions"):
            provider = request.path.removesuffix("/v1/chat/completions").strip("/") or "openai"
            form = body.get("response_format") or {}
        else:
            return error(404, f"nothing is served at {request.path}", "not_found_error")
        contents = [body.get("system", ""), *(message["content"] for message in body["messages"])]
        prompt = "\n".join(filter(None, map(_text, contents)))
        schema = form.get("json_schema", form).get("schema")
        call = Call(provider, body["model"], prompt, schema, body, request.headers, request.query)
        self.calls.append(call)
        result = self.script(call)
        time.sleep(self.delay)
        if isinstance(result, Response):
            return result
        return Response(200, _envelope(call, result if isinstance(result, Says) else Says(result)))


def _text(content):
    return content if isinstance(content, str) else "".join(block["text"] for block in content)


def _envelope(call, says):
    value = says.value
    text = value if isinstance(value, str) else json.dumps(smallest(call.schema, value) if call.schema else value or {})
    sent, written = len(call.prompt) // 4, len(text) // 4
    stop_reason, finish_reason = _STOP_REASONS[says.ending]
    if call.provider == "anthropic":
        blocks = [{"type": "thinking", "thinking": "", "signature": "-"}, {"type": "text", "text": text}]
        reply = {"type": "message", "role": "assistant", "content": blocks, "stop_reason": stop_reason}
        usage = {"input_tokens": sent, "output_tokens": written}
    else:
        choice = {"index": 0, "message": {"role": "assistant", "content": text}, "finish_reason": finish_reason}
        reply = {"object": "chat.completion", "created": 0, "choices": [choice]}
        usage = {"prompt_tokens": sent, "completion_tokens": written, "total_tokens": sent + written}
    usage = usage if says.usage is None else says.usage
    return {"id": "scripted", "model": call.model, **reply, **({"usage": usage} if usage else {})}
