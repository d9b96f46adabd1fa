import json

import pytest

from support.model_requests import CLAUDE, GPT, LOCAL, request
from support.model_server import Response, Says, error

MANY = json.dumps({"notes": [{"line": line} for line in range(300)]})


def cap(call):
    return call.body.get("max_tokens") or call.body["max_completion_tokens"]


def thinking_for(tokens):
    return lambda call: Says("", "cut off") if cap(call) < tokens else None


@pytest.mark.parametrize(("model", "first"), [(CLAUDE, 25_000), (GPT, 25_000), (LOCAL, 8000)], ids=str)
def test_a_long_thinker_gets_more_room_and_keeps_it(connect, server, model, first):
    server.script = thinking_for(30_000)
    gateway = connect()
    assert [gateway.ask(request(model, attempts=1)).value.notes for _ in range(2)] == [[], []]
    assert list(map(cap, server.calls)) == [first, 4 * first, 4 * first]


def test_more_room_comes_with_more_time(connect, server):
    server.script = thinking_for(30_000)
    connect().ask(request(CLAUDE))
    first, second = (float(call.headers["x-stainless-read-timeout"]) for call in server.calls)
    assert second > 2 * first


def test_room_stays_within_the_budget(connect, server):
    server.script = thinking_for(30_000)
    assert connect(budget=0.007).ask(request(CLAUDE)).kind == "budget"
    assert list(map(cap, server.calls)) == [8000, 12_000]


def test_gemini_may_send_no_message_when_reasoning_took_all_the_room(connect, server):
    server.script = lambda call: Response(200, {"choices": [{"finish_reason": "length"}]}) if cap(call) < 9000 else None
    assert connect().ask(request(LOCAL)).value.notes == []


@pytest.mark.parametrize(
    "message",
    [
        "The maximum context length is 16384 tokens. However, you requested {cap} output tokens and your prompt has",
        "The maximum context length is 16,384 tokens. You requested 19500 (9000 of text input, {cap} in the output)",
        "`inputs` tokens + `max_new_tokens` must be <= 16384",
        "input length and `max_tokens` exceed context limit: 9000 + {cap} > 16384",
        "Request too large on tokens per min (TPM): Limit 16384, Requested {cap}. Reduce the input or output tokens",
    ],
)
def test_a_tight_context_costs_only_the_prompt_that_fills_it(connect, server, message):
    def with_a_context(call):
        if len(call.prompt) // 3 + cap(call) > 16_384:
            return error(400, message.format(cap=cap(call)))
        return Says("", "cut off") if "think" in call.prompt and cap(call) < 6000 else None

    server.script = with_a_context
    gateway = connect()
    assert gateway.ask(request(LOCAL, "word " * 6000)).value.notes == []
    assert gateway.ask(request(LOCAL, "word " * 6000 + "think")).kind == "overflow"
    assert gateway.ask(request(LOCAL, "word " * 8000)).kind == "overflow"
    assert gateway.ask(request(LOCAL, "think")).value.notes == []
    assert list(map(cap, server.calls)) == [8000, 4096, 4096, 4096, 8000]


def test_a_reply_that_stops_at_the_context_whatever_its_cap_is_an_overflow(connect, server):
    server.script = lambda call: Says("", "cut off", {"prompt_tokens": 3500, "completion_tokens": 596})
    assert (connect().ask(request(LOCAL)).kind, len(server.calls)) == ("overflow", 2)


def test_a_cap_that_the_account_cannot_afford_is_lowered(connect, server):
    poor = error(402, "This needs more credits, or fewer max_tokens. You requested 25000, but can only afford 9000.")
    server.script = lambda call: poor if cap(call) > 9000 else None
    assert connect().ask(request(GPT)).value.notes == []


@pytest.mark.parametrize(
    ("reply", "kind"),
    [
        (Says(MANY[:-9], "cut off"), "overflow"),
        (MANY.replace("line", "line" * 300), "overflow"),
        (Says('{"notes": [' + '{"line": 1}, ' * 300, "cut off", {"output_tokens": 128_000}), "red_flag"),
    ],
    ids=["cut off", "too long", "a loop"],
)
def test_a_reply_with_too_much_to_list_has_the_code_split(connect, server, reply, kind):
    server.script = lambda call: reply
    assert connect().ask(request(CLAUDE)).kind == kind
