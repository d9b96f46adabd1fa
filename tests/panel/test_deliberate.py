import json
import re
from itertools import count

import pytest

from quorum_review.panel.deliberate import closing_from
from quorum_review.panel.ledger import Check, Claim, Ledger
from quorum_review.panel.schemas import ClosingReply, RawCheck
from support.model_server import Says, error
from support.repos import Repo

ASK = ("deliberate", "Is it safe to retry a refund?")
JSON = ("--format", "json")


def check(result, *artifacts, **moves):
    moved = [{"claim": claim, "status": status} for claim, status in moves.items()]
    return {"artifacts": artifacts, "result": result, "reason": "No key is sent.", "moves": moved}


def settling(call):
    """The first round breaks one claim and confirms three. Later rounds change nothing."""
    if role := re.match(r"You are (\w+), one of four", call.prompt):
        return {"claims": [{"text": f"{role[1]} holds.", "test": "Retry it."}], "position": "breaks"}
    return {
        "attack_trace": check("BROKEN", "attack-1", "trace-1", C4="refuted", C1="confirmed"),
        "invariant_walkthrough": check("ROBUST", "invariants-1", "walkthrough-1", C2="confirmed", C3="confirmed"),
        "decisions": [{"text": "Send a key.", "claims": ["C4"], "checks": ["V1.1"]}, {"text": "Rewrite it."}],
        "rests_on": ["C4"],
        "answer": "No: a retry pays twice.",
        "next_steps": [{"claim": "C4", "action": "Add a key."}],
    }


def restless(call):
    """Every round adds claims, and none settles one."""
    if number := re.search(r"This is round (\d+)", call.prompt):
        return {"claims": [{"text": f"Round {number[1]} holds.", "test": "Retry it."}]}
    return None


def test_it_stops_once_all_is_settled_answers_first_and_writes_the_ledger(server, run, tmp_path):
    server.script = settling
    lines = run(*ASK, "--format", "markdown", "--ledger", "out/ledger").out.splitlines()
    assert lines[:3] == [
        "### Is it safe to retry a refund?",
        "- **Answer:** No: a retry pays twice.",
        "- **Confidence:** high. It ended after 1 round. Nothing was run: the panel only read.",
    ]
    assert [line for line in lines[3:] if line.startswith("- ")] == [
        "- “Critic holds”. No key is sent. To see it: Retry it.",
        "- Add a key.",
        "- Action holds.",
        "- Guardian holds.",
        "- Observer holds.",
    ]
    assert "7 calls" in lines[-1]
    files = {p.name: [*map(json.loads, p.read_text().splitlines())] for p in (tmp_path / "out/ledger").iterdir()}
    assert [claim["status"] for claim in files["claims.jsonl"]] == ["confirmed"] * 3 + ["refuted"]
    assert [made["id"] for made in files["verifications.jsonl"]] == ["V1.1", "V1.2"]
    assert files["decisions.jsonl"] == [
        {"version": 1, "id": "D1", "round": 1, "text": "Send a key.", "claims": ["C4"], "checks": ["V1.1"]}
    ]


def test_under_stress_three_roles_sit_out_and_all_lead(server, run):
    server.script = settling
    report = run(*ASK, *JSON, "--stress").report
    assert [held["sat_out"] for held in report["rounds"]] == [None, "Action", "Guardian", "Observer"]
    assert [held["lead"] for held in report["rounds"]] == ["Action", "Guardian", "Observer", "Critic"]
    assert {"trace-2", "invariants-3", "walkthrough-4"}.isdisjoint(item["id"] for item in report["artifacts"])
    assert all(report["signals"].values())


def test_the_reader_gets_lines_and_no_ids_while_json_keeps_them(server, run, tmp_path):
    Repo(tmp_path, {"bank.py": "C2 = 1\nsend_money()\n"})
    server.script = lambda call: (
        settling(call)
        | {
            "needs": ["bank.py"],
            "evidence": [{"point": "No key.", "path": "bank.py:40", "quote": "send_money()"}],
            "answer": "No (V1.1 BROKEN): C4 fails in attack-1 while C2 is set.",
            "friction_attack": check("BROKEN", "attack-1", "walkthrough-1")
            | {"reason": "V1.2 ROBUST: Nothing is logged."},
        }
    )
    out = run(*ASK).out
    assert "Answer: No: “Critic holds” fails in the attack while C2 is set.\n" in out
    assert "  - Nothing is logged.\n" in out
    assert out.count("`bank.py:2`: `send_money()`") == 1
    report = run(*ASK, *JSON).report
    assert (report["rests_on"], report["artifacts"][0]["evidence"][0]["line"]) == (["C4"], 2)


