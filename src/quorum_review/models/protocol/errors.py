"""Telling what a provider's error means, and saying what to do about it."""

import json
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from typing import Literal

from quorum_review.masking import Mask
from quorum_review.models.providers.clouds import SUBJECT_HINT
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.types import Failure, FailureKind, Model
from quorum_review.text import clip

Cause = Literal[
    "key", "login", "certificate", "credit", "forbidden", "model", "rejected", "oversized", "timeout",
    "overflow", "refused", "no_room", "refuses_all", "no_access", "fails_alone",
    "rate", "server", "connection", "garbled",
]  # fmt: skip
_WAITED_FOR: dict[Cause, str] = {
    "rate": "over its rate limit",
    "server": "down or overloaded",
    "connection": "not reachable",
    "garbled": "not giving a model's reply",
}
TEMPORARY = tuple(_WAITED_FOR)
_KINDS: dict[Cause, FailureKind] = {"overflow": "overflow", "refused": "refused"}

_REFUSING = (200, 400, 403, 422, 451)  # the statuses that a refusal of content comes with
_FILTERED = re.compile(
    r"content[_ ](filter|policy|management policy|exists risk)|data_?inspection_?failed|input was flagged"
    r"|flagged as potentially violating"
)
_SAFETY_POLICY = re.compile(r"\b(cyber|bio)_policy\b")
_FIRST_USE = re.compile(r"use.case|marketplace", re.IGNORECASE)  # Bedrock asks for its form with a 404
_DROPPED = re.compile(r"disconnected|reset by peer|peer closed|broken pipe", re.IGNORECASE)
_NO_CREDIT = re.compile(
    r"insufficient[_ ](quota|credit|balance|funds)|credit[_ ]balance|spend[_ ]limit|usage[_ ]limit"
    r"|billing_(error|hard_limit|not_active)"
)
_BAD_KEY = re.compile(
    r"api[_ ]key[_ ](not valid|invalid|expired)|(invalid|incorrect)[_ ]api[_ ]key"
    r"|security token included in the request is (invalid|expired)|signature we calculated does not match"
)
_NO_MODEL = re.compile(
    r"model_(not_found|decommissioned|deprecated|retired)|(unknown|invalid|not a valid) model"
    r"|model\b.{0,80}(not found|does not exist|been (deprecated|retired|decommissioned)|is retired)"
    r"|model identifier is invalid|on-demand throughput isn.t supported"
)
_OVERFLOW = re.compile(
    r"context[_ ](length|window|size|limit)|(prompt|input) is too long|request[_ ]too[_ ]large"
    r"|maximum (prompt|model) length|exceeds the maximum number of tokens|input tokens exceed"
    r"|tokens in the prompt cannot exceed|model token limit|range of input length|`inputs` (must have less|tokens \+)"
)
_TOLD_TO_WAIT = re.compile(r"(?:retry|try again) (?:in|after) ((?:\d+(?:\.\d+)? ?(?:ms|seconds?|[hms]))+)\b")
_UNIT_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600}
SPLIT_HINT = "Lower `shard_tokens`."
_MODEL_SETTINGS = "--model or `models` (or `verifier_models`, `panel_models`)"
_SENTENCES: dict[Cause, str] = {
    "key": "{model} was refused for its key{detail}. Check {key}.",
    "login": "{model} has no usable login{detail}. Check {key}.",
    "certificate": "{model} could not be reached: {words}.",
    "credit": "{model} cannot be used: its account has no credit or is at its spend limit{detail}. "
    "Add credit, or change {key}.",
    "forbidden": "{model} may not be used by this account{detail}. Check {key}, or change {settings}.",
    "model": "{model} is retired or unknown to its provider{detail}. Change {settings}, or check {url}.",
    "overflow": "The prompt does not fit the context of {model}{detail}. " + SPLIT_HINT,
    "no_room": "{model} finds the request too large even with no code in it{detail}. "
    "Give the model a larger context, or check {url} and the size limit of any proxy there.",
    "refused": "{model} refused the request{detail}.",
    "refuses_all": "{model} refuses the request even with no code in it{detail}. Change {settings}.",
    "no_access": "{model} refuses even a harmless request{detail}, so this organisation seems to have lost access to "
    "it. Ask the provider to restore access, or change {settings}.",
    "rejected": "{model} rejected the request{detail}. Check {url} and any `reasoning` setting, or change {settings}.",
    "fails_alone": "{model} keeps failing on one request while it answers others{detail}. "
    "Lower `shard_tokens`, or add a provider.",
    "oversized": "{model} sent a response that is far too long. Check {url}.",
    "rate": "{model} is over its rate limit{detail}. "
    "Try again later, raise `deadline_seconds`, lower `effort`, or add a provider.",
    "server": "{model} is down or overloaded{detail}. Try again later, or add a provider.",
    "connection": "{model} could not be reached{detail}. Check {url}.",
    "garbled": "{model} answered with something other than a model's reply{detail}. Check {url}.",
    "timeout": "{model} timed out. Raise `deadline_seconds`, or lower `reasoning` or `concurrency`.",
}


