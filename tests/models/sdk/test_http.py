import socket

import openai
import pytest

from quorum_review.models.sdk.http import http_client
from support.loopback import Loopback, Response


@pytest.mark.parametrize("through_proxy", [False, True])
def test_connections_are_kept_alive(monkeypatch, through_proxy):
    seen = []
    server, proxy = (Loopback(lambda _, name=name: seen.append(name) or Response(200, {})) for name in "sp")
    monkeypatch.setenv("http_proxy", proxy.url)
    monkeypatch.setenv("no_proxy", "" if through_proxy else "*")
    monkeypatch.delenv("NO_PROXY", raising=False)
    with http_client(openai) as client, client.stream("POST", server.url, json={}) as response:
        connection = response.extensions["network_stream"].get_extra_info("socket")
        assert connection.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPINTVL) == 60
    server.close()
    proxy.close()
    assert seen == ["p" if through_proxy else "s"]
