"""List prices, from the data bundled with genai-prices."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from quorum_review.models.protocol.reply import Tokens
from quorum_review.models.providers.catalog import TIERS, is_bedrock_id, vendor_id
from quorum_review.models.providers.endpoints import Provider
from quorum_review.models.sdk.preload import importing
from quorum_review.models.types import Model

_CHEAP_MODELS = {tiers["cheap"] for tiers in TIERS.values()}
_CHEAP_CEILING = (1e-6, 4e-6)  # USD an input and an output token; a test holds it above their dearest rates


def price(model: Model, provider: Provider, tokens: Tokens) -> float | None:
    """Open models on an unknown server have no known price."""
    with importing():
        from genai_prices import Usage, calc_price

        usage = Usage(
            input_tokens=tokens.input,
            output_tokens=tokens.output,
            cache_read_tokens=tokens.cache_read,
            cache_write_tokens=tokens.cache_write,
        )
        for name, seller in _listings(model, provider):
            with suppress(LookupError):
                return float(calc_price(usage, name, **seller).total_price)
        return None


def _listings(model: Model, provider: Provider) -> Iterator[tuple[str, dict[str, Any]]]:
    """Where to look: under the server's URL, under its name, and at the model's own vendor."""
    yield model.name, {"provider_api_url": provider.url}
    if is_bedrock_id(model.name):
        yield model.name.rpartition("/")[2], {"provider_id": "aws"}
    yield model.name, {"provider_id": provider.name}
    if own_id := vendor_id(model.name):
        yield own_id, {}


def ceiling(model: Model, tokens: Tokens) -> float | None:
    """More than the default workers can cost, so that their first calls need not wait for the price list."""
    if model.provider not in TIERS or model.name not in _CHEAP_MODELS:
        return None
    return tokens.input * _CHEAP_CEILING[0] + tokens.output * _CHEAP_CEILING[1]
