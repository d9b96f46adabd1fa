"""What is known of a model from its name alone."""

import re
from collections.abc import Mapping

from quorum_review.config import Tier

TIERS: dict[str, dict[Tier, str]] = {
    "anthropic": {"cheap": "claude-haiku-5-5", "mid": "claude-sonnet-5-5", "top": "claude-fable-5-2"},
    "openai": {"cheap": "gpt-6-luna", "mid": "gpt-6.2-sol", "top": "gpt-6.3-astra"},
}
_TIER_WORDS: dict[Tier, str] = {
    "cheap": r"haiku|luna|terra|mini|nano",
    "mid": r"sonnet|sol",
    "top": r"opus|fable|mythos|astra",
}
# A fine-tune names its maker first and its base second, so the earliest match in a name wins.
_FAMILIES = {
    "Claude": r"claude|haiku|sonnet|opus",
    "GPT": r"(?:chat)?gpt|o\d\b|codex",
    "Gemini": r"gemini",
    "Gemma": r"(?:code)?gemma",
    "Llama": r"(?:code|tiny)?llama",
    "Mistral": r"(?:mi[sx]|minis|codes|devs|magis|pix)tral",
    "Qwen": r"qwen|qwq",
    "DeepSeek": r"deepseek",
    "Grok": r"grok",
    "Kimi": r"kimi",
    "GLM": r"glm",
    "Phi": r"phi(?![a-z])",
    "SmolLM": r"smollm",
}
_FAMILY = re.compile("|".join(f"(?<![a-z0-9])(?P<{family}>{words})" for family, words in _FAMILIES.items()))


def family_of(provider: str, name: str, overrides: Mapping[str, str]) -> str:
    known = {key.strip().lower(): family.strip() for key, family in overrides.items()}
    if family := known.get(f"{provider}:{name}".lower()) or known.get(name.lower()):
        return next((usual for usual in _FAMILIES if usual.lower() == family.lower()), family)
    bare = name.lower().rstrip("/").rpartition("/")[2]
    if match := _FAMILY.search(bare):
        return str(match.lastgroup)
    word = re.search(r"[a-z]{2,}", bare)
    return word[0].capitalize() if word else name


def is_vendor_model(name: str) -> bool:
    """Whether only Anthropic or OpenAI can be running this model, whoever passes the call on."""
    return bool(re.match(r"claude-|gpt-\d|o\d\b", name.lower()))


def tier_of(name: str) -> Tier | None:
    tiers = (tier for tier, words in _TIER_WORDS.items() if re.search(rf"\b(?:{words})\b", name.lower()))
    return next(tiers, None) if is_vendor_model(name) else None


def generation(name: str) -> tuple[int, int]:
    """(6, 2) for gpt-6.2-sol and (5, 5) for claude-haiku-5-5; (0, 0) for other makers' models."""
    match = re.match(r"(?:gpt|claude-[a-z]+)-(\d+)(?:[.-](\d)\b)?", name.lower())
    return (int(match[1]), int(match[2] or 0)) if match else (0, 0)
