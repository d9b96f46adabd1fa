import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from quorum_review.rulebook.schemas import MODELS, schema_text

ROOT = Path(__file__).parents[2]
TEMPLATES = ROOT / "src/quorum_review/templates"


def validator(name):
    return Draft202012Validator(json.loads((ROOT / "schemas" / name).read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", MODELS)
def test_the_published_schema_is_current(name):
    published = (ROOT / "schemas" / name).read_text(encoding="utf-8")
    assert published == schema_text(MODELS[name]), "run: python -m quorum_review.rulebook.schemas schemas"


def test_the_schemas_accept_the_templates_and_short_forms_and_refuse_typos():
    config, rules = validator("config.schema.json"), validator("rules.schema.json")
    config.validate(yaml.safe_load((TEMPLATES / "config.yml").read_text()))
    rules.validate(yaml.safe_load((TEMPLATES / "rules.yml").read_text()))
    rules.validate({"paths": "*.py", "rules": [{"id": "a", "check": "b", "pattern": "f($A)", "bad": ["f(1)"]}]})
    assert not config.is_valid({"efort": "low"})
    assert not rules.is_valid({"rules": [{"id": "a", "check": "b", "severity": "huge"}]})
