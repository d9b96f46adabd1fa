"""Reading a reply, or naming why it cannot be trusted. Nothing here repairs one."""

import json
import re
from typing import Any

from pydantic import ValidationError

from quorum_review.limits import MAX_REPLY_BYTES
from quorum_review.models.types import Request, T
from quorum_review.text import clip

_MOST_PROSE = 1000  # characters around the JSON
_OBJECT_START = re.compile(r'\{\s*"')
_JSON_DEBRIS = re.compile(r'\{\s*["\']|"\s*:\s*["\[{\d]')
_UNABLE = r"\b(unable|cannot|can['’]t|could ?n[o'’]t)\b"
_FOUND_NOTHING = re.compile(
    rf"{_UNABLE}( to)? (find|see|identify|spot|detect) (\w+ ){{0,3}}"
    r"(issue|problem|bug|defect|violation|finding|anything (else|wrong))",
    re.IGNORECASE,
)
_APOLOGY = re.compile(rf"\bsorry\b|\b(I|we)\b.{{0,8}}{_UNABLE}", re.IGNORECASE)
_NOT_AN_ANSWER = re.compile(rf"\b(example|e\.g|such as|sorry)\b|{_UNABLE}", re.IGNORECASE)
_THINKING_START = re.compile(r"\s*<think(ing)?>")
_THINKING_END = re.compile(r"</think(?:ing)?>")


class RedFlag(Exception):
    """Its text is a clause about the reply, such as "it was cut off"."""


def read_reply(text: str, request: Request[T]) -> T:
    if len(text.encode(errors="replace")) > MAX_REPLY_BYTES:
        raise RedFlag("it is far too long")
    try:
        value = request.schema.model_validate_json(_only_object(_without_thinking(text)))
    except ValidationError as error:
        first = error.errors()[0]
        place = clip(".".join(map(str, first["loc"])), 60) or "top level"
        raise RedFlag(f"it does not fit the schema ({place}: {clip(first['msg'], 120)})") from None
    if request.check and (problem := request.check(value)):
        raise RedFlag(problem)
    return value


def _without_thinking(text: str) -> str:
    """Some chat templates put the opening tag in the prompt. A closing tag inside the JSON is only quoted code."""
    if _THINKING_START.match(text):
        if not (end := _THINKING_END.search(text)):
            raise RedFlag("it was cut off while thinking")
        return text[end.end() :]
    end = re.search(rf"{_THINKING_END.pattern}[ \t]*\r?\n", text)  # a JSON string holds no raw line break
    return text[end.end() :] if end else text


def _only_object(text: str) -> str:
    """The first JSON object, provided that it is whole and that only a fence or a little prose lies around it."""
    start = _OBJECT_START.search(text)
    if not start:
        raise RedFlag("it holds no JSON object with fields" if text.strip() else "it is empty")
    try:
        fields, end = json.JSONDecoder(object_pairs_hook=_unique_keys).raw_decode(text, start.start())
    except (ValueError, RecursionError):
        raise RedFlag("it is not valid JSON") from None
    before, after = text[: start.start()].strip(), text[end:].strip()
    prose = f"{before}\n{after}"
    inside_another = before.count("{") > before.count("}") or before.endswith("[") or after.startswith((",", "]", "}"))
    if inside_another or _JSON_DEBRIS.search(prose):
        raise RedFlag("it is not one JSON object")
    # An empty reply would pass for an all-clear. Beside a full one, words such as "cannot" describe the code.
    doubt = _APOLOGY if any(fields.values()) else _NOT_AN_ANSWER
    if len(prose) > _MOST_PROSE or doubt.search(_FOUND_NOTHING.sub("", prose)):
        raise RedFlag("the prose around its JSON leaves in doubt that this is the answer")
    return text[start.start() : end]


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise RedFlag("it gives one field twice")
    return fields
