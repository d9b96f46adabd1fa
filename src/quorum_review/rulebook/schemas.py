"""JSON Schemas of the config and rule files, for editors.

After a change to either model, `python -m quorum_review.rulebook.schemas schemas` writes them again.
"""

import ast
import inspect
import json
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from pydantic import BaseModel

from quorum_review.config import Config
from quorum_review.rulebook.formats.yaml_schema import RuleFile

MODELS: dict[str, type[BaseModel]] = {"config.schema.json": Config, "rules.schema.json": RuleFile}


def schema_text(model: type[BaseModel]) -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **model.model_json_schema()}
    for node in ast.parse(inspect.getsource(sys.modules[model.__module__])).body:
        if isinstance(node, ast.ClassDef):
            part = schema.get("$defs", {}).get(node.name, schema if node.name == model.__name__ else {})
            for name, text in _field_docstrings(node):
                if name in part.get("properties", ()):
                    part["properties"][name] = dict(sorted({**part["properties"][name], "description": text}.items()))
    return json.dumps(schema, indent=2) + "\n"


def _field_docstrings(model: ast.ClassDef) -> Iterator[tuple[str, str]]:
    """pydantic can read these too, but only while it builds the class, which would slow every start."""
    for field, after in pairwise(model.body):
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
            yield ast.unparse(field.target).rstrip("_"), inspect.cleandoc(ast.literal_eval(after.value))


if __name__ == "__main__":
    for name, model in MODELS.items():
        Path(sys.argv[1], name).write_text(schema_text(model), encoding="utf-8", newline="\n")
