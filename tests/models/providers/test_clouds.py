"""Each cloud's real client and login library, against a loopback server that serves only that cloud's path."""

import json
import os
import re
import runpy
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
import responses
import yaml
from anthropic._cloud_clients.aws import _auth

from quorum_review.config import Config
from quorum_review.errors import UsageError
from quorum_review.masking import credentials
from quorum_review.models.gateway import open_gateway
from quorum_review.models.providers.endpoints import read_providers
from quorum_review.models.types import Lineup
from quorum_review.parallel import in_parallel
from quorum_review.trace import Trace
from support.loopback import Loopback, Response
from support.model_requests import request
from support.sealed import sealed

ROOT = Path(__file__).parents[3]
BEDROCK, VERTEX = "bedrock:us.anthropic.claude-haiku-5-5", "vertex:claude-haiku-5-5"
FOUNDRY, AZURE = "foundry:claude-haiku-5-5", "azure:gpt-6-luna"
BEDROCK_PATH = "/model/us.anthropic.claude-haiku-5-5/invoke"
VERTEX_PATH = "/v1/projects/shop/locations/global/publishers/anthropic/models/claude-haiku-5-5:rawPredict"
AWS_LOGIN = {
    "AWS_ACCESS_KEY_ID": "dummy-access-key-id",
    "AWS_SECRET_ACCESS_KEY": "dummy-secret-access-key",
    "AWS_SESSION_TOKEN": "dummy-session-token",
}
FETCHED = "dummy-token-from-the-login"
NOTES = '{"notes": []}'
ANSWER = {"content": [{"type": "text", "text": NOTES}], "choices": [{"message": {"content": NOTES}}]}
# None of these may reach a cloud.
VENDORS = {
    "ANTHROPIC_API_KEY": "vendor-only-key",
    "OPENAI_API_KEY": "vendor-only-key",
    "OPENAI_ORG_ID": "vendor-only-organisation",
    "ANTHROPIC_CUSTOM_HEADERS": "X-Team: vendor-only\nAuthorization: vendor-only",
    "OPENAI_CUSTOM_HEADERS": "X-Team: vendor-only\nAuthorization: vendor-only",
}


class Cloud:
    def __init__(self, home, token_services):
        self.home, self.token_services, self.requests, self.routes = home, token_services, [], {}
        self.server = Loopback(self._respond)
        url = self.server.url
        os.environ.update(
            VENDORS,
            ANTHROPIC_BASE_URL=url,
            OPENAI_BASE_URL=url,
            AWS_REGION="eu-west-1",
            ANTHROPIC_BEDROCK_BASE_URL=url,
            GOOGLE_CLOUD_PROJECT="shop",
            ANTHROPIC_VERTEX_BASE_URL=f"{url}/v1",
            ANTHROPIC_FOUNDRY_BASE_URL=f"{url}/anthropic/v1/",
            AZURE_OPENAI_ENDPOINT=f"{url}/",
        )

    def _respond(self, sent):
        self.requests.append(sent)
        return self.routes.get(sent.path, Response(404, {"message": f"nothing at {sent.path}"}))

    def ask(self, name, times=1, **variables):
        os.environ.update(variables)
        gateway = gateway_for(os.environ, models=[name])
        calls = [replace(request(gateway.resolve(name)), patient=False)] * times
        return in_parallel(gateway.ask, calls)[-1]

    def exchange(self, name, path, times=1, **variables):
        """The request that got the model's answer."""
        self.routes[path] = Response(200, ANSWER)
        answer = self.ask(name, times, **variables)
        assert answer.value.notes == []
        assert "vendor-only" not in str([sent.headers for sent in self.requests])
        return self.requests[-1]

    def google_login(self, status=200, **refusal):
        """What google-github-actions/auth leaves: a file that says where to get GitHub's token and to trade it."""
        account = {
            "type": "external_account",
            "audience": "dummy-pool",
            "subject_token_type": "urn:ietf:params:oauth:token-type:jwt",
            "token_url": f"{self.server.url}/sts",
            "credential_source": {"url": f"{self.server.url}/oidc", "headers": {"Authorization": "Bearer dummy"}},
        }
        (self.home / "google.json").write_text(json.dumps(account))
        granted = {"access_token": FETCHED, "expires_in": 3600}
        self.token_services.get(account["credential_source"]["url"], body="dummy-identity")
        self.token_services.post(account["token_url"], status=status, json=refusal or granted)
        os.environ["GOOGLE_APPLICATION_CREDENTIALS"] = str(self.home / "google.json")

    def azure_login(self):
        """What azure/login leaves: an `az` command that hands out tokens. Its arguments go to the returned file."""
        token, log = json.dumps({"accessToken": FETCHED, "expires_on": int(time.time()) + 3600}), self.home / "az.log"
        (self.home / "bin").mkdir()
        (self.home / "bin/az").write_text(f"#!/bin/sh\necho \"$@\" >> '{log}'\necho '{token}'\n")
        (self.home / "bin/az").chmod(0o755)
        return log