@dataclass(eq=False)
class Fault(Exception):
    """One HTTP request that gave no reply."""

    cause: Cause
    detail: str = ""  # the server's own words, not yet masked
    status: int = 0
    retry_after: float | None = None
    by_safety_policy: bool = False  # such a refusal is of the content, or of all that the organisation sends

    @property
    def suggests_wrong_address(self) -> bool:
        """Nothing listens there, or what does is no model server. A connection that is dropped was at least taken."""
        return self.cause == "garbled" or (self.cause == "connection" and not _DROPPED.search(self.detail))


def classify(status: int, body: str, headers: Mapping[str, str]) -> Fault:
    message, code, error = _error_fields(body)
    status = code if status == 200 and code else status
    retry_after = _retry_after(headers, message)
    if status in _REFUSING and (policy := _SAFETY_POLICY.search(body[:4000])):
        return Fault("refused", f"{policy[0]}, {message}", status, by_safety_policy=True)
    cause = _cause(status, body[:4000].lower(), retry_after is not None)
    if cause == "refused":
        message = f"content filter, {name_categories(filtered_categories(error)) or message}"
    elif cause == "server" and headers.get("x-should-retry") == "false":
        cause = "rejected"
    return Fault(cause, message, status, retry_after)


def filtered_categories(results: object, depth: int = 4) -> list[str]:
    """The categories that a filter's report blames: Azure's `NAME: {filtered: true}` and OpenRouter's `reasons`."""
    if not isinstance(results, dict) or not depth:
        return []
    categories: list[str] = []
    for name, value in results.items():
        if name == "reasons" and isinstance(value, list):
            categories += map(str, value)
        elif isinstance(value, dict):
            categories += [name] if value.get("filtered") is True else filtered_categories(value, depth - 1)
    return categories


def name_categories(categories: Sequence[str]) -> str:
    return f"category {', '.join(categories)}" if categories else ""


def describe_wait(fault: Fault) -> str:
    return _WAITED_FOR[fault.cause] + (f" (HTTP {fault.status})" if fault.status else "")


def explain(fault: Fault, model: Model, provider: Provider, mask: Mask) -> Failure:
    longest = 500 if fault.cause == "certificate" else 200  # that detail is ours, and ends with the remedy
    words = clip(" ".join(mask.including(provider.secrets)(fault.detail).split()), longest).rstrip(".")
    detail = ": ".join(filter(None, (f"HTTP {fault.status}" if fault.status else "", words)))
    message = _SENTENCES[fault.cause].format(
        model=model,
        detail=f" ({detail})" if detail else "",
        words=words,
        key=provider.key_setting,
        url=provider.url_setting,
        settings=_MODEL_SETTINGS,
    )
    return Failure(_KINDS.get(fault.cause, "unavailable"), f"{message} {_cloud_advice(fault, provider)}".strip(), model)


def _cloud_advice(fault: Fault, provider: Provider) -> str:
    if provider.cloud and (fault.cause == "forbidden" or _FIRST_USE.search(fault.detail)):
        return provider.cloud.first_use
    return SUBJECT_HINT if fault.cause == "login" else ""


def _cause(status: int, body: str, told_to_wait: bool) -> Cause:
    if status in _REFUSING and _FILTERED.search(body):  # first, as the body may quote the prompt
        return "refused"
    if status == 402 and (told_to_wait or "in_flight_budget" in body):  # OpenRouter, while other calls hold the credit
        return "rate"
    if status == 401 or (status < 500 and _BAD_KEY.search(body)):
        return "key"
    if status == 402 or (status < 500 and _NO_CREDIT.search(body)):
        return "credit"
    if status == 413 or _OVERFLOW.search(body):
        return "overflow"
    if status == 429:
        return "rate"
    if status in (404, 410) or (status < 500 and _NO_MODEL.search(body)):
        return "model"
    if status == 403:
        return "forbidden"
    if (status >= 500 and status != 501) or status in (408, 409):
        return "server"
    return "rejected" if status >= 400 else "garbled"


def _error_fields(body: str) -> tuple[str, int | None, object]:
    """The message in an error body, the status that it claims, if any, and all of its fields."""
    try:
        error = json.loads(body)
    except (ValueError, RecursionError):
        return "an HTML page" if body.lstrip().startswith("<") else body, None, None
    if isinstance(error, list) and error:
        error = error[0]
    if isinstance(error, dict):
        error = error.get("error") or error
    if not isinstance(error, dict):
        return str(error), None, None
    message, parameter, code = str(error.get("message") or body), error.get("param"), error.get("code")
    if isinstance(parameter, str) and parameter not in message:
        message = f"{parameter}: {message}"
    return message, code if isinstance(code, int) and 400 <= code < 600 else None, error


def _retry_after(headers: Mapping[str, str], message: str) -> float | None:
    for name, unit in (("retry-after-ms", 0.001), ("retry-after", 1.0)):
        if re.fullmatch(r"\d+(\.\d+)?", value := headers.get(name, "").strip()):
            return float(value) * unit
    date = parsedate_tz(headers.get("retry-after", ""))
    if date and date[0] < 10_000:
        return max(mktime_tz(date) - time.time(), 0.0)
    if not (told := _TOLD_TO_WAIT.search(message.lower())):  # Gemini says so in no header
        return None
    return sum(float(number) * _UNIT_SECONDS[unit] for number, unit in re.findall(r"([\d.]+) ?(ms|[hms])", told[1]))
