"""What was written against a release, or stored by it, keeps working. The samples were made by that release."""

import importlib
import inspect
import json
import re
import shutil
from collections import Counter
from functools import reduce
from inspect import Parameter
from pathlib import Path

import pytest

import quorum_review
from quorum_review import old_names
from quorum_review.ensemble.schemas import VerifierReply, WorkerReply
from quorum_review.job import Options, open_job
from quorum_review.models.types import Request
from quorum_review.repository import MemoryRepository
from quorum_review.scope.change import Change
from support.outputs import written_by

SAMPLES = Path(__file__).parent / "samples"
RELEASES = ("release-1", "release-2")


@pytest.fixture(params=RELEASES)
def python(request):
    return json.loads((SAMPLES / request.param / "python.json").read_text())


def module(name):
    return importlib.import_module(f"quorum_review.{name}")


def test_a_public_name_that_moves_keeps_its_import_path(python):
    """Outside the Python interface a name may go altogether, but it may not just turn up in another module."""
    interface = {label.partition(":")[0] for label in python["arguments"]}
    source = "\n".join(path.read_text() for path in Path(quorum_review.__file__).parent.rglob("*.py"))
    before = Counter(name for names in python["names"].values() for name in names.split())
    now = Counter(re.findall(r"(?m)^(?:def |class )?(\w+)(?=[(:]| =)", source))
    names = ((home, name) for home, names in python["names"].items() for name in names.split())
    missing = [(home, name) for home, name in names if not hasattr(module(home), name)]
    assert [(home, name) for home, name in missing if home in interface or now[name] >= before[name]] == []


def test_every_name_and_member_of_the_second_release_is_still_there():
    released = json.loads((SAMPLES / "release-2/python.json").read_text())

    def is_there(home, name):
        owner, _, member = name.partition(".")
        found = getattr(module(home), owner, None)
        fields = (key for base in getattr(found, "__mro__", ()) for key in getattr(base, "__annotations__", ()))
        return hasattr(module(home), owner) and (not member or hasattr(found, member) or member in fields)

    listed = [*released["names"].items(), *released["members"].items()]
    missing = {f"{home}:{name}" for home, names in listed for name in names.split() if not is_there(home, name)}
    assert missing == set()


def test_old_names_lead_to_the_present_objects():
    from quorum_review.github import code, state
    from quorum_review.history import records, relocate

    spot = state.Spot(path="a.py", line=1, end_line=1, code="x", size=1, rival=2)
    assert (type(spot), spot.rival, spot.but(line=5).line) == (records.Spot, 2, 5)
    assert code.Code is relocate.FindingLocator and "Code" in code.__all__
    with pytest.raises(ImportError):
        from quorum_review.github.state import never_there  # noqa: F401


def test_a_star_import_brings_the_old_names_of_a_module_that_did_not_move():
    names = {}
    exec("from quorum_review.accounting import *", names)
    assert names["Attendance"] is names["FileReaders"]


def test_no_module_hides_a_released_name(python):
    names = ((home, name) for home, names in python["names"].items() for name in names.split())
    assert [(home, name) for home, name in names if inspect.ismodule(getattr(module(home), name, None))] == []


def test_no_old_name_hides_a_member_that_is_in_use():
    members = [(home, *old.split(".")) for home, names in old_names.RENAMED.items() for old in names if "." in old]
    sources = [(member, inspect.getsource(getattr(module(home), owner))) for home, owner, member in members]
    assert sources and not [name for name, source in sources if re.search(rf"(?m)^    (def )?{name}\b", source)]


def test_the_project_itself_uses_no_old_path():
    source = "\n".join(path.read_text() for path in Path(quorum_review.__file__).parent.rglob("*.py"))
    gone = {name for name in old_names.MOVED if not hasattr(module(name), "__file__")}
    assert len(gone) > 100 and not gone & set(re.findall(r"from quorum_review\.([\w.]+) import", source))


def test_the_python_interface_keeps_its_arguments_and_requires_no_new_one(python):
    for label, arguments in python["arguments"].items():
        home, _, name = label.partition(":")
        now = inspect.signature(reduce(getattr, name.split("."), module(home))).parameters
        before = {argument.rstrip("="): argument.endswith("=") for argument in arguments.split()}
        by_position = [key for key in before if key not in now or now[key].kind != Parameter.KEYWORD_ONLY]
        assert list(now)[: len(by_position)] == by_position and before.keys() <= now.keys(), label
        assert not [key for key in now if now[key].default is Parameter.empty and before.get(key, True)], label


def fields(value, path=""):
    """The path and JSON type of every value that is not null."""
    if isinstance(value, dict):
        named = [(f"{path}.{re.sub(r'^w[0-9]+$', 'worker', key)}", item) for key, item in value.items()]
        return {field for name, item in named for field in {name, *fields(item, name)}}
    if isinstance(value, list):
        return {field for item in value for field in fields(item, f"{path}[]")}
    return set() if value is None else {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def test_every_json_output_keeps_its_fields_and_version(local, tmp_path):
    outputs, samples = written_by(local(), tmp_path), sorted(SAMPLES.glob("*/outputs/*.json"))
    assert {sample.stem for sample in samples} == outputs.keys()
    for sample in samples:
        before, now = json.loads(sample.read_text()), outputs[sample.stem]
        assert (sample, fields(before) - fields(now), now.get("version")) == (sample, set(), before.get("version"))


@pytest.mark.parametrize(("role", "schema"), [("worker", WorkerReply), ("verifier", VerifierReply)])
@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_reply_is_found_for_the_request_that_waited_for_it(tmp_path, release, role, schema):
    replies = shutil.copytree(SAMPLES / release / "replies", tmp_path / "replies")
    waited = json.loads(next(replies.glob(f"waiting/{role[0]}0/*.json")).read_text())
    options = Options(models=(waited["model"],), replies=replies, environ={})
    models = open_job(Change((), MemoryRepository()), MemoryRepository(), options).models
    model = models.resolve(waited["model"])
    answer = models.ask(Request(role, waited["seat"], model, waited["system"], waited["prompt"], schema))
    assert (type(answer.value), models.usage().replayed) == (schema, 1)
