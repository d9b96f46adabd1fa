"""Choosing the models for each role."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import get_args

from quorum_review.config import Config, Tier
from quorum_review.errors import UsageError
from quorum_review.models.providers.catalog import (
    TIERS,
    family_of,
    has_maker_prefix,
    is_vendor_model,
    name_at_tier,
    tier_of,
)
from quorum_review.models.providers.endpoints import VENDOR_URLS, Provider, key_variable
from quorum_review.models.types import Lineup, Model

_WHOLE_RANGE = (*VENDOR_URLS, "vertex")  # providers that serve every tier under its vendor's own id


@dataclass(frozen=True)
class AvailableModels:
    """The models that this run's providers and config make available."""

    config: Config
    providers: Mapping[str, Provider]
    stored_replies: bool = False

    def parse(self, text: str) -> Model:
        provider, colon, name = (part.strip() for part in text.partition(":"))
        if not (provider and colon and name):
            raise UsageError(f"the model {text!r} must be written provider:model, such as anthropic:claude-haiku-5-5")
        if provider.lower() not in self.providers:
            near = get_close_matches(provider.lower(), self.providers, 1)
            advice = f"did you mean {near[0]}?" if near else f"add it with --provider {provider}=URL (or `providers`)"
            raise UsageError(
                f"the model {text!r} names an unknown provider; {advice} Known providers: {', '.join(self.providers)}"
            )
        if mistake := self.providers[provider.lower()].mistake:
            raise UsageError(mistake)
        return self._model(provider.lower(), name)

    def can_call(self, model: Model) -> bool:
        """A keyless OPENAI_BASE_URL may be a local server, but then the model is not one of the vendors' own."""
        provider = self.providers[model.provider]
        if provider.key or provider.needs_key:
            return bool(provider.key)
        asks_the_vendor = is_vendor_model(model.name) and not has_maker_prefix(model.name)  # a prefix is for a router
        return provider.name not in VENDOR_URLS or not (self.stored_replies or asks_the_vendor)

    def missing_key(self, model: Model) -> str:
        """Why the model cannot be called."""
        cloud = self.providers[model.provider].cloud
        return f"{model} is not set up: set {cloud.missing}." if cloud else missing_key(model)

    def lineup(self) -> tuple[Lineup, tuple[str, ...]]:
        """The lineup, and notes on providers or named models that go unused."""
        config = self.config
        workers = self._role(config.models, "cheap")
        verifiers = self._role(config.verifier_models or config.models, "mid")
        panel = self._role(config.panel_models or config.models, "mid")
        everyone = dict.fromkeys((*workers, *verifiers, *panel))
        if everyone and not (self.stored_replies or any(map(self.can_call, everyone))):
            return Lineup(), tuple(map(self.missing_key, everyone))
        named = config.models or config.verifier_models or config.panel_models
        added = [name for name, provider in self.providers.items() if not (name in VENDOR_URLS or provider.cloud)]
        notes = tuple(f"Provider {name} has no model: name one as {name}:MODEL." for name in added if not named)
        return Lineup(workers, verifiers, panel), notes

    def at_tier(self, model: Model, tier: Tier) -> Model:
        """Where models are deployed or served one by one, only those that the config names are known to exist."""
        if tier_of(model.name) is None or _reaches(model, tier):
            return model
        if model.provider in _WHOLE_RANGE or has_maker_prefix(model.name):
            return self._model(model.provider, name_at_tier(model.name, tier))
        named = map(self.parse, (*self.config.verifier_models, *self.config.panel_models, *self.config.models))
        alike = (other for other in named if (other.provider, other.family) == (model.provider, model.family))
        return next((other for other in alike if _reaches(other, tier)), model)

    def _role(self, named: tuple[str, ...], tier: Tier) -> tuple[Model, ...]:
        if named:
            return tuple(dict.fromkeys(map(self.parse, named)))
        return tuple(self._model(name, tiers[tier]) for name, tiers in TIERS.items() if self.providers[name].key)

    def _model(self, provider: str, name: str) -> Model:
        return Model(provider, name, family_of(provider, name, self.config.families))


def _reaches(model: Model, tier: Tier) -> bool:
    own, order = tier_of(model.name), get_args(Tier)
    return own is not None and order.index(own) >= order.index(tier)


def missing_key(model: Model) -> str:
    return f"{model} has no key: set {key_variable(model.provider)}."
