import pytest

from quorum_review.models.catalog import family_of, generation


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
