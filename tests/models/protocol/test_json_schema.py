from typing import Literal

from pydantic import BaseModel, Field

from quorum_review.models.protocol.json_schema import strict_schema


class Inner(BaseModel):
    title: str | None = None
    default: Literal["a", "b"] = "a"


class Outer(BaseModel):
    inner: Inner = Field(description="One of them")
    share: float = Field(ge=0, le=1)


def test_objects_are_closed_and_fields_named_like_keywords_survive():
    assert strict_schema(Outer)["$defs"]["Inner"] == {
        "type": "object",
        "properties": {
            "title": {"anyOf": [{"type": "string"}, {"type": "null"}]},
            "default": {"type": "string", "enum": ["a", "b"]},
        },
        "required": ["title", "default"],
        "additionalProperties": False,
    }


def test_references_stand_alone_and_bounds_become_prose():
    assert strict_schema(Outer)["properties"] == {
        "inner": {"$ref": "#/$defs/Inner"},
        "share": {"type": "number", "description": "(maximum: 1, minimum: 0)"},
    }
