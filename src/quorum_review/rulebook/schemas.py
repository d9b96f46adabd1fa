"""JSON Schemas of the config and rule files, for editors.

After a change to either model, `python -m quorum_review.rulebook.schemas schemas` writes them again.
"""

import json
import sys
from pathlib import Path

from pydantic import BaseModel

from quorum_review.config import Config
from quorum_review.rulebook.formats.yaml_schema import RuleFile

MODELS: dict[str, type[BaseModel]] = {"config.schema.json": Config, "rules.schema.json": RuleFile}


def schema_text(model: type[BaseModel]) -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **model.model_json_schema()}
    return json.dumps(schema, indent=2) + "\n"


if __name__ == "__main__":
    for name, model in MODELS.items():
        Path(sys.argv[1], name).write_text(schema_text(model), encoding="utf-8", newline="\n")