def gateway_for(environ, providers=(), **config):
    return open_gateway(
        Config(**config), environ=environ, providers=providers, replies=None, budget_usd=2, trace=Trace(), progress=None
    )


@pytest.fixture
def cloud(tmp_path):
    _auth._get_session.cache_clear()  # the SDK keeps the AWS credentials that it first found
    with sealed(tmp_path), responses.RequestsMock() as token_services:
        served = Cloud(tmp_path, token_services)
        yield served
        served.server.close()


def test_bedrock_signs_with_the_aws_login(cloud):
    sent = cloud.exchange(BEDROCK, BEDROCK_PATH, times=4, **AWS_LOGIN, AWS_BEARER_TOKEN_BEDROCK="")
    assert sent.headers["authorization"].startswith("AWS4-HMAC-SHA256 Credential=dummy-access-key-id/")
    assert "/eu-west-1/bedrock/aws4_request" in sent.headers["authorization"]
    assert sent.headers["x-amz-security-token"] == "dummy-session-token"


def test_bedrock_takes_a_key_and_is_shown_the_schema_in_the_prompt(cloud, monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)
    sent = cloud.exchange(BEDROCK, BEDROCK_PATH, AWS_BEARER_TOKEN_BEDROCK="dummy-bedrock-key")
    assert sent.headers["authorization"] == "Bearer dummy-bedrock-key"
    assert list(sent.json["output_config"]) == ["effort"]
    assert '"notes"' in sent.json["system"] and "model" not in sent.json


def test_vertex_trades_the_login_for_one_token(cloud):
    cloud.google_login()
    sent = cloud.exchange(VERTEX, VERTEX_PATH, times=4)
    assert sent.headers["authorization"] == f"Bearer {FETCHED}"
    assert sent.json["output_config"]["format"]["type"] == "json_schema"
    assert (len(cloud.token_services.calls), len(cloud.requests)) == (2, 4)


def test_vertex_takes_a_token_a_region_and_a_project_of_its_own(cloud):
    path = VERTEX_PATH.replace("shop", "models").replace("global", "europe-west1")
    variables = {"CLOUD_ML_REGION": "europe-west1", "ANTHROPIC_VERTEX_PROJECT_ID": "models"}
    sent = cloud.exchange(VERTEX, path, CLOUDSDK_AUTH_ACCESS_TOKEN="dummy-token", **variables)
    assert sent.headers["authorization"] == "Bearer dummy-token"


def test_foundry_takes_a_key(cloud):
    sent = cloud.exchange(FOUNDRY, "/anthropic/v1/messages", ANTHROPIC_FOUNDRY_API_KEY="dummy-foundry-key")
    assert (sent.headers["x-api-key"], sent.json["model"]) == ("dummy-foundry-key", "claude-haiku-5-5")
    assert "authorization" not in sent.headers


