import pytest

from quorum_review.errors import UsageError
from quorum_review.models.types import Lineup
from support.model_requests import CLAUDE, GPT, LOCAL, request


def test_each_key_gives_cheap_workers_and_mid_verifiers(connect):
    lineup = connect().lineup
    assert lineup.workers == (CLAUDE, GPT)
    assert [model.name for model in lineup.verifiers] == ["claude-sonnet-5-5", "gpt-6.2-sol"]
    assert lineup.panel == lineup.verifiers


def test_named_models_serve_every_role_without_its_own(connect):
    lineup = connect(models=["Local: qwen3:8b", str(LOCAL)], verifier_models=[str(GPT)]).lineup
    assert lineup == Lineup((LOCAL,), (GPT,), (LOCAL,))


def test_no_key_and_no_named_model_is_an_empty_lineup(connect, server, tmp_path):
    assert connect(environ=server.base_urls, replies=tmp_path).lineup == Lineup()


@pytest.mark.parametrize(
    ("name", "words"),
    [("gpt-6-luna", "provider:model"), ("openai:", "provider:model"), ("antropic:x", "anthropic?"), ("z:x", "z=URL")],
)
def test_a_badly_named_model_is_an_error(connect, name, words):
    with pytest.raises(UsageError) as raised:
        connect(models=[name])
    assert words in str(raised.value)


def test_named_models_with_no_keys_leave_notes_as_on_a_fork(connect, server):
    gateway = connect(
        environ={**server.base_urls, "HOSTED_API_KEY": ""},
        providers=["hosted=https://127.0.0.1:1/v1"],
        models=[str(CLAUDE), str(GPT), "hosted:x"],
    )
    assert gateway.lineup == Lineup()
    assert [note.split()[-1] for note in gateway.notes] == ["ANTHROPIC_API_KEY.", "OPENAI_API_KEY.", "HOSTED_API_KEY."]
    with pytest.raises(UsageError, match="ANTHROPIC_API_KEY"):
        gateway.resolve(str(CLAUDE))


def test_one_named_model_with_no_key_is_unavailable(connect, server):
    gateway = connect(environ={**server.environ, "ANTHROPIC_API_KEY": ""}, models=[str(CLAUDE), str(GPT)])
    failure = gateway.ask(request(CLAUDE))
    assert gateway.lineup.workers == (CLAUDE, GPT)
    assert (failure.kind, gateway.is_down(CLAUDE), server.calls) == ("unavailable", True, [])
    assert "ANTHROPIC_API_KEY" in failure.message


@pytest.mark.parametrize("name", ["openai:llama3", "openai:anthropic/claude-haiku-5.5"])
def test_openai_base_url_may_be_a_keyless_server(connect, server, name):
    gateway = connect(environ=server.base_urls, models=[name])
    assert gateway.ask(request(gateway.lineup.workers[0])).value.notes == []
    assert "authorization" not in server.calls[0].headers


def test_a_tier_is_only_ever_raised(connect):
    gateway = connect()
    opus = gateway.resolve("anthropic:claude-opus-5-5")
    assert gateway.at_tier(GPT, "mid").name == "gpt-6.2-sol"
    assert (gateway.at_tier(opus, "mid"), gateway.at_tier(LOCAL, "top")) == (opus, LOCAL)


def test_a_provider_is_not_passed_over_in_silence(connect):
    assert connect().notes == ("Provider local has no model: name one as local:MODEL.",)
    assert connect(models=[str(GPT)]).notes == ()


@pytest.mark.parametrize(
    ("name", "raised"),
    [
        ("bedrock:eu.anthropic.claude-haiku-4-5-20251001-v1:0", "eu.anthropic.claude-sonnet-5-5"),
        ("anthropic:anthropic.claude-haiku-5-5", "anthropic.claude-sonnet-5-5"),
        ("vertex:claude-haiku-4-5@20251001", "claude-sonnet-5-5"),
        ("local:anthropic/claude-haiku-5.5", "anthropic/claude-sonnet-5.5"),
        ("local:openai/gpt-6-luna", "openai/gpt-6.2-sol"),
        ("foundry:claude-haiku-5-5", "claude-opus-5-5"),
        ("azure:gpt-6-luna", "gpt-6-luna"),
    ],
)
def test_a_tier_is_raised_in_the_providers_spelling_and_only_to_a_deployment_that_is_named(connect, name, raised):
    gateway = connect(models=[name], verifier_models=["foundry:claude-opus-5-5", str(LOCAL)])
    assert gateway.at_tier(gateway.lineup.workers[0], "mid").name == raised
