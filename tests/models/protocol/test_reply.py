import pytest

from quorum_review.models.protocol.reply import was_truncated
from support.model_requests import CLAUDE, LOCAL, request
from support.model_server import Says, in_turn

FUNCTION = """\
12+ def refund(order, amount=None):
13+     # Partial refunds keep the shipping fee.
14+     total = min(amount or order.total, order.paid_so_far)
15+     return gateway.send_back(order.card, cents=round(total * 100))
"""
CODE = FUNCTION * 1200


@pytest.mark.parametrize("context", [2048, 4096, 12_346, 32_768, 40_960, 50_000])
@pytest.mark.parametrize("characters_a_token", [3.2, 4.2])
def test_a_prompt_just_over_the_context_is_told_from_one_just_under(context, characters_a_token):
    prompt = CODE[: int(context * characters_a_token)]
    assert was_truncated(prompt, context // 2 + 2)
    assert not was_truncated(prompt, context - 20)


@pytest.mark.parametrize(
    ("prompt", "counted", "truncated"),
    [
        (CODE[:18_000], 4096, True),
        ("1, " * 2100, 2050, True),
        ("这是一段很长的中文注释" * 600, 2050, True),
        (CODE[:18_000], 0, False),
        (("=" * 79 + "\n") * 400, 800, False),
    ],
    ids=["whole context kept", "short tokens", "Chinese", "not counted", "long tokens"],
)
def test_truncation_is_told_from_the_count(prompt, counted, truncated):
    assert was_truncated(prompt, counted) == truncated


@pytest.mark.parametrize(("provider", "field"), [(LOCAL.provider, "prompt_tokens"), (CLAUDE.provider, "input_tokens")])
def test_a_cut_prompt_is_an_overflow_on_either_api(connect, server, provider, field):
    server.script = in_turn(Says(usage={field: 2050}))
    gateway = connect()
    assert gateway.ask(request(gateway.resolve(f"{provider}:qwen3:8b"), CODE[:20_000])).kind == "overflow"
