"""What the two SDKs share: their HTTP library and the shape of their errors."""

import os
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from types import ModuleType
from typing import Any

import httpx2

from quorum_review.certificates import VARIABLES, add_certificates, certificate_problem
from quorum_review.errors import UsageError
from quorum_review.masking import Mask
from quorum_review.models.protocol.errors import Fault, classify
from quorum_review.models.sdk.preload import calls_began

_CONNECT_SECONDS = 5.0
_KEEPALIVE_SECONDS = 60
_KEEPALIVE_TIMERS = ("TCP_KEEPIDLE", "TCP_KEEPALIVE", "TCP_KEEPINTVL")  # the second is macOS's name for the first
_LOGIN_HEADERS = ("authorization", "x-amz-security-token")
_SHORTEST_TOKEN = 16  # a shorter value is a key, which is masked elsewhere, or a placeholder that must stay readable


def http_client(sdk: ModuleType) -> httpx2.Client:
    """The SDK's usual client, which reads proxies from the environment."""
    trusted = _trusted_certificates(*map(os.environ.get, (*VARIABLES, "SSL_CERT_DIR")))
    hooks = [_watch_connections, lambda _: calls_began.set()]
    try:
        client: httpx2.Client = sdk.DefaultHttpxClient(verify=trusted, event_hooks={"request": hooks})
    except (ImportError, ValueError, httpx2.InvalidURL) as error:  # the message can hold a proxy's password
        raise UsageError(
            "cannot use the proxy settings. Check HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY; "
            "a SOCKS proxy needs the package socksio"
        ) from error
    return client


def _watch_connections(request: httpx2.Request) -> None:
    """Socket options would need a transport of our own, and a client that is given one no longer reads proxies."""
    request.extensions["trace"] = _keep_alive


def _keep_alive(event: str, details: dict[str, Any]) -> None:
    """A call is silent while the model reasons, and networks drop a connection that is idle for minutes."""
    if event.endswith(".connect_tcp.complete"):
        connection = details["return_value"].get_extra_info("socket")
        with suppress(OSError):
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for timer in (getattr(socket, name) for name in _KEEPALIVE_TIMERS if hasattr(socket, name)):
                connection.setsockopt(socket.IPPROTO_TCP, timer, _KEEPALIVE_SECONDS)


@cache
def _trusted_certificates(*settings: str | None) -> ssl.SSLContext:
    """Loading them is slow, so all clients share one context for as long as the settings are the same."""
    # Left to read the environment, the library would trust SSL_CERT_FILE alone. It still has to read SSL_CERT_DIR.
    context = httpx2.create_ssl_context(trust_env=not os.environ.get("SSL_CERT_FILE"))
    add_certificates(context)
    return context


def http_timeout(seconds: float) -> httpx2.Timeout:
    return httpx2.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS))


@contextmanager
def faults_of(sdk: ModuleType) -> Iterator[None]:
    """Raise an SDK's errors as Faults, and also the HTTP library's, which escape while a body is read."""
    try:
        yield
    except sdk.APIStatusError as error:
        body = _credentials_in(error.response.request)(error.response.text)
        raise classify(error.status_code, body, error.response.headers) from None
    except (sdk.APIConnectionError, httpx2.HTTPError) as error:
        if problem := certificate_problem(error):
            raise Fault("certificate", problem) from None
        cause = error if isinstance(error, httpx2.HTTPError) else error.__cause__ or error
        if isinstance(cause, httpx2.ReadTimeout):
            raise Fault("timeout") from None
        raise Fault("connection", str(cause)) from None


def _credentials_in(request: httpx2.Request) -> Mask:
    """The token that a login fetched is in no variable, and an error can repeat it."""
    sent = (request.headers.get(name, "").rpartition(" ")[2] for name in _LOGIN_HEADERS)
    return Mask().including(token for token in sent if len(token) >= _SHORTEST_TOKEN)