@pytest.mark.parametrize(
    ("name", "path", "variables"),
    [
        (FOUNDRY, "/anthropic/v1/messages", {}),
        (AZURE, "/openai/v1/chat/completions", {}),
        (AZURE, "/openai/deployments/gpt-6-luna/chat/completions", {"OPENAI_API_VERSION": "2026-06-01"}),
    ],
)
def test_azure_services_get_one_token_from_the_azure_login(cloud, name, path, variables):
    log = cloud.azure_login()
    sent = cloud.exchange(name, path, times=4, **variables)
    assert sent.headers["authorization"] == f"Bearer {FETCHED}"
    assert not {"api-key", "x-api-key"} & sent.headers.keys()
    assert sent.query.get("api-version") == variables.get("OPENAI_API_VERSION")
    (arguments,) = log.read_text().splitlines()
    scope = "https://ai.azure.com" if name == FOUNDRY else "https://cognitiveservices.azure.com"
    assert "get-access-token" in arguments and scope in arguments


@pytest.mark.parametrize(("status", "words"), [(403, "Access denied"), (404, "Submit the use case details")])
def test_bedrock_names_what_a_first_use_needs(cloud, status, words):
    cloud.routes[BEDROCK_PATH] = Response(status, {"message": words})
    message = cloud.ask(BEDROCK, **AWS_LOGIN).message
    assert "aws-marketplace:Subscribe" in message and "use-case form" in message


@pytest.mark.parametrize(
    ("variable", "version", "header", "value"),
    [
        ("AZURE_OPENAI_AD_TOKEN", "", "authorization", "Bearer dummy-azure"),
        ("AZURE_OPENAI_API_KEY", "", "authorization", "Bearer dummy-azure"),
        ("AZURE_OPENAI_AD_TOKEN", "2026-06-01", "authorization", "Bearer dummy-azure"),
        ("AZURE_OPENAI_API_KEY", "2026-06-01", "api-key", "dummy-azure"),
    ],
)
def test_azure_openai_takes_a_token_or_a_key(cloud, variable, version, header, value):
    path = f"/openai/{'deployments/gpt-6-luna' if version else 'v1'}/chat/completions"
    endpoint = f"{cloud.server.url}/openai/v1/"
    variables = {variable: "dummy-azure", "OPENAI_API_VERSION": version, "AZURE_OPENAI_ENDPOINT": endpoint}
    assert cloud.exchange(AZURE, path, **variables).headers[header] == value


@pytest.mark.parametrize(
    ("name", "action"),
    [(BEDROCK, "configure-aws-credentials"), (VERTEX, "google-github-actions/auth"), (FOUNDRY, "azure/login")],
)
def test_no_login_names_the_action_and_sends_nothing(cloud, capsys, name, action):
    failure = cloud.ask(name, times=3, GOOGLE_APPLICATION_CREDENTIALS=str(cloud.home / "missing.json"))
    assert (failure.kind, cloud.requests, capsys.readouterr().err) == ("unavailable", [], "")
    assert "no usable login" in failure.message and action in failure.message
    assert "repo:OWNER@ID/REPO@ID" in failure.message


def test_a_refused_login_is_tried_once(cloud):
    cloud.google_login(400, error="invalid_grant", error_description="wrong repository")
    assert "wrong repository" in cloud.ask(VERTEX, times=4).message
    assert (len(cloud.token_services.calls), cloud.requests) == (2, [])


def test_a_fetched_token_is_masked_in_an_error(cloud):
    cloud.google_login()
    cloud.routes[VERTEX_PATH] = Response(403, {"error": {"message": f"{FETCHED} may not predict"}})
    message = cloud.ask(VERTEX).message
    assert "[secret] may not predict" in message and "roles/aiplatform.user" in message


def test_a_missing_library_says_how_to_install_it(cloud, monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)
    with pytest.raises(UsageError, match=r"needs the package boto3.*\[clouds\]"):
        cloud.ask(BEDROCK, **AWS_LOGIN)


def test_a_cloud_that_nobody_named_is_not_used_and_its_mistakes_stop_nothing():
    ambient = {**AWS_LOGIN, "AWS_REGION": "eu-west-1", "GOOGLE_CLOUD_PROJECT": "shop", "AZURE_OPENAI_ENDPOINT": "typo"}
    gateway = gateway_for(ambient)
    assert (gateway.lineup, gateway.notes) == (Lineup(), ())
    with pytest.raises(UsageError, match="AZURE_OPENAI_ENDPOINT is not an http"):
        gateway_for(ambient, models=[AZURE])


