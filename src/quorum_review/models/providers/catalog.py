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
_VENDOR_MODEL = re.compile(
    r"(?P<prefix>(?:.*[/.~])?(?:anthropic|openai)[./]|)"  # anthropic/, us.anthropic., or an ARN up to that
    r"(?P<id>(?:claude-|gpt-\d|o\d\b)[^/@:]*?)"
    r"(?:-v\d+(?=[:@]|$))?(?:[@:][^/]*)?"  # Bedrock's -v1:0, Vertex's @DATE, OpenRouter's :nitro
)
_DASHED = re.compile(r"(?<=\d)-(?=\d\b)")


def family_of(provider: str, name: str, overrides: Mapping[str, str]) -> str:
    known = {key.strip().lower(): family.strip() for key, family in overrides.items()}
    if family := known.get(f"{provider}:{name}".lower()) or known.get(name.lower()):
        return next((usual for usual in _FAMILIES if usual.lower() == family.lower()), family)
    bare = vendor_id(name) or name.lower().rstrip("/").rpartition("/")[2]
    if match := _FAMILY.search(bare):
        return str(match.lastgroup)
    word = re.search(r"[a-z]{2,}", bare)
    return word[0].capitalize() if word else name


def vendor_id(name: str) -> str | None:
    """Anthropic's or OpenAI's own id for a model, however a cloud or a router spells it."""
    match = _VENDOR_MODEL.fullmatch(name.lower())
    if not match:
        return None
    return match["id"].replace(".", "-") if match["id"].startswith("claude") else match["id"]


def is_vendor_model(name: str) -> bool:
    """Whether only Anthropic or OpenAI can be running this model, whoever passes the call on."""
    return vendor_id(name) is not None


def is_claude(name: str) -> bool:
    return (vendor_id(name) or "").startswith("claude")


def is_bedrock_id(name: str) -> bool:
    match = _VENDOR_MODEL.fullmatch(name.lower())
    return bool(match and match["prefix"].endswith(".")) or name.startswith("arn:aws")


def has_maker_prefix(name: str) -> bool:
    """Whether the name is one from a catalogue of many makers' models, such as Bedrock's or OpenRouter's."""
    match = _VENDOR_MODEL.fullmatch(name.lower())
    return bool(match and match["prefix"])


def tier_of(name: str) -> Tier | None:
    own = vendor_id(name) or ""
    return next((tier for tier, words in _TIER_WORDS.items() if re.search(rf"\b(?:{words})\b", own)), None)


def name_at_tier(name: str, tier: Tier) -> str:
    """The same vendor's model of that tier, spelled as this name is."""
    match = _VENDOR_MODEL.fullmatch(name.lower())
    if not match:
        return name
    other = TIERS["anthropic" if is_claude(name) else "openai"][tier]
    if re.search(r"claude.*\d\.\d", match["id"]) or (match["prefix"] == "anthropic/" and not _DASHED.search(name)):
        other = _DASHED.sub(".", other)  # OpenRouter writes claude-sonnet-5.5
    return name[: len(match["prefix"])] + other


def generation(name: str) -> tuple[int, int]:
    """(6, 2) for gpt-6.2-sol and (5, 5) for claude-haiku-5-5; (0, 0) for other makers' models."""
    match = re.match(r"(?:gpt|claude-[a-z]+)-(\d\d?)\b(?:[.-](\d)\b)?", vendor_id(name) or "")
    if not match or match[1] == "35":  # Azure's gpt-35-turbo is GPT-3.5
        return (0, 0)
    return int(match[1]), int(match[2] or 0)
