"""Keeps a test of cloud logins on this machine. Their libraries ask metadata servers when they find no credentials."""

import os
import socket
from contextlib import contextmanager
from unittest import mock

_NOWHERE = "127.0.0.1:1"


@contextmanager
def sealed(home):
    """An environment with no credentials and no metadata servers, in which only loopback can be reached."""
    environment = {
        "HOME": str(home),
        "PATH": str(home / "bin"),
        "AWS_EC2_METADATA_DISABLED": "true",
        "NO_GCE_CHECK": "true",
        "GCE_METADATA_HOST": _NOWHERE,
        "GCE_METADATA_IP": _NOWHERE,
        "AZURE_TOKEN_CREDENTIALS": "EnvironmentCredential",
        "AZURE_POD_IDENTITY_AUTHORITY_HOST": f"http://{_NOWHERE}",
    }
    stopped = []
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def only_loopback(host):
        if host != "127.0.0.1":
            stopped.append(host)
            raise OSError(f"{host} is not loopback")

    with (
        mock.patch.dict(os.environ, environment, clear=True),
        mock.patch(
            "socket.getaddrinfo", lambda host, *rest, **more: only_loopback(host) or look_up(host, *rest, **more)
        ),
        mock.patch("socket.socket.connect", lambda self, address: only_loopback(address[0]) or connect(self, address)),
    ):
        yield
    assert not stopped
