import json

import pytest

from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting
from support.model_server import KEYS, Says, error
from support.repos import numbered

TOKEN = "ghp_" + "u7Kq2mZx9RvT4bNc8LwY3hJd6FsA1gEp5oXi"


def files(report):
    return {entry["path"]: (entry["reviewed"], entry["reason"]) for entry in report["files"]}


def test_a_corroborated_finding_needs_no_vote(local):
    shop = local()
    shop.worker = reporting(OVERSOLD | {"line": 40, "end_line": 40})
    report = shop.review().report
    (finding,) = report["findings"]
    assert (report["status"], finding["line"]) == ("complete", 2)
    assert (finding["support"]["agreed"], finding["support"]["families"]) == (3, ["Claude", "GPT"])
    assert sorted(call.role for call in shop.server.calls) == ["editor", "investigator", *["worker"] * 6]


def test_one_family_gets_varied_prompts(local):
    shop = local({PATH: CODE, "b.py": "b = 1\n"})
    shop.review("--model", "openai:gpt-6-luna")
    prompts = [call.prompt for call in shop.calls("worker")]
    assert len({prompt.partition("Rules:")[0] for prompt in prompts}) == 6
    assert {prompt.index(PATH) < prompt.index("b.py") for prompt in prompts} == {True, False}


def test_a_group_can_ask_for_a_stronger_tier(local):
    shop = local()
    shop.review(groups={"security": {"tier": "mid"}})
    cheap = {("haiku" in c.model or "luna" in c.model, "security/crypto" in c.prompt) for c in shop.calls("worker")}
    assert cheap == {(True, False), (False, True)}


def test_a_provider_that_is_down_hands_over_its_slices(local):
    shop = local()
    shop.worker = lambda call: error(401) if call.provider == "openai" else reporting(OVERSOLD)(call)
    report = shop.review("--effort", "low").report
    assert (report["status"], report["findings"][0]["support"]["agreed"]) == ("partial", 2)
    assert any("stood in for openai" in note for note in report["notes"])


@pytest.mark.parametrize("reply", [Says({"findings": []}, "cut off"), "All good!", {"findings": [{}]}])
def test_unusable_replies_fail_the_review(local, reply):
    shop = local()
    shop.worker = lambda call: reply
    run = shop.review("--effort", "low")
    assert (run.code, run.report["status"], files(run.report)) == (3, "failed", {PATH: (False, "no usable reply")})


def test_rules_that_nobody_read_leave_a_file_unreviewed(local):
    shop = local()
    shop.worker = lambda call: Says(ending="refused") if "security/crypto" in call.prompt else None
    report = shop.review().report
    assert (report["status"], files(report)[PATH]) == (
        "partial",
        (False, "read for only some rules: declined by the model or its content filter"),
    )


def test_an_overflow_is_split_and_asked_again(local):
    shop = local({"a.py": numbered("a", 300), PATH: numbered("b", 300) + CODE})
    too_long = error(400, "prompt is too long", "context_length_exceeded")
    shop.worker = lambda call: too_long if call.prompt.count("+|") > 200 else reporting(OVERSOLD)(call)
    report = shop.review("--effort", "low").report
    assert (report["status"], [finding["line"] for finding in report["findings"]]) == ("complete", [302])


def test_every_shard_keeps_the_full_overlap(local):
    shop = local({f"m{number}.py": numbered(f"v{number}", 90) for number in range(3)})
    assert shop.review(shard_tokens=600).report["status"] == "complete"
    for number in range(3):
        assert sum(f"v{number}_90" in c.prompt and "logic/boundary" in c.prompt for c in shop.calls("worker")) == 3


def test_over_the_budget_source_goes_first_and_the_rest_is_named(local):
    shop = local({path: numbered("v", 2000) for path in ("a.md", "tests/test_a.py", "z.py")})
    report = shop.review(max_input_tokens=130_000, workers=3).report
    assert report["status"] == "partial"
    assert files(report)["z.py"] == (True, None)
    assert files(report)["a.md"] == (False, "over the budget")


