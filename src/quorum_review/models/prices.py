"""List prices, from the data bundled with genai-prices."""

from contextlib import suppress

from quorum_review.models.call import Model
from quorum_review.models.catalog import TIERS, is_vendor_model
from quorum_review.models.loading import importing
from quorum_review.models.providers import Provider
from quorum_review.models.wire import Tokens

_CHEAP_MODELS = {tiers["cheap"] for tiers in TIERS.values()}
_CHEAP_CEILING = (1e-6, 4e-6)  # USD an input and an output token; a test holds it above their dearest rates


def price(model: Model, provider: Provider, tokens: Tokens) -> float | None:
    """A server is known by its URL, else by its name. Open models on an unknown server have no known price."""
    with importing():
        from genai_prices import Usage, calc_price

        usage = Usage(
            input_tokens=tokens.input,
            output_tokens=tokens.output,
            cache_read_tokens=tokens.cache_read,
            cache_write_tokens=tokens.cache_write,
        )
        with suppress(LookupError):
            return float(calc_price(usage, model.name, provider_api_url=provider.url).total_price)
        with suppress(LookupError):
            return float(calc_price(usage, model.name, provider_id=provider.name).total_price)
        with suppress(LookupError):
            return float(calc_price(usage, model.name).total_price) if is_vendor_model(model.name) else None
        return None


def ceiling(model: Model, tokens: Tokens) -> float | None:
    """More than the default workers can cost, so that their first calls need not wait for the price list."""
    if model.provider not in TIERS or model.name not in _CHEAP_MODELS:
        return None
    return tokens.input * _CHEAP_CEILING[0] + tokens.output * _CHEAP_CEILING[1]
