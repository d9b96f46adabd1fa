"""The certificates that a company adds, for GitHub and the models alike.

Each HTTP library reads only one of the two variables, and then trusts nothing else. Here either one adds to what both
trust, so that a private GitHub goes with a public model, and the other way round.
"""

import atexit
import os
import ssl
import tempfile
from functools import cache
from pathlib import Path

from quorum_review.errors import UsageError

VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE")


def settings() -> dict[str, str]:
    """The path in each variable that is set. Like the libraries, this reads the process's own environment."""
    return {variable: os.environ[variable] for variable in VARIABLES if os.environ.get(variable)}


def add_certificates(context: ssl.SSLContext) -> None:
    for variable, path in settings().items():
        try:
            if os.path.isdir(path):
                context.load_verify_locations(capath=path)
            else:
                context.load_verify_locations(cafile=path)
        except OSError as error:
            reason = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise UsageError(f"cannot load the certificates in {variable} ({path}): {reason}") from error


def requests_verify() -> str | bool:
    """The `verify` argument for `requests`, which takes one path: a file of its own certificates and the added ones."""
    paths = tuple(settings().values())
    if not paths:
        return True
    add_certificates(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))  # a bad setting fails here, where it can be named
    return next(filter(os.path.isdir, paths), None) or _joined_bundle(paths)


def certificate_problem(error: BaseException) -> str | None:
    """What is wrong and what to set, if a server's certificate lies behind this error. It has no full stop."""
    rejection = _rejection_behind(error)
    if rejection is None:
        return None
    problem = f"its certificate is not trusted ({rejection.verify_message.rstrip('.')})"
    if in_force := " and ".join(settings()):
        return f"{problem}; check the address, and that the issuer's certificate is in {in_force}"
    return f"{problem}; set {' or '.join(VARIABLES)} to a PEM file with the issuer's certificate"


@cache
def _joined_bundle(paths: tuple[str, ...]) -> str:
    import certifi

    usual = os.environ.get("CURL_CA_BUNDLE", "")  # `requests` reads this too
    files = (usual if os.path.isfile(usual) else certifi.where(), *paths)
    with tempfile.NamedTemporaryFile(prefix="quorum-review-", suffix=".pem", delete=False) as bundle:
        bundle.write(b"\n".join(Path(file).read_bytes() for file in files))
    atexit.register(Path(bundle.name).unlink, missing_ok=True)
    return bundle.name


def _rejection_behind(error: BaseException) -> ssl.SSLCertVerificationError | None:
    """Libraries wrap an error as a cause, as a context or as an argument."""
    waiting, seen = [error], set()
    while waiting:
        current = waiting.pop()
        if isinstance(current, ssl.SSLCertVerificationError) and hasattr(current, "verify_message"):
            return current
        seen.add(id(current))
        wrapped = (current.__cause__, current.__context__, *current.args)
        waiting += [inner for inner in wrapped if isinstance(inner, BaseException) and id(inner) not in seen]
    return None
