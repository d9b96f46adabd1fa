import json
from unittest.mock import Mock

import pytest

from quorum_review.errors import UsageError
from support.model_requests import CLAUDE, GPT, request
from support.model_server import KEYS, Says, error, in_turn

KEY = KEYS["OPENAI_API_KEY"]


@pytest.mark.parametrize("model", [CLAUDE, GPT], ids=str)
@pytest.mark.parametrize("flawed", [Says(ending="cut off"), "Fine!", {"notes": ["bad"]}])
def test_a_red_flag_is_asked_again_and_paid_for(connect, server, model, flawed):
    server.script = in_turn(flawed, {"notes": ["good"]})
    gateway = connect()
    answer = gateway.ask(request(model, check=lambda reply: "it is bad" if "bad" in reply.notes else None))
    assert answer.value.notes == ["good"]
    assert (gateway.usage().calls, gateway.usage().models) == (2, (str(model),))


def test_red_flags_end_in_a_failure(connect, server):
    server.script = lambda call: Says(ending="cut off")
    progress = Mock()
    gateway = connect(progress=progress)
    failure = gateway.ask(request(attempts=2))
    assert (failure.kind, len(server.calls), gateway.usage().models) == ("red_flag", 2, ())
    assert "cut off" in failure.message
    progress.started.assert_called_once_with("worker", "w1", CLAUDE)
    progress.finished.assert_called_once_with("worker", "w1", CLAUDE, failure)


def test_every_attempt_is_traced(connect, server, tmp_path):
    server.script = in_turn(error(529), "nonsense")
    connect(trace=tmp_path / "trace").ask(request())
    events = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
    assert [event["reason"] for event in events if event["event"] == "wait"] == ["down or overloaded (HTTP 529)"]
    assert [(event["outcome"], event["reply"]) for event in events if event["event"] == "call"] == [
        ("server", None),
        ("red_flag", "nonsense"),
        ("answered", '{"notes": []}'),
    ]
    assert {"role", "seat", "model", "system", "prompt", "usage", "seconds"} <= set(events[-1])


def test_keys_go_nowhere_even_when_a_server_echoes_them(connect, server, tmp_path):
    server.script = in_turn({"notes": [KEY]}, error(401, "x" * 185 + KEY))
    gateway = connect(trace=tmp_path / "trace", replies=tmp_path)
    answer, failure = gateway.ask(request(CLAUDE, f"key = {KEY}")), gateway.ask(request(GPT))
    texts = [*answer.value.notes, failure.message, server.calls[0].prompt, *(p.read_text() for p in tmp_path.iterdir())]
    assert len(texts) == 5
    assert not any(KEY[:10] in text for text in texts)


def test_an_error_repeats_no_short_key_and_no_credential_from_a_url_or_header(connect, server):
    server.script = lambda call: error(401, "not sk-1234, in-query or in-header")
    environ = {
        "OPENAI_BASE_URL": server.environ["OPENAI_BASE_URL"] + "?key=in-query",
        "OPENAI_API_KEY": "sk-1234",
        "OPENAI_CUSTOM_HEADERS": "Proxy-Key: Bearer in-header",
    }
    assert "not [secret], [secret] or [secret]" in connect(environ=environ).ask(request(GPT)).message


@pytest.mark.parametrize("model", [CLAUDE, GPT], ids=str)
@pytest.mark.parametrize(("name", "value"), [("SSL_CERT_FILE", "missing.pem"), ("ALL_PROXY", "ftp://127.0.0.1")])
def test_an_unusable_network_setting_is_named(connect, monkeypatch, model, name, value):
    for ambient in ("all_proxy", "no_proxy", "NO_PROXY"):
        monkeypatch.delenv(ambient, raising=False)
    monkeypatch.setenv(name, value)
    with pytest.raises(UsageError, match=name):
        connect().connect([model])


def test_a_path_that_is_not_unicode_can_be_sent(connect, tmp_path):
    assert connect(replies=tmp_path).ask(request(prompt="caf\udce9.py")).value.notes == []