@pytest.mark.parametrize(
    ("name", "environ", "variable"),
    [
        (BEDROCK, {}, "AWS_REGION"),
        (BEDROCK, {"AWS_REGION": "example.test/"}, "AWS_REGION"),
        (BEDROCK, {"AWS_REGION": "eu-west-1", "AWS_BEARER_TOKEN_BEDROCK": ""}, "AWS_BEARER_TOKEN_BEDROCK"),
        (VERTEX, {}, "GOOGLE_CLOUD_PROJECT"),
        (FOUNDRY, {"ANTHROPIC_FOUNDRY_RESOURCE": ""}, "ANTHROPIC_FOUNDRY_RESOURCE"),
        (AZURE, {"AZURE_OPENAI_ENDPOINT": ""}, "AZURE_OPENAI_ENDPOINT"),
        (AZURE, {"AZURE_OPENAI_ENDPOINT": "http://127.0.0.1:1", "AZURE_OPENAI_API_KEY": ""}, "AZURE_OPENAI_API_KEY"),
    ],
)
def test_a_run_without_the_login_step_has_no_model_and_says_what_to_set(name, environ, variable):
    gateway = gateway_for(environ, models=[name])
    assert gateway.lineup == Lineup()
    assert gateway.notes[0].startswith(f"{name} is not set up: set {variable}")


@pytest.mark.parametrize(
    ("name", "environ", "url"),
    [
        ("bedrock", {"AWS_DEFAULT_REGION": "eu-west-1"}, "https://bedrock-runtime.eu-west-1.amazonaws.com"),
        ("vertex", {"GOOGLE_CLOUD_PROJECT": "shop"}, "https://aiplatform.googleapis.com/v1"),
        (
            "vertex",
            {"ANTHROPIC_VERTEX_PROJECT_ID": "shop", "CLOUD_ML_REGION": "us-east5"},
            "https://us-east5-aiplatform.googleapis.com/v1",
        ),
        ("foundry", {"ANTHROPIC_FOUNDRY_RESOURCE": "shop"}, "https://shop.services.ai.azure.com/anthropic"),
    ],
)
def test_the_address_follows_from_the_variables_which_also_install_the_libraries(name, environ, url, tmp_path):
    assert read_providers(environ, [])[name].url == url
    default_lock = runpy.run_path(str(ROOT / "scripts/install.py"))["default_lock"]
    with sealed(tmp_path):
        assert default_lock() == "runtime"
        os.environ.update(environ)
        assert default_lock() == "clouds"


def test_a_provider_given_by_url_keeps_a_clouds_name(server):
    environ = {"AZURE_API_KEY": "dummy-azure-key", "AZURE_OPENAI_ENDPOINT": "http://127.0.0.1:1"}
    gateway = gateway_for(environ, [server.provider("azure")])
    assert gateway.ask(request(gateway.resolve(AZURE))).value.notes == []
    assert server.calls[0].headers["authorization"] == "Bearer dummy-azure-key"


def test_cloud_credentials_are_masked():
    names = (*AWS_LOGIN, "AWS_BEARER_TOKEN_BEDROCK", "AZURE_OPENAI_AD_TOKEN", "AZURE_CLIENT_SECRET")
    environ = {name: f"dummy-value-{number}" for number, name in enumerate(names)}
    mask = credentials({**environ, "AWS_REGION": "ap-southeast-2"})
    assert mask(" ".join([*environ.values(), "ap-southeast-2"])) == "[secret] " * len(names) + "ap-southeast-2"


def test_each_cloud_has_steps_with_a_login_that_fit_the_recommended_workflow():
    before_steps, _ = (ROOT / "src/quorum_review/templates/workflow.yml").read_text().split("    steps:\n")
    clouds = []
    for block in re.findall(r"```yaml\n(    env:.*?)```", (ROOT / "docs/clouds.md").read_text(), re.DOTALL):
        job = yaml.safe_load(before_steps + block)["jobs"]["review"]
        (variable,), (login, review) = job["env"], job["steps"]
        assert login["if"] == f"env.{variable} != ''"
        clouds.append(review["with"]["models"].partition(":")[0])
    assert clouds == [name for name, provider in read_providers({}, []).items() if provider.cloud]
