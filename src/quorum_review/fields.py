"""Field types that accept values as people write them in YAML."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

T = TypeVar("T")


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    if value is None:
        return ()
    return (value,) if isinstance(value, str) else value


AnyCase = Annotated[T, BeforeValidator(_lower)]
Strings = Annotated[tuple[str, ...], BeforeValidator(_as_list, json_schema_input_type=str | list[str] | None)]


class Document(BaseModel):
    """A part of a file that users write. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)
