from dataclasses import replace

import pytest

from support.model_requests import CLAUDE, GPT, LOCAL, request
from support.model_server import error


def level(call):
    return call.body.get("reasoning_effort") or call.body.get("output_config", {}).get("effort")


@pytest.mark.parametrize("model", [CLAUDE, GPT], ids=str)
def test_reasoning_follows_the_effort_and_the_role(connect, server, model):
    gateway = connect()
    for effort in ("low", "medium", "high", "max"):
        for role in ("worker", "verifier"):
            gateway.at_effort(effort).ask(replace(request(model), role=role))
    assert list(map(level, server.calls[::2])) == ["low", "medium", "high", "xhigh"]
    assert list(map(level, server.calls[1::2])) == ["low", "low", "medium", "high"]
    assert gateway.usage().calls == 8
    assert gateway.typical_output("worker") < gateway.at_effort("max").typical_output("worker")


def test_the_setting_holds_for_every_model(connect, server):
    gateway = connect(reasoning="high", effort="low")
    gateway.ask(request(CLAUDE))
    gateway.ask(request(LOCAL))
    assert list(map(level, server.calls)) == ["high", "high"]


def test_a_level_that_is_rejected_is_lowered_before_it_is_dropped(connect, server):
    server.script = lambda call: error(400, "Unsupported reasoning_effort") if level(call) == "max" else None
    gateway = connect(reasoning="max")
    gateway.ask(request(GPT))
    gateway.ask(request(GPT))
    assert list(map(level, server.calls)) == ["max", "high", "high"]


def test_a_model_that_cannot_think_is_asked_without_a_level(connect, server):
    server.script = lambda call: error(400, '"qwen3:8b" does not support thinking') if level(call) else None
    assert connect(reasoning="low").ask(request(LOCAL)).value.notes == []
    assert len(server.calls) == 2


def test_a_stored_reply_serves_every_level(connect, server, tmp_path):
    for effort in ("low", "max"):
        assert connect(replies=tmp_path, effort=effort).ask(request()).value.notes == []
    assert len(server.calls) == 1
