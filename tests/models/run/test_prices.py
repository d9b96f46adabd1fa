import pytest

from quorum_review.models.protocol.reply import Tokens
from quorum_review.models.providers.catalog import TIERS
from quorum_review.models.providers.endpoints import read_providers
from quorum_review.models.run.prices import ceiling, price
from quorum_review.models.types import Model
from support.model_requests import CLAUDE, GPT


@pytest.mark.parametrize("model", [CLAUDE, GPT], ids=str)
@pytest.mark.parametrize("tokens", [Tokens(900_000, cache_write=900_000), Tokens(300_000, 10**8), Tokens(1, 8000)])
def test_the_ceiling_is_above_the_list_price(model, tokens):
    assert ceiling(model, tokens) >= price(model, read_providers({}, [])[model.provider], tokens)


def test_every_default_model_has_a_price(connect):
    gateway = connect()
    names = [f"{provider}:{name}" for provider, tiers in TIERS.items() for name in tiers.values()]
    assert all(gateway.estimate(gateway.resolve(name), 1000, 1000) > 0 for name in names)


def test_a_proxy_for_a_vendor_is_priced_and_an_open_model_is_not(connect):
    gateway = connect()
    names = ["local:gpt-6-luna", "local:gpt-oss:20b", "local:mistral-large", "openai:unheard-of"]
    assert [gateway.estimate(gateway.resolve(name), 1000, 0) for name in names] == [0.0001, None, None, None]


@pytest.mark.parametrize(
    ("name", "usd_a_million"),
    [
        ("bedrock:global.anthropic.claude-sonnet-5-5", 2),
        ("bedrock:us.anthropic.claude-sonnet-5-5", 2.2),
        ("bedrock:arn:aws:bedrock:us-east-1:1:inference-profile/us.anthropic.claude-sonnet-5-5", 2.2),
        ("anthropic:anthropic.claude-sonnet-5-5", 2.2),
        ("vertex:claude-haiku-4-5@20251001", 1),
        ("foundry:claude-sonnet-5-5", 2),
        ("azure:gpt-6.2-sol", 2),
        ("openrouter:anthropic/claude-sonnet-5.5", 2),
        ("openrouter:openai/gpt-6.2-sol", 2),
        ("local:anthropic/claude-fable-5.2:nitro", 8),
    ],
)
def test_cloud_and_router_ids_have_a_price(name, usd_a_million):
    provider, _, model = name.partition(":")
    providers = read_providers({}, ["openrouter=http://127.0.0.1:1", "local=http://127.0.0.1:1"])
    assert price(Model(provider, model, ""), providers[provider], Tokens(1000)) == pytest.approx(usd_a_million / 1000)
