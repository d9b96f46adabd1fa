import pytest

from quorum_review.parallel import in_parallel
from support.model_requests import GPT, LOCAL, request
from support.model_server import KEYS, Response, Says, error, in_turn


def form_of(call):
    form = call.body.get("response_format", {"type": "plain"})
    return form["type"] + "+schema" * ("schema" in form)


def test_workers_switch_off_the_automatic_cache_write(connect, server):
    gateway = connect()
    gateway.ask(request(GPT))
    gateway.ask(request(GPT, cached_prefix=10))
    worker, verifier = (call.body for call in server.calls)
    assert worker["prompt_cache_options"] == {"mode": "explicit"}
    assert worker["messages"][1]["content"] == "Read this."
    assert not {"temperature", "max_tokens"} & set(worker)
    [block] = verifier["messages"][1]["content"]
    assert block["prompt_cache_breakpoint"] == {"mode": "explicit"}


def test_compatible_servers_get_only_the_common_parameters(connect, server):
    connect().ask(request(LOCAL, cached_prefix=5))
    assert set(server.calls[0].body) == {"model", "messages", "response_format", "max_tokens"}


@pytest.mark.parametrize("accepted", ["json_object+schema", "json_object", "plain"])
@pytest.mark.parametrize(
    "rejection", [error(500, "response_format.type is invalid"), error(422, "Bad request"), error(501, "No")]
)
def test_parallel_calls_fall_back_to_the_accepted_form_which_is_remembered(connect, server, accepted, rejection):
    server.script = lambda call: {"notes": ["a"]} if form_of(call) == accepted else rejection
    gateway = connect()
    assert [answer.value.notes for answer in in_parallel(gateway.ask, [request(LOCAL)] * 3)] == [["a"]] * 3
    server.calls.clear()
    gateway.ask(request(LOCAL))
    assert list(map(form_of, server.calls)) == [accepted]
    assert '"required": ["notes"]' in server.calls[0].prompt


def test_an_unrelated_rejection_does_not_weaken_later_calls(connect, server):
    server.script = lambda call: error(400, "No") if "odd" in call.prompt else None
    gateway = connect()
    assert gateway.ask(request(LOCAL, "odd")).kind == "unavailable"
    assert gateway.ask(request(LOCAL)).value.notes == []
    assert form_of(server.calls[-1]) == "json_schema"


def test_the_output_cap_is_renamed_and_lowered_as_the_server_asks(connect, server):
    server.script = in_turn(
        error(400, "'max_tokens' is not supported. Use 'max_completion_tokens'"),
        error(400, "'max_completion_tokens' is too large: this model supports at most 4,096"),
    )
    assert connect().ask(request(LOCAL)).value.notes == []
    assert (server.calls[-1].body["max_completion_tokens"], "max_tokens" in server.calls[-1].body) == (4096, False)


@pytest.mark.parametrize(
    ("message", "needed"),
    [
        ("parameter.enable_thinking must be set to false for non-streaming calls", {"enable_thinking": False}),
        ("parameter.enable_thinking only support stream call", {"enable_thinking": False}),
        ("`temperature` must be 1 when thinking is on", {"temperature": 1}),
    ],
)
def test_a_parameter_that_the_server_asks_for_is_sent_from_then_on(connect, server, message, needed):
    server.script = lambda call: None if needed.items() <= call.body.items() else error(400, message)
    gateway = connect()
    assert [gateway.ask(request(LOCAL)).value.notes for _ in range(2)] == [[], []]
    assert list(map(form_of, server.calls)) == ["json_schema"] * 3


def test_a_server_cannot_ask_for_a_reply_that_could_not_be_read(connect, server):
    server.script = lambda call: error(400, "stream must be true")
    assert connect().ask(request(LOCAL)).kind == "unavailable"
    assert not any(call.body.get("stream") for call in server.calls)


@pytest.mark.parametrize("name", ["local:gpt-6-luna", "local:claude-haiku-5-5", "openai:claude-haiku-5-5"])
def test_a_vendors_model_on_another_server_is_shown_the_schema_and_falls_back(connect, server, name):
    optional = {"response_format", "reasoning_effort", "prompt_cache_options"}
    server.script = lambda call: error(400, "Bad request") if optional & set(call.body) else {"notes": ["a"]}
    gateway = connect()
    assert gateway.ask(request(gateway.resolve(name))).value.notes == ["a"]
    assert '"required": ["notes"]' in server.calls[0].prompt


def test_missing_usage_is_estimated_and_an_unknown_price_is_none(connect, server):
    server.script = in_turn(Says(usage={}))
    gateway = connect()
    gateway.ask(request(LOCAL))
    assert gateway.usage().input_tokens > 0
    assert gateway.usage().cost_usd is None


@pytest.mark.parametrize("body", [b"<html>Sign in</html>", b"", b"[]", {"choices": []}, {"choices": [{}]}])
def test_a_200_that_is_no_completion_is_a_failure(connect, server, body):
    server.script = lambda call: Response(200, body)
    failure = connect().ask(request(GPT))
    assert failure.kind == "unavailable"
    assert "OPENAI_BASE_URL" in failure.message


def test_openais_credentials_go_to_openai_alone(connect, server, monkeypatch):
    own = {"OPENAI_ORG_ID": "org-1", "OPENAI_PROJECT_ID": "p-1", "OPENAI_CUSTOM_HEADERS": "X-Team: t\nauthorization: z"}
    for name, value in {**KEYS, **own, "OPENAI_ADMIN_KEY": "admin"}.items():
        monkeypatch.setenv(name, value)
    gateway = connect(
        environ={**server.environ, **own, "AZURE_API_KEY": " azure-key\n"},
        providers=[server.provider("azure") + "?api-version=1"],
    )
    for model in (GPT, LOCAL, gateway.resolve("azure:prod")):
        gateway.ask(request(model))
    names = ("authorization", "openai-organization", "openai-project", "x-team")
    assert [[call.headers.get(name) for name in names] for call in server.calls] == [
        ["z", "org-1", "p-1", "t"],
        [None, None, None, None],
        ["Bearer azure-key", None, None, None],
    ]
    assert server.calls[2].query == {"api-version": "1"}