def test_a_role_that_objects_to_an_all_clear_is_heard_again(server, run):
    confirmed = check("ROBUST", "attack-1", "trace-1", C1="confirmed", C4="confirmed")
    server.script = lambda call: settling(call) | {"attack_trace": confirmed}
    assert len(run(*ASK, *JSON).report["rounds"]) == 2


def test_new_claims_keep_it_going_for_eight_rounds(server, run):
    server.script = restless
    assert (run(*ASK, *JSON).report["ending"], len(server.calls)) == ("rounds", 45)


def test_a_stalled_panel_goes_on_only_to_read_new_code(server, run):
    server.script = lambda call: {"needs": ["bank.py"] * ("lead round 2" in call.prompt)}
    assert len(run(*ASK, *JSON).report["rounds"]) == 3


def test_the_smallest_replies_stall_after_two_rounds_and_give_no_all_clear(server, run):
    done = run(*ASK)
    assert (done.code, len(server.calls)) == (0, 12)
    assert "not an all-clear" in done.out.splitlines()[1]
    assert not any({"findings", "verdict"} & set(call.schema["properties"]) for call in server.calls)


def test_replies_that_are_asked_for_again_count_towards_the_eighty_calls(server, run):
    turns = {}
    server.script = lambda call: restless(call) if next(turns.setdefault(call.prompt, count())) % 2 else "not JSON"
    report = run(*ASK, *JSON, "--rounds", "20").report
    assert 60 < len(server.calls) <= 80
    assert (report["ending"], report["provisional"]) == ("calls", True)


def test_a_reply_that_is_cut_off_at_the_limit_is_not_asked_for_again(server, run, monkeypatch):
    monkeypatch.setattr("quorum_review.panel.sitting.MOST_CALLS", 1)
    server.script = lambda call: Says("", "cut off")
    run(*ASK)
    assert len(server.calls) == 1


def test_the_lead_can_ask_for_code_and_drift_is_passed_on(server, run, tmp_path):
    Repo(tmp_path, {"bank.py": "def send_money(): ...\n"})
    server.script = lambda call: (
        {"needs": ["bank.py"] * ("You lead" in call.prompt), "drifted": True, "reason": "Back to retries."}
    )
    run(*ASK, "--rounds", "3")
    critic = [call.prompt for call in server.calls if call.prompt.startswith("You are Critic")]
    assert ["send_money" in prompt for prompt in critic] == [False, True, True]
    assert ["Back to retries." in prompt for prompt in critic] == [False, False, True]


def test_when_every_provider_goes_down_the_ledger_so_far_is_the_answer(server, run):
    server.script = lambda call: error(401) if "round 2" in call.prompt else settling(call)
    done = run(*ASK, *JSON, "--stress")
    report = done.report
    assert (done.code, report["status"], report["provisional"], report["confidence"]) == (0, "partial", True, "low")
    assert report["answer"].endswith("Send a key.")


def test_a_run_past_its_deadline_fails_and_leaves_an_earlier_ledger_alone(server, run, config, tmp_path):
    (tmp_path / "claims.jsonl").write_text("earlier\n")
    done = run(*ASK, "--ledger", ".", *config("deadline_seconds: 0.000001"))
    assert (done.code, (tmp_path / "claims.jsonl").read_text()) == (3, "earlier\n")
    assert "deadline_seconds" in done.out


def test_bad_flags_cost_nothing(server, run, tmp_path):
    (tmp_path / "file").write_text("")
    assert (run(*ASK, "--ledger", "file").code, run(*ASK, "--rounds", "0").code, server.calls) == (2, 2, [])


@pytest.mark.parametrize(
    ("rests_on", "stands"),
    [(["c1"], True), (["C1", "V1.1"], True), (["V1.1"], False), ([], False), (["C1", "C2"], False)],
)
def test_the_closing_answer_rests_on_the_ledger_alone(rests_on, stands):
    steps = [{"claim": "C1", "action": "Fix it."}, {"claim": "C7", "action": "Something new."}]
    ledger = Ledger(
        claims=(Claim("C1", 1, "Critic", "text", "test", "refuted"),),
        checks=(Check("V1.1", 1, "attack_trace", "BROKEN", (), "reason"),),
    )
    closing = closing_from(ClosingReply(rests_on=rests_on, answer="No.", next_steps=steps), ledger)
    assert closing.next_steps == (("C1", "Fix it."),) if stands else closing is None


def test_results_and_statuses_are_read_in_any_case():
    read = RawCheck.model_validate(check("not applicable", C1="Partly refuted"))
    assert (read.result, read.moves[0].status) == ("NOT_APPLICABLE", "partly_refuted")
