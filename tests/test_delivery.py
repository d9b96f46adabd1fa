"""The action, the workflows, the lock files and the installer, as far as they can be checked with no network."""

import re
import runpy
import sysconfig
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from quorum_review.config import CONFIG_PATH
from quorum_review.github.action.settings import read_inputs
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import load_config

ROOT = Path(__file__).parents[1]
TEMPLATE = "src/quorum_review/templates/workflow.yml"
OWN_WORKFLOW = ".github/workflows/quorum-review.yml"
WORKFLOWS = [TEMPLATE, OWN_WORKFLOW, ".github/workflows/ci.yml"]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def load(name):
    return yaml.load(read(name), yaml.BaseLoader)


def pins(lock):
    return dict(re.findall(r"^([\w.-]+)==(\S+)", read(f"requirements/{lock}.txt"), re.MULTILINE))


ACTION = load("action.yml")
STEPS = {step["id"]: step for step in ACTION["runs"]["steps"]}


def test_every_input_is_mapped_through_env():
    """GitHub gives a composite action no INPUT_ variables. `act` does, so it would not notice a gap."""
    mapped = {name: value for name, value in STEPS["review"]["env"].items() if name.startswith("INPUT_")}
    read_by_the_program = ACTION["inputs"].keys() - {"python"}
    assert mapped == {f"INPUT_{name.upper()}": f"${{{{ inputs.{name} }}}}" for name in read_by_the_program}


@pytest.mark.parametrize("variable", ["ANTHROPIC_BASE_URL", "OPENAI_BASE_URL"])
def test_an_address_input_beats_its_variable_unless_it_is_empty(variable):
    def address(given):
        return read_inputs({variable: "http://127.0.0.1:1", f"INPUT_{variable}": given}).environ[variable]

    assert (address("http://127.0.0.1:2"), address("")) == ("http://127.0.0.1:2", "http://127.0.0.1:1")


def test_every_input_is_documented():
    assert re.findall(r"^\| `([a-z_]+)` \|.*\|.*\|$", read("docs/setup.md"), re.MULTILINE) == list(ACTION["inputs"])


def test_only_the_review_step_is_given_keys_or_tokens():
    given = [name for name, step in STEPS.items() if re.search(r"inputs\.(?!python\b)|github\.token", str(step))]
    assert given == ["review"]


def test_scripts_hold_no_expression_and_leave_the_job_as_it_was():
    for step in (STEPS["install"], STEPS["review"]):
        assert not re.search(r"\$\{\{|GITHUB_PATH|GITHUB_ENV", step["run"])
        assert re.search(r'_PYTHON" -I ', step["run"])
        assert step["working-directory"] == "${{ runner.temp }}"
    assert STEPS["python"]["with"]["update-environment"] == "false"


@pytest.mark.parametrize("name", ["action.yml", *WORKFLOWS])
def test_other_actions_are_pinned_by_commit(name):
    used = re.findall(r"\buses: (\S+)", read(name))
    assert used
    assert all(re.fullmatch(r"\S+@[0-9a-f]{40}|\./|OWNER/quorum-review@main", action) for action in used)


def test_recommended_workflow_has_least_permissions_and_cancels_nothing():
    workflow = load(TEMPLATE)
    job = workflow["jobs"]["review"]
    assert workflow["permissions"] == {
        "contents": "read",
        "issues": "read",
        "pull-requests": "write",
        "statuses": "write",
    }
    assert "concurrency" not in workflow
    assert job["concurrency"]["queue"] == "max"
    assert "cancel-in-progress" not in job["concurrency"]
    assert job["steps"][0]["with"].keys() <= ACTION["inputs"].keys()


def test_no_job_can_stand_in_for_the_required_status():
    """A skipped job counts as passed. `review` is the job that the first release told teams to require."""
    workflow = load(TEMPLATE)
    names = [job["name"] for job in workflow["jobs"].values()]
    assert not any(name == "review" or name.startswith("quorum-review") or "${{" in name for name in names)
    assert "merge_group" in workflow["on"] and "edited" in workflow["on"]["pull_request"]["types"]


def test_the_readme_shows_the_recommended_workflow():
    assert f"```yaml\n{read(TEMPLATE)}```" in read("README.md")


def test_this_repository_is_reviewed_as_recommended():
    own, recommended = load(OWN_WORKFLOW), load(TEMPLATE)
    for workflow in (own, recommended):
        del workflow["jobs"]["review"]["steps"]
    assert own == recommended
    assert "/examples/" in load_config(MemoryRepository({CONFIG_PATH: read(CONFIG_PATH).encode()}), None, None).ignore


@pytest.mark.parametrize("lock", ["bootstrap", "runtime", "clouds", "test"])
def test_locks_hold_only_hashed_pins(lock):
    lines = read(f"requirements/{lock}.txt").replace("\\\n", "").splitlines()
    entries = [line for line in lines if not line.lstrip().startswith("#")]
    assert entries
    assert all(re.fullmatch(r"[\w.-]+==\S+( ;[^/]*?)?( +--hash=sha256:[0-9a-f]{64})+", entry) for entry in entries)


def test_locks_are_up_to_date():
    project = tomllib.loads(read("pyproject.toml"))["project"]
    for lock, wanted in {"runtime": project["dependencies"], "test": project["optional-dependencies"]["test"]}.items():
        for requirement in map(Requirement, wanted):
            assert pins(lock)[canonicalize_name(requirement.name)] in requirement.specifier
    assert pins("runtime").items() <= pins("test").items()


def test_installers_get_a_mirror_and_a_proxy_but_no_key_or_setting(monkeypatch):
    wanted = {"PIP_INDEX_URL": "http://127.0.0.1:1", "https_proxy": "http://127.0.0.1:2"}
    unwanted = ("OPENAI_API_KEY", "GITHUB_TOKEN", "PYTHONPATH", "PIP_CONFIG_FILE", "UV_CONFIG_FILE", "UV_OVERRIDE")
    for name, value in (wanted | dict.fromkeys(unwanted, "from the job")).items():
        monkeypatch.setenv(name, value)
    environment = runpy.run_path(str(ROOT / "scripts" / "install.py"))["installer_environment"]()
    assert "from the job" not in environment.values()
    assert (wanted | {"UV_DEFAULT_INDEX": wanted["PIP_INDEX_URL"]}).items() <= environment.items()


def test_the_folders_that_the_install_compiles_are_in_the_locked_packages():
    folders = runpy.run_path(str(ROOT / "scripts" / "install.py"))["_IMPORTED_FOLDERS"]
    packages = Path(sysconfig.get_path("purelib"))
    assert [name for name in folders if not any((packages / name).glob("*.py"))] == []