def test_secrets_reach_neither_a_model_nor_any_output(local, tmp_path):
    shop = local({PATH: f'{CODE}TOKEN = "{TOKEN}"\n', ".env": f"HOST=inner.example\nGH={TOKEN}\n"})
    run = shop.review("--effort", "max", "--trace", tmp_path / "trace")
    (finding,) = run.report["findings"]
    assert {finding["path"], finding["also"][0]["path"]} == {PATH, ".env"}
    sent = "".join(call.prompt for call in shop.server.calls)
    assert TOKEN not in sent + run.out + run.err + (tmp_path / "trace").read_text()
    assert "inner.example" not in sent


def test_the_runs_own_key_is_masked_where_the_change_holds_it(local):
    key = KEYS["OPENAI_API_KEY"]
    shop = local({PATH: CODE.replace(LINE, f"{LINE}  # {key}")})
    shop.worker = reporting(OVERSOLD)
    assert shop.review().report["findings"][0]["quote"] == f"{LINE}  # [secret]"


def test_an_ignore_comment_sets_a_finding_aside_and_is_listed(local):
    shop = local({PATH: CODE.replace(LINE, f"{LINE}  # quorum-review: ignore[logic/boundary]")})
    shop.worker = reporting(OVERSOLD)
    report = shop.review().report
    assert (report["findings"], report["set_aside"][0]["kind"]) == ([], "suppressed")
    assert [entry["line"] for entry in report["suppressions"]] == [2]


def test_min_severity_the_cap_and_fail_on(local):
    shop = local()
    shop.worker = reporting(OVERSOLD)
    assert shop.review(min_severity="high").report["set_aside"][0]["kind"] == "below_min_severity"
    run = shop.review("--fail-on", "medium", max_comments=0, fail_on="never")
    assert (run.code, run.report["findings"][0]["overflow"]) == (1, True)


def test_a_broken_caller_outside_the_diff_is_named(local):
    caller = "    return reserve(item, 1)"
    base = {PATH: CODE, "shop/cart.py": f"from shop.stock import reserve\n\n\ndef add(item):\n{caller}\n"}
    shop = local({PATH: CODE.replace("wanted):", "wanted, depot):")}, base)
    broken = {"rule": "contracts/breaking-change", "path": "shop/cart.py", "line": 5, "evidence": caller}
    shop.worker = reporting(OVERSOLD | broken)
    (finding,) = shop.review().report["findings"]
    assert (finding["path"], finding["line"]) == (PATH, 1)
    assert "shop/cart.py:5" in finding["explanation"]
    assert shop.review(context=False).report["findings"] == []


def test_the_trace_holds_every_call_and_decision(local, tmp_path):
    shop = local()
    shop.worker = reporting(OVERSOLD, OVERSOLD | {"evidence": "def reserve", "path": "made/up.py"})
    shop.verifier = lambda call: {"needs": [] if "requested_code" in call.prompt else ["reserve"]}
    shop.review("--effort", "high", "--trace", tmp_path / "trace")
    events = [json.loads(line)["event"] for line in (tmp_path / "trace").read_text().splitlines()]
    assert events.count("call") == len(shop.server.calls)
    stages = {"plan", "call", "anchor", "discard", "reduce", "edit", "context", "vote", "synthesis", "report"}
    assert set(events) == stages


def test_a_content_filter_costs_only_the_file_that_trips_it(local):
    shop = local({PATH: CODE, "taunts.py": "LINE = 'rude'\n", **{f"m{n}.py": f"m = {n}\n" for n in range(5)}})
    shop.worker = lambda call: Says(ending="refused") if "rude" in call.prompt else reporting(OVERSOLD)(call)
    report = shop.review("--effort", "low").report
    assert [path for path, (reviewed, _) in files(report).items() if not reviewed] == ["taunts.py"]
    assert (report["status"], len(report["findings"])) == ("partial", 1)


def test_a_rule_broken_on_hundreds_of_lines_is_one_comment(local):
    lines = [f"left_{n} = count_{n} - wanted" for n in range(220)]
    shop = local({PATH: "\n".join(lines)})
    shop.worker = reporting(*(OVERSOLD | {"evidence": text, "line": n} for n, text in enumerate(lines, 1)))
    (finding,) = shop.review("--effort", "low").report["findings"]
    assert len(finding["also"]) > 200


def test_models_are_told_of_changed_files_that_they_do_not_see(local):
    shop = local({PATH: CODE, "yarn.lock": "left-pad 1.3.0\n"})
    shop.review()
    assert all("yarn.lock (added)" in call.prompt and "left-pad" not in call.prompt for call in shop.server.calls)
