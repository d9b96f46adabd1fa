import pytest

from quorum_review.models.providers.catalog import family_of, generation, is_vendor_model, tier_of, vendor_id


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("anthropic/claude-sonnet-5.5", "Claude"),
        ("gpt-oss:20b", "GPT"),
        ("o3", "GPT"),
        ("models/gemini-3-pro", "Gemini"),
        ("meta-llama/Meta-Llama-3.1-8B", "Llama"),
        ("deepseek-ai/DeepSeek-R1-Distill-Qwen-7B", "DeepSeek"),
        ("ollama/devstral:24b", "Mistral"),
        ("dolphin3", "Dolphin"),
    ],
)
def test_family_follows_the_model(name, family):
    assert family_of("router", name, {}) == family


def test_config_overrides_the_family_by_full_name_before_bare_name():
    overrides = {"Prod": "gpt", "azure:prod": "House"}
    assert family_of("router", "prod", overrides) == "GPT"
    assert family_of("azure", "prod", overrides) == "House"


def test_generation_is_not_confused_by_dates():
    names = ["gpt-6.2-sol", "claude-haiku-4-5-20251001", "claude-opus-5-20260101", "qwen3"]
    assert list(map(generation, names)) == [(6, 2), (4, 5), (5, 0), (0, 0)]


@pytest.mark.parametrize(
    ("name", "own_id", "family", "tier", "version"),
    [
        ("anthropic.claude-sonnet-5-5", "claude-sonnet-5-5", "Claude", "mid", (5, 5)),
        ("us-gov.anthropic.claude-haiku-4-5-20251001-v1:0", "claude-haiku-4-5-20251001", "Claude", "cheap", (4, 5)),
        ("global.anthropic.claude-opus-4-6-v1", "claude-opus-4-6", "Claude", "top", (4, 6)),
        ("arn:aws:bedrock:r:1:profile/eu.anthropic.claude-opus-5", "claude-opus-5", "Claude", "top", (5, 0)),
        ("claude-haiku-4-5@20251001", "claude-haiku-4-5", "Claude", "cheap", (4, 5)),
        ("anthropic/claude-sonnet-5.5:nitro", "claude-sonnet-5-5", "Claude", "mid", (5, 5)),
        ("openai/gpt-6.2-sol", "gpt-6.2-sol", "GPT", "mid", (6, 2)),
        ("gpt-35-turbo", "gpt-35-turbo", "GPT", None, (0, 0)),
    ],
)
def test_a_vendors_model_is_known_in_any_spelling(name, own_id, family, tier, version):
    assert (vendor_id(name), family_of("any", name, {})) == (own_id, family)
    assert (tier_of(name), generation(name)) == (tier, version)


@pytest.mark.parametrize("name", ["openai/gpt-oss-120b", "openai.gpt-oss-20b-1:0", "someone/claude-opus-distilled:8b"])
def test_an_open_model_is_not_taken_for_a_vendors(name):
    assert not is_vendor_model(name)
