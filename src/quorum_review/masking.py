"""Keeping known secret values out of text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

MASK = "[secret]"
_SHORTEST = 6  # masking shorter values would shred ordinary text
_CREDENTIAL_ENDINGS = (
    *("_API_KEY", "_AUTH_TOKEN", "GITHUB_TOKEN", "GH_TOKEN", "ACTIONS_ID_TOKEN_REQUEST_TOKEN"),
    *("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_BEARER_TOKEN_BEDROCK"),
    *("AWS_CONTAINER_AUTHORIZATION_TOKEN", "CLOUDSDK_AUTH_ACCESS_TOKEN"),
    *("AZURE_OPENAI_AD_TOKEN", "AZURE_CLIENT_SECRET", "AZURE_CLIENT_CERTIFICATE_PASSWORD", "AZURE_PASSWORD"),
)


@dataclass(frozen=True)
class Mask:
    values: tuple[str, ...] = ()

    def including(self, values: Iterable[str]) -> "Mask":
        """Longer values come first, so that one which holds another is masked whole."""
        known = {*self.values, *(value for value in values if len(value) >= _SHORTEST and value not in MASK)}
        return Mask(tuple(sorted(known, key=lambda value: (-len(value), value))))

    def __call__(self, text: str) -> str:
        for value in self.values:
            text = text.replace(value, MASK)
        return text


def credentials(environ: Mapping[str, str]) -> Mask:
    """A mask for every key and token in the environment, action inputs included."""
    values = [value.strip() for name, value in environ.items() if name.upper().endswith(_CREDENTIAL_ENDINGS)]
    # Local servers take a placeholder such as "ollama" for a key, and that word must stay readable.
    return Mask().including(value for value in values if len(value) >= 10)
