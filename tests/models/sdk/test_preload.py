"""Imports can be watched only in a fresh interpreter."""

import json
import re
import subprocess
import sys
from pathlib import Path

from quorum_review.lazy_sdk import TESTED_RELEASES, is_tested
from support.github_server import GitHubServer
from support.model_requests import CLAUDE, GPT, request
from support.model_server import error
from support.repos import repo_with_change

RUN = """
import json, os, pathlib, sys
from quorum_review.config import Config
from quorum_review.models.gateway import open_gateway
from quorum_review.parallel import in_parallel
from quorum_review.trace import Trace
from support.model_requests import CLAUDE, GPT, request

replies = pathlib.Path(sys.argv[1]) if sys.argv[1:] else None
gateway = open_gateway(
    Config(), environ=os.environ, providers=[], replies=replies, budget_usd=2, trace=Trace(), progress=None
)
gateway.warm_up()
for result in in_parallel(gateway.ask, [request(CLAUDE), request(GPT)] * 4):
    assert result.kind == os.environ["FAILURE"] if "FAILURE" in os.environ else result.value.notes == []
print(json.dumps(list(sys.modules)))
"""


def modules_after_a_run(server, *arguments, first=""):
    command = [sys.executable, "-c", first + RUN, *arguments]
    done = subprocess.run(command, env=server.environ, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return set(json.loads(done.stdout))


def test_calls_may_race_the_warm_up_and_unused_parts_stay_unloaded(server):
    modules = modules_after_a_run(server)
    assert len(server.calls) == 8
    if all(map(is_tested, TESTED_RELEASES)):
        unused = {"anthropic.resources.beta", "anthropic.types.beta.message_create_params", "httpcore2._async"}
        unused.add("anthropic.types.beta.beta_message")
        assert not {*unused, "anthropic.types.file_expired_error", "openai.types.batch", "openai.lib.bedrock"} & modules


def test_the_first_http_errors_may_race_each_other_in_a_partly_imported_sdk(server):
    server.script = lambda call: error(404, f"model: {call.model}", "not_found_error")
    server.environ |= {"FAILURE": "unavailable"}
    assert "anthropic.types.file_expired_error" in modules_after_a_run(server)


def test_a_program_that_embeds_the_review_still_has_the_whole_sdks(server):
    checks = """
from quorum_review import lazy_sdk
lazy_sdk.install()
import anthropic, httpcore2, openai
from anthropic._error_classes import ERROR_CLASSES
assert ERROR_CLASSES[404, None] is anthropic.NotFoundError
assert openai.api_key is None and openai.AzureOpenAI and openai.pydantic_function_tool and httpcore2.AnyIOBackend
assert anthropic.Anthropic().beta.messages
from anthropic.lib._parse._response import parse_text
assert parse_text("[1]", list[int]) == [1] and anthropic.MessageStreamManager[int]
"""
    assert "anthropic.resources.beta" in modules_after_a_run(server, first=checks)


def test_a_cloud_client_works_in_a_partly_imported_sdk(server):
    """It has a key, so no login is looked for."""
    server.environ |= {"ANTHROPIC_FOUNDRY_BASE_URL": server.url, "ANTHROPIC_FOUNDRY_API_KEY": "dummy-foundry-key"}
    on_foundry = "import support.model_requests as r; r.GPT = r.Model('foundry', 'claude-haiku-5-5', 'Claude')"
    modules = modules_after_a_run(server, first=on_foundry)
    assert sum(call.headers.get("x-api-key") == "dummy-foundry-key" for call in server.calls) == 4
    assert not {"azure.identity", "boto3", "google.auth"} & modules


def test_an_azure_client_works_in_a_partly_imported_sdk():
    made = """
from quorum_review.models.sdk.preload import open_adapter
from quorum_review.models.providers import read_providers
open_adapter(read_providers(os.environ, [])["azure"])
"""
    environ = {"AZURE_OPENAI_ENDPOINT": "http://127.0.0.1:9", "AZURE_OPENAI_API_KEY": "dummy"}
    command = [sys.executable, "-c", f"import os, sys{made}print(*sys.modules)"]
    modules = subprocess.check_output(command, env=environ | {"OPENAI_API_VERSION": "2025-01-01"}, text=True)
    assert "openai.lib.azure" in modules.split()


def test_an_untested_release_is_imported_whole(server):
    untested = "from quorum_review import lazy_sdk; lazy_sdk.is_tested = lambda sdk: False"
    assert "openai.types.batch" in modules_after_a_run(server, first=untested)
    assert len(server.calls) == 8


def test_the_lock_holds_the_releases_that_are_imported_in_part():
    lock = (Path(__file__).parents[3] / "requirements/runtime.txt").read_text()
    for distribution, release in TESTED_RELEASES.values():
        assert re.search(rf"^{distribution}=={re.escape(release)}", lock, re.I | re.M), "update TESTED_RELEASES"


def test_github_is_reached_without_importing_its_object_model(tmp_path):
    imports = "import os, sys; from quorum_review.github.remote.pull_request import read_pull"
    read = f"{imports}; read_pull(sys.argv[1], os.environ)"
    with GitHubServer(repo_with_change(tmp_path, {"app.py": "x = 1\n"})) as hub:
        command = [sys.executable, "-c", f"{read}; print(*sys.modules)", hub.pull.url]
        modules = subprocess.check_output(command, env=hub.environment(), text=True).split()
    assert "github.Requester" in modules
    assert "github.Repository" not in modules or not is_tested("github")


def test_replaying_imports_no_sdk(connect, server, tmp_path):
    for model in (CLAUDE, GPT):
        connect(replies=tmp_path).ask(request(model))
    assert not {"anthropic", "openai"} & modules_after_a_run(server, tmp_path)
