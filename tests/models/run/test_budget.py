import pytest

from quorum_review.models.run.budget import Budget, Charge, LimitReached
from quorum_review.models.run.clock import Clock
from quorum_review.models.types import Answer
from quorum_review.parallel import in_parallel
from support.model_requests import CLAUDE, GPT, LOCAL, request
from support.model_server import Says


def test_a_call_that_could_pass_the_budget_is_not_made(connect, server):
    failure = connect(budget=0.001).ask(request(CLAUDE))
    assert (failure.kind, server.calls) == ("budget", [])
    assert "max_cost_usd" in failure.message


def test_calls_wait_for_others_reservations(connect):
    gateway = connect(budget=0.005)  # room for one worst case at a time
    assert all(isinstance(result, Answer) for result in in_parallel(gateway.ask, [request(CLAUDE)] * 5))


def test_the_dearest_replies_never_pass_the_budget(connect, server):
    server.script = lambda call: Says("nonsense", usage={"prompt_tokens": 500, "completion_tokens": 8000})
    gateway = connect(budget=0.02)
    assert "budget" in {result.kind for result in in_parallel(gateway.ask, [request(GPT)] * 8)}
    assert len(server.calls) == gateway.usage().calls == 4
    assert gateway.usage().cost_usd == pytest.approx(4 * (500 * 0.1 + 8000 * 0.5) / 1e6)


def test_input_tokens_bound_a_model_of_unknown_price(connect, server):
    gateway = connect(budget=0, max_input_tokens=2000)
    assert isinstance(gateway.ask(request(LOCAL)), Answer)
    assert "max_input_tokens" in gateway.ask(request(LOCAL, "字" * 700)).message


def test_waiting_for_room_ends_at_the_deadline():
    budget = Budget(Charge(1.0, 10), Clock(0))
    budget.reserve(Charge(0.6))
    with pytest.raises(LimitReached) as raised:
        budget.reserve(Charge(0.6))
    assert raised.value.limit == "deadline_seconds"
