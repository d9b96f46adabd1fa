from dataclasses import replace

import pytest

from quorum_review.models.types import Answer
from quorum_review.parallel import in_parallel
from support.model_requests import CLAUDE, GPT, LOCAL, request
from support.model_server import Response, Says, error

CYBER = Response(200, {"content": [], "stop_reason": "refusal", "stop_details": {"category": "cyber"}})
RESULTS = {"hate": {"filtered": False}, "violence": {"filtered": True}}
AZURE = Response(400, {"error": {"code": "content_filter", "innererror": {"content_filter_result": RESULTS}}})


def choice(**fields):
    return Response(200, {"choices": [fields]})


@pytest.mark.parametrize(
    ("model", "refusal", "named"),
    [
        (CLAUDE, CYBER, "(category cyber)"),
        (GPT, choice(message={"refusal": "Not this."}), "(Not this)"),
        (LOCAL, AZURE, "content filter, category violence)"),
        (LOCAL, choice(message={}, finish_reason="content_filter", content_filter_results=RESULTS), "violence"),
        (LOCAL, choice(finish_reason="content_filter: PROHIBITED_CONTENT"), "category PROHIBITED_CONTENT"),
    ],
)
def test_a_refusal_is_named_and_never_sent_again(connect, server, model, refusal, named):
    server.script = lambda call: refusal if "Read this" in call.prompt else None
    gateway = connect()
    first, again = gateway.ask(request(model)), gateway.ask(request(model, seat="w2"))
    assert (first.kind, again, len(server.calls)) == ("refused", first, 1)
    assert named in first.message
    assert gateway.ask(request(model, "Read that.")).value.notes == []


@pytest.mark.parametrize(("models", "other"), [([CLAUDE, GPT], GPT.name), ([CLAUDE], "claude-sonnet-5-5")])
def test_a_refusal_goes_to_another_model(connect, server, models, other):
    server.script = lambda call: CYBER if call.model == CLAUDE.name else None
    answer, passed = connect().ask_any(request(CLAUDE), models)
    assert (answer.model.name, [failure.kind for failure in passed]) == (other, ["refused"])


def test_a_refusal_is_the_result_when_the_other_model_is_down(connect, server):
    server.script = lambda call: CYBER if call.provider == "anthropic" else error(401)
    assert connect().ask_any(request(CLAUDE), [CLAUDE, GPT])[0].kind == "refused"


def read_by_halving(gateway, worker, files):
    """The files that were read."""
    result = gateway.ask(replace(request(GPT, " ".join(files)), system=f"You are worker {worker}."))
    if isinstance(result, Answer):
        return files
    if result.kind == "unavailable" or len(files) == 1:
        return []
    halves = files[: len(files) // 2], files[len(files) // 2 :]
    return [file for half in halves for file in read_by_halving(gateway, worker, half)]


@pytest.mark.parametrize("rejection", [error(413), AZURE, Says(ending="refused")])
def test_a_server_that_rejects_everything_gets_a_handful_of_requests(connect, server, rejection):
    server.script = lambda call: rejection
    gateway, files = connect(), [f"file{number}" for number in range(64)]
    assert in_parallel(lambda worker: read_by_halving(gateway, worker, files), range(6)) == [[]] * 6
    assert len(server.calls) <= 14
    assert "even with no code" in gateway.ask(request(GPT)).message
    assert not gateway.is_down(GPT)


def test_a_long_run_of_refusals_for_one_file_costs_only_that_file(connect, server):
    server.script = lambda call: AZURE if "file0" in call.prompt else None
    files = [f"file{number}" for number in range(32)]
    assert read_by_halving(connect(), 1, files) == files[1:]


def test_instructions_that_are_refused_cost_only_their_worker(connect, server):
    server.script = lambda call: AZURE if "worker 1" in call.prompt else None
    gateway, files = connect(), [f"file{number}" for number in range(32)]
    assert [read_by_halving(gateway, worker, files) for worker in (1, 2)] == [[], files]
    assert len(server.calls) == 3 + 1 + 1


@pytest.mark.parametrize("code", ["cyber_policy", "bio_policy"])
def test_a_file_that_a_safety_policy_flags_loses_only_itself(local, code):
    shop = local({"a.py": "fine = 1\n", "b.py": "flagged_phrase = 1\n"})
    shop.server.script = lambda call: error(400, "Not allowed.", code) if "flagged_phrase" in call.prompt else None
    report = shop.review("--model", "openai:gpt-6-luna", effort="low").report
    assert [(file["path"], file["reviewed"]) for file in report["files"]] == [("a.py", True), ("b.py", False)]
    assert code in report["notes"][0] and "lost access" not in report["notes"][0]


def test_an_organisation_that_lost_access_is_told_so_without_halving(local):
    shop = local({f"m{number}.py": "fine = 1\n" for number in range(16)})
    shop.server.script = lambda call: error(400, "Not allowed.", "cyber_policy")
    report = shop.review("--model", "openai:gpt-6-luna", effort="low").report
    assert (report["status"], "lost access" in report["notes"][0]) == ("failed", True)
    assert len(shop.server.calls) <= 2 * len(report["workers"])
