"""Checking a YAML document against a model, and saying what is wrong in the writer's terms."""

import re
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from quorum_review.rulebook.settings.problems import Problem, nearest, quoted
from quorum_review.rulebook.settings.yaml_file import Location, YamlDocument

M = TypeVar("M", bound=BaseModel)

_EXPECTED = {
    "string": "text",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "tuple": "a list",
    "dict": "a mapping of `name: value`",
    "model": "a mapping of `key: value`",
}


def validate(model: type[M], document: YamlDocument, problems: list[Problem], at: Location = ()) -> M | None:
    """The value at `at` as a model, or None with its mistakes added to `problems`."""
    value = document.value
    for step in at:
        value = value[step]
    try:
        return model.model_validate(value)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    messages = [_explain(model, error, at) for error in errors]
    for error, message in zip(errors, messages, strict=True):
        misspelt = error["type"] == "missing" and any(f"mean `{error['loc'][-1]}`" in other for other in messages)
        if not misspelt:
            problems.append(document.problem((*at, *error["loc"]), message))
    return None


def _explain(model: type[BaseModel], error: ErrorDetails, at: Location) -> str:
    kind, location, value = error["type"], error["loc"], error["input"]
    name = next((quoted(step) for step in reversed(at + location) if isinstance(step, str)), "the file")
    if kind == "extra_forbidden":
        keys = _keys(model, location[:-1])
        return f"unknown key {name}" + nearest(str(location[-1]), keys, "; the docs list every key")
    if kind == "missing":
        return f"{name} is missing"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        return f"{name} cannot be {_shown(value)}" + nearest(str(value), choices)
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "string_too_short":
        return f"{name} is empty"
    if kind.endswith(("_type", "_parsing", "_number")) and (expected := _EXPECTED.get(kind.partition("_")[0])):
        if expected == "text" and isinstance(value, dict):
            return f"{name} must be text; put quotes around a value that holds `: ` or starts with {{"
        is_item = isinstance(("", *at, *location)[-1], int)
        if expected == "text" and isinstance(value, list) and is_item:
            return f"each item of {name} must be text, not a list; put quotes around a value that starts with ["
        keys = _keys(model, location) if kind == "model_type" else []
        hint = f"; its keys include {', '.join(keys[:4])}" if keys else ""
        subject = f"each item of {name}" if is_item else name
        return f"{subject} must be {expected}, not {_shown(value)}{hint}"
    return f"{name} {error['msg'].partition(' ')[2]}, not {_shown(value)}"


def _shown(value: Any) -> str:
    return "a list" if isinstance(value, list) else "a mapping" if isinstance(value, dict) else quoted(value)


def _keys(model: type[BaseModel], location: Location) -> list[str]:
    """The keys of the model at a location. Steps that are no field are list indexes and names in a mapping."""
    for step in location:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_in(model.model_fields[step].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
