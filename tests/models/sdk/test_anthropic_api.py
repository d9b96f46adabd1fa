import pytest

from support.model_requests import CLAUDE, request
from support.model_server import KEYS, Says, error, in_turn


def test_a_worker_sends_a_schema_and_no_sampling_or_cache_settings(connect, server):
    connect().ask(request(CLAUDE))
    [call] = server.calls
    assert set(call.body) == {"model", "max_tokens", "system", "messages", "output_config"}
    assert call.body["messages"] == [{"role": "user", "content": "Read this."}]
    assert call.schema["required"] == ["notes"]
    assert KEYS["ANTHROPIC_API_KEY"] in call.headers["authorization"]


def test_a_repeated_prefix_is_cached_and_priced(connect, server):
    usage = {"input_tokens": 1000, "output_tokens": 0, "cache_read_input_tokens": 9000}
    server.script = in_turn(Says(usage=usage))
    gateway = connect()
    gateway.ask(request(CLAUDE, cached_prefix=5))
    shared, rest = server.calls[0].body["messages"][0]["content"]
    assert (shared["text"], "cache_control" in shared, "cache_control" in rest) == ("Read ", True, False)
    assert gateway.usage().input_tokens == 10_000
    assert gateway.usage().cost_usd == pytest.approx((1000 * 0.10 + 9000 * 0.01) / 1e6)


def test_effort_is_dropped_once_rejected(connect, server):
    server.script = in_turn(error(400, "output_config.effort: not supported by this model"))
    gateway = connect()
    assert [gateway.ask(request(CLAUDE)).value.notes for _ in range(2)] == [[], []]
    assert [sorted(call.body["output_config"]) for call in server.calls] == [["effort", "format"], *[["format"]] * 2]


def test_stopping_at_the_context_window_is_an_overflow_that_is_billed(connect, server):
    server.script = in_turn(Says(ending="overflow"))
    gateway = connect()
    assert gateway.ask(request(CLAUDE)).kind == "overflow"
    assert gateway.usage().cost_usd > 0


@pytest.mark.parametrize(
    ("status", "message"),
    [
        (400, "Policy violated: attempting to use a disallowed feature structured_outputs for Partner model"),
        (400, "Structured-Outputs are not enabled in this workspace"),
        (403, "The feature structuredOutputs is denied"),
        (400, "Constraint constraints/vertexai.allowedPartnerModelFeatures violated"),
        (400, "output_format: Extra inputs are not permitted"),
    ],
)
def test_a_server_that_forbids_schemas_is_asked_without(connect, server, status, message):
    server.script = lambda call: error(status, message) if call.schema else {"notes": ["read"]}
    assert connect().ask(request(CLAUDE)).value.notes == ["read"]
