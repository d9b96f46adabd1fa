"""Where models are served and with which key. Both come only from the environment and from flags."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlsplit

from quorum_review.errors import UsageError
from quorum_review.models.providers.clouds import Api, Cloud, read_clouds

VENDOR_URLS = {"anthropic": "https://api.anthropic.com", "openai": "https://api.openai.com/v1"}
_OPENAI_HEADERS = {"OpenAI-Organization": "OPENAI_ORG_ID", "OpenAI-Project": "OPENAI_PROJECT_ID"}
_TOKEN_VARIABLES = {"anthropic": "ANTHROPIC_AUTH_TOKEN", "azure": "AZURE_OPENAI_AD_TOKEN"}  # read if there is no key
# People paste addresses with the part that the SDK adds itself.
_MESSAGES_PATH = r"/v1(/messages)?"
_COMPLETIONS_PATH = r"/chat/completions"
_CLOUD_PATHS = {"vertex": "", "azure": r"(/openai)?(/v1)?(/chat/completions)?"}


@dataclass(frozen=True)
class Provider:
    name: str
    url: str = field(repr=False)
    key: str = field(default="", repr=False)
    needs_key: bool = True
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    key_source: str = ""  # the variable that the key came from, if not NAME_API_KEY
    cloud: Cloud | None = None
    mistake: str = ""  # in a cloud's variables. It is an error only once a model names that cloud

    @property
    def api(self) -> Api:
        """Which SDK speaks to it."""
        if self.cloud:
            return self.cloud.api
        return "anthropic" if self.name == "anthropic" else "openai"

    @property
    def key_setting(self) -> str:
        """What to check when the provider turns the caller away."""
        if self.cloud:
            return self.cloud.key_variable if self.key else self.cloud.login
        return self.key_source or key_variable(self.name)

    @property
    def url_setting(self) -> str:
        if self.cloud:
            return self.cloud.url_setting
        return f"{self.name.upper()}_BASE_URL" if self.name in VENDOR_URLS else f"the URL of provider {self.name}"

    @property
    def secrets(self) -> list[str]:
        """All that may be a credential in a request, for masking in an error that repeats it."""
        url = urlsplit(self.url)
        in_query = (value for name, value in parse_qsl(url.query) if "version" not in name)
        in_headers = (word for value in self.headers.values() for word in value.split()[-1:])
        key = "" if self.key.lower() == self.name else self.key  # Ollama's placeholder for a key is its own name
        return [key, url.password or "", *in_query, *in_headers]


def key_variable(provider: str) -> str:
    return f"{provider.upper().replace('-', '_')}_API_KEY"


def vendors_with_keys(environ: Mapping[str, str]) -> list[str]:
    return [name for name in VENDOR_URLS if environ.get(_key_source(name, environ), "").strip()]


def read_providers(environ: Mapping[str, str], specs: Sequence[str]) -> dict[str, Provider]:
    """The two vendors, the clouds, and a provider for each NAME=URL, which takes the place of a cloud of that name."""
    urls: dict[str, str] = {}
    for name, url in map(_parse_spec, specs):
        if urls.setdefault(name, url) != url:
            raise UsageError(f"provider {name} is given twice, with different URLs")
    vendors = {name: _vendor(name, urls.pop(name, ""), environ) for name in VENDOR_URLS}
    clouds = {name: _in_cloud(name, cloud, environ) for name, cloud in read_clouds(environ).items()}
    return vendors | clouds | {name: _compatible(name, url, environ) for name, url in urls.items()}


def parse_headers(lines: str) -> dict[str, str]:
    """The `Name: value` lines of a *_CUSTOM_HEADERS variable."""
    fields = (line.partition(":") for line in lines.split("\n"))
    return {name.strip(): value.strip() for name, colon, value in fields if colon}


def _vendor(name: str, url: str, environ: Mapping[str, str]) -> Provider:
    variable = f"{name.upper()}_BASE_URL"
    added_path = _MESSAGES_PATH if name == "anthropic" else _COMPLETIONS_PATH
    url = _base_url(url or environ.get(variable, "").strip() or VENDOR_URLS[name], variable, added_path)
    headers = parse_headers(environ.get(f"{name.upper()}_CUSTOM_HEADERS", ""))
    if name == "openai":
        values = {header: environ.get(source, "").strip() for header, source in _OPENAI_HEADERS.items()}
        headers |= {header: value for header, value in values.items() if value}
    if not all(text.isascii() and text.isprintable() for header in headers.items() for text in header):
        raise UsageError(
            f"a header for {name} holds a character that cannot be sent; see {name.upper()}_CUSTOM_HEADERS"
        )
    source, needs_key = _key_source(name, environ), name == "anthropic" or url == VENDOR_URLS[name]
    return Provider(name, url, _key(source, environ), needs_key, headers, source)


def _in_cloud(name: str, cloud: Cloud, environ: Mapping[str, str]) -> Provider:
    if cloud.missing:
        return Provider(name, "", cloud=cloud)
    try:
        url = _base_url(cloud.url, cloud.url_setting, _CLOUD_PATHS.get(name, _MESSAGES_PATH))
        return Provider(name, url, _key(cloud.key_variable, environ), needs_key=False, cloud=cloud)
    except UsageError as error:
        return Provider(name, "", cloud=cloud, mistake=str(error))


def _compatible(name: str, url: str, environ: Mapping[str, str]) -> Provider:
    # A workflow that maps a secret to the variable leaves it empty on a fork, where a hosted service would answer 401.
    source = _key_source(name, environ)
    needs_key = url.startswith("https:") and source in environ
    return Provider(name, url, _key(source, environ), needs_key, key_source=source)


def _key_source(provider: str, environ: Mapping[str, str]) -> str:
    variables = (key_variable(provider), _TOKEN_VARIABLES.get(provider, ""))
    return next((name for name in variables if environ.get(name, "").strip()), variables[0])


def _key(variable: str, environ: Mapping[str, str]) -> str:
    key = environ.get(variable, "").strip()
    if not (key.isascii() and key.isprintable()):
        raise UsageError(f"{variable} holds a line break or a character that no key has; set it again")
    return key


def _parse_spec(spec: str) -> tuple[str, str]:
    """Errors do not repeat the text, which may hold a credential."""
    name, equals, url = (part.strip() for part in spec.partition("="))
    if not equals or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
        raise UsageError("a provider is written NAME=URL, such as ollama=http://localhost:11434/v1")
    return name.lower(), _base_url(url, f"the URL of provider {name}", _COMPLETIONS_PATH)


def _base_url(url: str, setting: str, added_path: str) -> str:
    """The checked address, without the end of its path that matches `added_path`."""
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or " " in url or not url.isprintable():
        raise UsageError(f"{setting} is not an http:// or https:// address")
    return parts._replace(path=re.sub(f"{added_path}$", "", parts.path.rstrip("/"))).geturl()
