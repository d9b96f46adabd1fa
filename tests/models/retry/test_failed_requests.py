import socket
import threading
from contextlib import suppress
from unittest.mock import Mock

import pytest

from quorum_review.models import gateway as gateway_module
from quorum_review.parallel import in_parallel
from support.model_requests import CLAUDE, GPT, request
from support.model_server import HANG_UP, Response, error, in_turn

pytestmark = pytest.mark.parametrize("model", [CLAUDE, GPT], ids=str)


@pytest.fixture
def hang():
    """A script step that blocks until the test is over."""
    over = threading.Event()
    yield lambda: over.wait() and HANG_UP
    over.set()


def test_passing_faults_are_retried(connect, server, model):
    server.script = in_turn(error(529), HANG_UP, Response(502, b"<html>"))
    assert connect().ask(request(model)).value.notes == []
    assert len(server.calls) == 4


@pytest.mark.parametrize("status", [429, 402])
def test_retry_after_is_obeyed_and_announced(connect, server, model, status):
    server.script = in_turn(error(status, headers={"Retry-After": "7"}))
    progress = Mock()
    assert connect(progress=progress).ask(request(model)).seconds >= 7
    [(provider, seconds, reason)] = [call.args for call in progress.waiting.call_args_list]
    assert (provider, reason) == (model.provider, f"over its rate limit (HTTP {status})")
    assert 5 < seconds <= 7


def test_a_progress_display_need_not_know_of_pauses(connect, server, model):
    server.script = in_turn(error(529))
    assert connect(progress=Mock(["started", "finished"])).ask(request(model)).value.notes == []


def test_retry_after_beyond_the_deadline_is_not_waited_for(connect, server, model):
    server.script = in_turn(error(429, headers={"Retry-After": "100"}))
    assert connect(deadline_seconds=90).ask(request(model)).kind == "unavailable"
    assert len(server.calls) == 1


@pytest.mark.parametrize(
    ("fault", "setting", "whole_provider"),
    [
        (error(401), "_API_KEY", True),
        (error(429, code="insufficient_quota"), "no credit", True),
        (error(402), "no credit", True),
        (error(404, code="not_found_error"), "`models`", False),
        (error(403), "`models`", False),
    ],
)
def test_lasting_faults_are_met_once(connect, server, model, fault, setting, whole_provider):
    server.script = lambda call: fault
    gateway = connect()
    first, second = gateway.ask(request(model)), gateway.ask(request(model))
    assert (first, first.kind, len(server.calls)) == (second, "unavailable", 1)
    assert setting in first.message
    assert gateway.is_down(model)
    assert gateway.is_down(gateway.at_tier(model, "mid")) == whole_provider


def test_an_address_where_nothing_listens_is_given_up_in_seconds(connect, model):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        progress = Mock()
        gateway = connect(providers=[f"{model.provider}=http://127.0.0.1:{unused.getsockname()[1]}"], progress=progress)
        failures = in_parallel(gateway.ask, [request(model)] * 3)
    assert all("could not be reached" in failure.message for failure in failures)
    assert gateway.is_down(model)
    assert sum(call.args[1] for call in progress.waiting.call_args_list) < 10


def test_a_prompt_that_always_gets_a_garbled_reply_is_given_up(connect, server, model):
    server.script = lambda call: Response(200, {}) if "odd" in call.prompt else None
    gateway = connect()
    gateway.ask(request(model))
    assert (gateway.ask(request(model, "odd")).kind, len(server.calls)) == ("unavailable", 1 + 4)
    assert gateway.ask(request(model)).value.notes == []


def test_an_impatient_request_gets_one_quick_retry(connect, server, model):
    server.script = lambda call: error(503)
    assert "overloaded" in connect().ask(request(model, patient=False)).message
    assert len(server.calls) == 2


@pytest.mark.parametrize("fault", [error(413), error(400, "prompt is too long: 9 > 8")])
def test_overflow_is_left_to_the_caller(connect, server, model, fault):
    server.script = in_turn(fault)
    gateway = connect()
    assert (gateway.ask(request(model)).kind, gateway.is_down(model), len(server.calls)) == ("overflow", False, 1)


def test_one_hung_call_is_retried(connect, server, model, hang, monkeypatch):
    monkeypatch.setattr(gateway_module, "CALL_TIMEOUT_SECONDS", 0.64)
    monkeypatch.setattr(gateway_module, "CALL_SHARE_OF_DEADLINE", 0)
    server.script = lambda call: hang() if len(server.calls) == 1 else None
    assert connect().ask(request(model)).value.notes == []


def test_the_deadline_holds_against_a_server_that_trickles(connect, server, model):
    over = threading.Event()

    def trickle():
        with suppress(OSError), listener.accept()[0] as client:
            client.sendall(b"HTTP/1.1 200 OK\r\nX-Slow: ")
            while not over.wait(0.02):
                client.sendall(b".")

    connect().ask(request(model))  # imports the SDK
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, daemon=True).start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        gateway = connect(providers=[f"{model.provider}={url}"], deadline_seconds=0.4)
        assert [gateway.ask(request(model)).kind for _ in range(2)] == ["deadline", "deadline"]
        over.set()


def test_calls_at_once_reach_the_limit_and_no_more(connect, server, model):
    pair, active, seen = threading.Barrier(2, timeout=30), [], []

    def script(call):
        active.append(call)
        pair.wait()
        seen.append(len(active))
        pair.wait()
        active.remove(call)

    server.script = script
    in_parallel(connect(concurrency=2).ask, [request(model)] * 6)
    assert seen == [2] * 6
