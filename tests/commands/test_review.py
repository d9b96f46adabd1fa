import json
import shutil

import pytest

from support.local_review import OVERSOLD, PATH, reporting

SHELL = "import os\n\n\ndef greet(name):\n    os.system(f'echo {name}')\n"
MODELS = ("--model", "anthropic:claude-haiku-5-5", "--model", "openai:gpt-6-luna")


@pytest.mark.parametrize("form", ["text", "json", "markdown", "sarif"])
def test_with_no_key_every_format_shows_pattern_hits_and_says_so(local, form):
    run = local({"greet.py": SHELL}).command("review", "--base", "main", "--format", form, keys=False)
    assert run.code == 0
    assert "greet.py" in run.out
    assert "Only patterns ran" in run.out


def test_a_patch_on_stdin_outside_a_repository(local):
    shop = local({"greet.py": SHELL})
    patch = shop.repo.git("diff", "main")
    shutil.rmtree(shop.repo.root / ".git")
    report = shop.command("review", "--diff", "-", "--format", "json", keys=False, stdin=patch).report
    assert [(finding["path"], finding["line"]) for finding in report["findings"]] == [("greet.py", 5)]
    assert shop.command("review").code == 2


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--diff", PATH], "not a unified diff"),
        (["--diff", "missing.patch"], "cannot read missing.patch"),
        (["--base", "nowhere"], "no such branch"),
        (["--base", "HEAD@{99}"], "no such branch"),
        (["--base", "main...HEAD"], "not a range"),
        (["--diff", ""], "--diff is empty"),
        (["--post"], "needs --pr"),
        (["--diff", "-", "--base", "main"], "--base goes with"),
    ],
)
def test_bad_usage_exits_2_and_names_the_cause(local, args, cause):
    run = local().command("review", *args)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


def test_a_clean_tree_is_skipped(local):
    assert local().command("review", "--format", "json").report["status"] == "skipped"


@pytest.mark.parametrize("keys", [True, False])
def test_a_dry_run_plans_and_prices_but_calls_nothing(local, keys):
    shop = local()
    report = shop.review("--dry-run", keys=keys).report
    assert (report["estimate"]["calls"], len(report["workers"]), shop.server.calls) == (10, 6, [])
    assert 0 < report["estimate"]["cost_usd"] < 0.25


def test_replies_are_replayed_for_nothing_even_from_inside_the_tree(local):
    shop = local()
    shop.worker = reporting(OVERSOLD)
    first = shop.review(*MODELS, "--replies", "replies").report
    second = shop.review(*MODELS, "--replies", "replies", keys=False).report
    assert second["findings"] == first["findings"] != []
    assert (second["status"], second["usage"]["cost_usd"], len(shop.server.calls)) == ("complete", 0, 8)


def test_requests_wait_to_be_answered_elsewhere(local, tmp_path):
    shop, folder = local(), tmp_path / "replies"
    run = shop.review(*MODELS, "--replies", folder, keys=False)
    assert run.report["status"] != "complete"
    assert "7 requests" in run.err
    for request in folder.glob("waiting/*/*.json"):
        (folder / json.loads(request.read_text())["answer_file"]).write_text('{"findings": []}')
    assert shop.review(*MODELS, "--replies", folder, keys=False).report["status"] == "complete"
