"""Using a cloud's login. Its own library finds the credentials and renews them."""

import importlib
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from quorum_review.certificates import certificate_problem, requests_verify
from quorum_review.errors import UsageError
from quorum_review.models.protocol.errors import Fault

# Module -> its package. These are in the extra `clouds`.
_LIBRARIES = {"boto3": "boto3", "google.auth.transport.requests": "google-auth", "azure.identity": "azure-identity"}
_OUT_OF_REACH = ("APIConnectionError", "ServiceRequestError")  # a token service; by name, to import neither library
_AZURE_SCOPES = {"foundry": "https://ai.azure.com/.default", "azure": "https://cognitiveservices.azure.com/.default"}


class Login:
    """Lets one call at a time get credentials, so that the first fetches a token and the others reuse it."""

    def __init__(self, provider: str, library: str) -> None:
        try:
            importlib.import_module(library)
        except ImportError as error:
            raise UsageError(
                f"a login to {provider} needs the package {_LIBRARIES[library]}. In quorum-review's folder, run "
                "`python3 scripts/install.py .venv clouds` or `pip install '.[clouds]'`"
            ) from error
        # Else a failed login is also logged, unmasked, to stderr.
        logging.getLogger(library.partition(".")[0]).addHandler(logging.NullHandler())
        # The three libraries and the `az` command fetch tokens with clients of their own, which read only this.
        if isinstance(bundle := requests_verify(), str) and not os.environ.get("REQUESTS_CA_BUNDLE"):
            os.environ["REQUESTS_CA_BUNDLE"] = bundle
        self._lock = threading.Lock()
        self._refusal: Fault | None = None

    @contextmanager
    def getting_credentials(self) -> Iterator[None]:
        """Raises whatever goes wrong as a Fault. A refused login is not tried again."""
        with self._lock:
            if self._refusal:
                raise replace(self._refusal)
            try:
                yield
            except Exception as error:  # the libraries share no base class, and let their file and JSON errors through
                fault = _as_fault(error)
                self._refusal = None if fault.cause == "connection" else fault
                raise fault from error


def azure_tokens(provider: str) -> Callable[[], str]:
    """azure/login signs in only the `az` command. That comes first, ahead of an identity of the runner's machine."""
    login = Login(provider, "azure.identity")
    from azure import identity

    try:
        usual_sources = identity.DefaultAzureCredential()
    except ValueError as error:
        raise UsageError(f"the AZURE_* variables cannot be used for a login to {provider}: {error}") from error
    sources = identity.ChainedTokenCredential(identity.AzureCliCredential(process_timeout=30), usual_sources)
    current_token = identity.get_bearer_token_provider(sources, _AZURE_SCOPES[provider])

    def token() -> str:
        with login.getting_credentials():
            return current_token()

    return token


def _as_fault(error: Exception) -> Fault:
    if problem := certificate_problem(error):
        return Fault("certificate", problem)
    if any(kind.__name__ in _OUT_OF_REACH for kind in type(error).__mro__):
        return Fault("connection", str(error))
    return Fault("login", str(error))
