"""What was written against a release, or stored by it, keeps working. The samples were made by that release."""

import importlib
import inspect
import json
import shutil
from functools import reduce
from pathlib import Path

import pytest

from quorum_review.ensemble.schemas import VerifierReply, WorkerReply
from quorum_review.job import Options, open_job
from quorum_review.models.call import Request
from quorum_review.repository import MemoryRepository
from quorum_review.scope.change import Change
from support.outputs import written_by

SAMPLES = Path(__file__).parent / "samples" / "release-1"
PYTHON = json.loads((SAMPLES / "python.json").read_text())


def module(name):
    return importlib.import_module(f"quorum_review.{name}")


def test_every_public_name_keeps_its_import_path():
    names = ((home, name) for home, names in PYTHON["names"].items() for name in names.split())
    assert [f"{home}.{name}" for home, name in names if not hasattr(module(home), name)] == []


def test_the_python_interface_keeps_its_arguments_and_requires_no_new_one():
    for label, arguments in PYTHON["arguments"].items():
        home, _, name = label.partition(":")
        parameters = inspect.signature(reduce(getattr, name.split("."), module(home))).parameters.values()
        now = [parameter.name + "=" * (parameter.default is not parameter.empty) for parameter in parameters]
        before = arguments.split()
        assert len(now) >= len(before), label
        assert all(new in (old, f"{old}=") for old, new in zip(before, now, strict=False)), label
        assert all(new.endswith("=") for new in now[len(before) :]), label


def fields(value, path=""):
    """The path and JSON type of every value that is not null."""
    if isinstance(value, dict):
        return {field for key, item in value.items() for field in {f"{path}.{key}", *fields(item, f"{path}.{key}")}}
    if isinstance(value, list):
        return {field for item in value for field in fields(item, f"{path}[]")}
    return set() if value is None else {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def test_every_json_output_keeps_its_fields_and_version(local, tmp_path):
    for name, now in written_by(local(), tmp_path).items():
        before = json.loads((SAMPLES / "outputs" / f"{name}.json").read_text())
        assert (name, fields(before) - fields(now), now.get("version")) == (name, set(), before.get("version"))


@pytest.mark.parametrize(("role", "schema"), [("worker", WorkerReply), ("verifier", VerifierReply)])
def test_a_stored_reply_is_found_for_the_request_that_waited_for_it(tmp_path, role, schema):
    replies = shutil.copytree(SAMPLES / "replies", tmp_path / "replies")
    waited = json.loads(next(replies.glob(f"waiting/{role[0]}0/*.json")).read_text())
    options = Options(models=(waited["model"],), replies=replies, environ={})
    models = open_job(Change((), MemoryRepository()), MemoryRepository(), options).models
    model = models.resolve(waited["model"])
    answer = models.ask(Request(role, waited["seat"], model, waited["system"], waited["prompt"], schema))
    assert (type(answer.value), models.usage().replayed) == (schema, 1)
