"""The last commit, installed in each documented way and run outside the checkout. Opt-in: it needs PyPI."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.local_review import CODE, LINE, OVERSOLD, PATH
from support.model_server import ModelServer
from support.repos import repo_with_change

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.skipif(not os.environ.get("QUORUM_REVIEW_INSTALLS"), reason="set QUORUM_REVIEW_INSTALLS=1")


@pytest.fixture(autouse=True)
def usual_certificates():
    """Unlike the other tests, these keep the machine's settings, which they may need to reach a package index."""


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


def pip_install(folder, source):
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--quiet", "--no-compile", source)
    return folder / "venv/bin/quorum-review"


def built(clone, kind):
    tools = pip_install(clone / "tools", "build").parent
    run(tools / "python", "-m", "build", f"--{kind}", clone)
    return next((clone / "dist").iterdir())


def follow_dockerfile(clone, folder):
    """Its COPY and Python steps, with an empty environment and `folder` for the image's folders."""
    image, commands = folder / "image", folder / "bin"
    commands.mkdir()
    (commands / "python").symlink_to(Path(sys.executable).resolve())
    certificates = {name: os.environ[name] for name in ("SSL_CERT_FILE", "PIP_CERT") if name in os.environ}
    steps = re.findall(r"^(COPY|RUN(?= python)) (.*)", (clone / "Dockerfile").read_text().replace("\\\n", ""), re.M)
    for verb, rest in steps:
        if verb == "RUN":
            script = rest.replace("/usr/local/bin", str(commands))
            run("sh", "-c", script, cwd=image, env={"PATH": f"{commands}:{os.defpath}", **certificates})
        else:
            source, target = rest.split()
            (image / target).mkdir(parents=True)
            for path in (clone / source).iterdir() if source.endswith("/") else [clone / source]:
                (shutil.copytree if path.is_dir() else shutil.copy)(path, image / target / path.name)
    return commands / "quorum-review"


INSTALLS = {
    "wheel": lambda clone, folder: pip_install(folder, built(clone, "wheel")),
    "sdist": lambda clone, folder: pip_install(folder, built(clone, "sdist")),
    "git": lambda clone, folder: pip_install(folder, f"git+{clone.as_uri()}"),
    "dockerfile": follow_dockerfile,
}


@pytest.mark.parametrize("way", INSTALLS)
def test_finds_its_rules_prompts_and_templates(way, clone, tmp_path):
    command = INSTALLS[way](clone, tmp_path)
    shutil.rmtree(clone)
    (project := tmp_path / "project").mkdir()
    run(command, "init", cwd=project)
    assert (project / ".github/workflows/quorum-review.yml").is_file()

    with ModelServer() as models:
        review = ["review", "--diff", ROOT / "examples/change/refunds.diff", "--format", "json"]
        report = json.loads(run(command, *review, cwd=project, env={"PATH": os.defpath, **models.environ}))
    assert report["status"] == "complete"
    assert {finding["line"] for finding in report["findings"]} == {12, 26}


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_a_coding_agent_gets_its_skill_and_its_task(way, clone, tmp_path):
    command = INSTALLS[way](clone, tmp_path)
    shutil.rmtree(clone)
    repo = repo_with_change(tmp_path / "project", {PATH: CODE})
    options = {"cwd": repo.root, "env": {"PATH": os.defpath}}
    review = [command, "review", "--agent", "--base", "main", "--format", "json"]
    with pytest.raises(subprocess.CalledProcessError) as waiting:
        run(*review, **options)
    task = json.loads(waiting.value.stdout)["task"]
    assert (waiting.value.returncode, LINE in Path(task["read"]).read_text()) == (4, True)
    Path(task["answer"]).write_text(json.dumps({"findings": [OVERSOLD]}))
    report = json.loads(run(*review, **options))
    assert (report["status"], [finding["line"] for finding in report["findings"]]) == ("complete", [2])

    run(command, "init", "--skill", **options)
    assert "review --agent" in repo.read(".agents/skills/quorum-review/SKILL.md")
