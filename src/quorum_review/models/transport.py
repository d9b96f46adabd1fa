"""What the two SDKs share: their HTTP library and the shape of their errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import httpx2

from quorum_review.errors import UsageError
from quorum_review.models.faults import Fault, classify

_CONNECT_SECONDS = 5.0


def http_client(sdk: ModuleType) -> httpx2.Client:
    """The SDK's usual client, which reads proxies and certificates from the environment."""
    try:
        client: httpx2.Client = sdk.DefaultHttpxClient()
    except OSError as error:
        raise UsageError(f"cannot load the certificates in SSL_CERT_FILE: {error.strerror}") from error
    except (ImportError, ValueError, httpx2.InvalidURL) as error:  # the message can hold a proxy's password
        raise UsageError(
            "cannot use the proxy settings. Check HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY; "
            "a SOCKS proxy needs the package socksio"
        ) from error
    return client


def http_timeout(seconds: float) -> httpx2.Timeout:
    return httpx2.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS))


@contextmanager
def faults_of(sdk: ModuleType) -> Iterator[None]:
    """Raise an SDK's errors as Faults, and also the HTTP library's, which escape while a body is read."""
    try:
        yield
    except sdk.APIStatusError as error:
        raise classify(error.status_code, error.response.text, error.response.headers) from None
    except (sdk.APIConnectionError, httpx2.HTTPError) as error:
        cause = error if isinstance(error, httpx2.HTTPError) else error.__cause__ or error
        if isinstance(cause, httpx2.ReadTimeout):
            raise Fault("timeout") from None
        raise Fault("connection", str(cause)) from None
