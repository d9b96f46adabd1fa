"""Where a repository is, and the token to reach it with."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from quorum_review.errors import UsageError

_PUBLIC = "https://github.com"
_NAME = r"(?!\.+/)[\w.-]+/(?!\.+(?:/|$))[\w.-]+"


@dataclass(frozen=True)
class Address:
    repository: str  # owner/name
    server_url: str
    api_url: str
    graphql_url: str = ""  # empty to derive it from `api_url`
    token: str = field(default="", repr=False)


def address_of(repository: str, environ: Mapping[str, str], server_url: str = "") -> Address:
    if not re.fullmatch(_NAME, repository):
        raise UsageError(f"{repository!r} is not a repository: write it as OWNER/NAME")
    server_url = (server_url or environ.get("GITHUB_SERVER_URL") or _PUBLIC).rstrip("/")
    api_url = (environ.get("GITHUB_API_URL") or _api_of(server_url)).rstrip("/")
    if not re.match(r"https?://\w", api_url):
        raise UsageError(f"GitHub's API address must start with https://, and {api_url!r} does not")
    token = (environ.get("GITHUB_TOKEN") or environ.get("GH_TOKEN") or "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise UsageError("the GitHub token holds white space or characters that no token has")
    return Address(repository, server_url, api_url, environ.get("GITHUB_GRAPHQL_URL", ""), token)


def parse_pull_url(url: str, environ: Mapping[str, str]) -> tuple[Address, int]:
    """The address of any tab of a pull request's page will do."""
    found = re.fullmatch(rf"(https?://)?(?:www\.)?([\w.:-]+)/({_NAME})/pull/(\d+)(?:[/?#.].*)?", url.strip())
    if not found:
        raise UsageError(f"{url!r} is not a pull request's URL, such as https://github.com/OWNER/NAME/pull/1")
    scheme, host, repository, number = found.groups()
    address = address_of(repository, environ, f"{scheme or 'https://'}{host.lower()}")
    served = {urlsplit(known).hostname for known in (_PUBLIC, address.api_url, environ.get("GITHUB_SERVER_URL", ""))}
    if urlsplit(address.server_url).hostname not in served and address.api_url != _api_of(address.server_url):
        raise UsageError(f"the pull request is on {host}, but GITHUB_API_URL is {address.api_url}")
    return address, int(number)


def _api_of(server_url: str) -> str:
    scheme, _, host = server_url.partition("://")
    return f"{scheme}://api.{host}" if host == "github.com" or host.endswith(".ghe.com") else f"{server_url}/api/v3"
