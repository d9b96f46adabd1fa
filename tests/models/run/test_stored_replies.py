import json

import pytest

from quorum_review.errors import UsageError
from support.model_requests import CLAUDE, GPT, request
from support.model_server import in_turn


@pytest.fixture
def keyless(connect, server, tmp_path):
    return lambda: connect(environ=server.base_urls, models=[str(CLAUDE), str(GPT)], replies=tmp_path)


def test_a_stored_reply_is_replayed_at_no_cost(connect, keyless, server, tmp_path):
    server.script = in_turn("nonsense", {"notes": ["kept"]})
    connect(replies=tmp_path).ask(request())
    gateway = keyless()
    assert gateway.ask(request()).value.notes == ["kept"]
    usage = gateway.usage()
    assert (len(server.calls), usage.calls, usage.cost_usd, usage.replayed) == (2, 0, 0, 1)
    assert usage.list_price_usd > 0
    assert [gateway.ask(other).kind for other in (request(seat="w2"), request(GPT))] == ["waiting"] * 2


def test_the_name_of_a_stored_reply_never_changes(connect, tmp_path):
    connect(replies=tmp_path).ask(request())
    assert [path.name for path in tmp_path.glob("*.json")] == ["dea40244ed1c65917c2addcc3e21914f.json"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_waiting_request_is_answered_by_a_file(keyless, server, tmp_path, encoding):
    gateway = keyless()
    assert [gateway.ask(request(GPT)).kind for _ in range(2)] == ["waiting"] * 2
    assert (gateway.usage().waiting, server.calls) == (1, [])
    [file] = tmp_path.glob("waiting/w1/*")
    waiting = json.loads(file.read_text())
    assert set(waiting) == {"version", "role", "seat", "model", "system", "prompt", "schema", "answer_file"}
    (tmp_path / waiting["answer_file"]).write_text('{"notes": ["é"]}', encoding=encoding)
    assert keyless().ask(request(GPT)).value.notes == ["é"]
    assert not file.exists()


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".answer.json", ""),
        (".answer.json", '{"notes": "one"}'),
        (".json", '{"version": 1, "rep'),
        (".json", '{"version": 2, "reply": "{\\"notes\\": []}", "usage": {}}'),
        (".json", '{"version": 1, "reply": "{\\"notes\\": []}", "usage": {"cache_read": 5}}'),
    ],
)
def test_a_bad_file_is_named_and_the_request_stays(keyless, tmp_path, suffix, text):
    keyless().ask(request())
    [waiting] = tmp_path.glob("waiting/*/*")
    file = tmp_path / (waiting.stem + suffix)
    file.write_text(text)
    failure = keyless().ask(request())
    assert (failure.kind, str(file) in failure.message, waiting.exists()) == ("red_flag", True, True)


def test_an_unusable_folder_is_refused_before_any_call(connect, server, tmp_path):
    (tmp_path / "file").touch()
    for replies in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(UsageError, match="folder"):
            connect(replies=replies).ask(request())
    assert not server.calls
