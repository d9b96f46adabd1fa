import pytest

from support.model_requests import CLAUDE, GPT, request
from support.model_server import KEYS

ROUNDS = [f"The code, with {KEYS['OPENAI_API_KEY']}.", "\nA look-up.", "\nAnother.", "\nAnswer."]


def blocks(call):
    """Each block's text, and whether it has a cache mark."""
    return [(block["text"], set(block) != {"type", "text"}) for block in call.body["messages"][-1]["content"]]


@pytest.mark.parametrize("model", [CLAUDE, GPT], ids=str)
def test_each_round_repeats_the_blocks_that_were_cached_and_the_last_only_reads(connect, server, model):
    gateway, prompt = connect(), ""
    for addition in ROUNDS:
        reused, prompt = len(prompt), prompt + addition
        cached = 0 if addition == ROUNDS[-1] else len(prompt)
        gateway.ask(request(model, prompt, cached_prefix=cached, reused_prefix=reused))
    code, first, second, last = "The code, with [secret].", *ROUNDS[1:]
    assert list(map(blocks, server.calls)) == [
        [(code, True)],
        [(code, True), (first, True)],
        [(code, False), (first, True), (second, True)],
        [(code, False), (first, False), (second, True), (last, False)],
    ]


def test_a_last_round_that_moved_to_another_model_pays_for_no_write(connect, server):
    gateway = connect()
    gateway.ask(request(CLAUDE, "Code.", cached_prefix=5))
    gateway.ask(request(GPT, "Code. Answer.", reused_prefix=5))
    assert server.calls[1].body["messages"][-1]["content"] == "Code. Answer."
