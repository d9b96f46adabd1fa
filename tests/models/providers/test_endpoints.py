import pytest

from quorum_review.errors import UsageError
from quorum_review.models.providers.endpoints import read_providers
from support.model_requests import CLAUDE, request
from support.model_server import error


def test_empty_variables_are_unset_and_keys_are_trimmed():
    environ = {"ANTHROPIC_API_KEY": " abc\r\n", "ANTHROPIC_BASE_URL": "", "OPENAI_API_KEY": " "}
    anthropic, openai, *_ = read_providers(environ, []).values()
    assert (anthropic.key, anthropic.url, openai.key) == ("abc", "https://api.anthropic.com", "")


def test_each_further_provider_has_its_own_key():
    specs = ["My-Router = http://127.0.0.1:1/v1/chat/completions/", "ollama=http://127.0.0.1:2/v1"]
    providers = read_providers({"MY_ROUTER_API_KEY": "mine", "OPENAI_API_KEY": "other"}, specs)
    assert (providers["my-router"].url, providers["my-router"].key) == ("http://127.0.0.1:1/v1", "mine")
    assert providers["ollama"].key == ""


@pytest.mark.parametrize(
    ("environ", "specs", "words"),
    [
        ({}, ["http://127.0.0.1/v1?key=hidden"], "NAME=URL"),
        ({}, ["a=localhost:11434"], "provider a is not an http"),
        ({}, ["a=http://127.0.0.1:port"], "provider a is not an http"),
        ({}, ["a=http://127.0.0.1:1", "A=http://127.0.0.1:2"], "twice"),
        ({"OPENAI_CUSTOM_HEADERS": "X-Team: hidden café"}, [], "OPENAI_CUSTOM_HEADERS"),
        ({"OPENAI_BASE_URL": "hidden"}, [], "OPENAI_BASE_URL"),
        ({"OPENAI_API_KEY": "hidden\nkey"}, [], "OPENAI_API_KEY"),
        ({"OPENAI_API_KEY": "“hidden”"}, [], "OPENAI_API_KEY"),
    ],
)
def test_a_bad_setting_is_named_but_not_repeated(environ, specs, words):
    with pytest.raises(UsageError, match=words) as raised:
        read_providers(environ, specs)
    assert "hidden" not in str(raised.value)


@pytest.mark.parametrize("ending", ["/v1", "/v1/", "/v1/messages"])
def test_an_auth_token_is_a_key_and_an_address_may_end_in_v1(connect, server, ending):
    environ = {
        "ANTHROPIC_API_KEY": "",
        "ANTHROPIC_AUTH_TOKEN": "dummy-token",
        "ANTHROPIC_BASE_URL": server.url + ending,
    }
    gateway = connect(environ=environ)
    assert gateway.lineup.workers == (CLAUDE,)
    assert gateway.ask(request()).value.notes == []
    assert server.calls[0].headers["authorization"] == "Bearer dummy-token"
    server.script = lambda call: error(401)
    assert "ANTHROPIC_AUTH_TOKEN" in gateway.ask(request()).message


def test_a_key_comes_before_a_token():
    assert read_providers({"ANTHROPIC_API_KEY": "key", "ANTHROPIC_AUTH_TOKEN": "token"}, [])["anthropic"].key == "key"
