import pytest

from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting
from support.model_server import error, in_turn

FIX = "    left = max(item.count - wanted, 0)"


def vote(verdict, evidence=LINE, **fields):
    return {"verdict": verdict, "evidence": evidence, "reason": f"I say {verdict.lower()}.", **fields}


@pytest.fixture
def shop(local):
    shop = local(base={"shop/cart.py": "def add(item):\n    assert item.count > 0\n    reserve(item, 1)\n"})
    shop.worker = reporting(OVERSOLD)
    return shop


def test_one_familys_finding_goes_to_the_other_family_first(shop):
    shop.worker = reporting(OVERSOLD | {"severity": "high"}, only="anthropic")
    shop.verifier = lambda call: vote("REFUTED")
    report = shop.review(vote={"k": 1}).report
    assert [call.provider for call in shop.calls("verifier")] == ["openai"]
    assert (report["findings"], report["set_aside"][0]["reason"]) == ([], "I say refuted.")


def test_verifiers_are_framed_differently_and_see_no_support(shop):
    shop.review(verify="all")
    first, second = (call.prompt for call in shop.calls("verifier"))
    assert first != second
    assert not any(word in first for word in ("Claude", "GPT", "3 of 3"))


@pytest.mark.parametrize(("severity", "disputed"), [("high", [True]), ("medium", [])])
def test_a_split_vote_is_disputed_only_when_much_is_at_stake(shop, severity, disputed):
    shop.worker = reporting(OVERSOLD | {"severity": severity})
    shop.verifier = lambda call: vote("REFUTED" if call.provider == "openai" else "CONFIRMED")
    run = shop.review(verify="all", fail_on="low")
    assert ([finding["disputed"] for finding in run.report["findings"]], run.code) == (disputed, 0)
    assert len(shop.calls("verifier")) == 4


def test_a_refutation_may_fence_its_quote(shop):
    shop.verifier = lambda call: vote("REFUTED", f"```python\n{LINE}\n```")
    assert shop.review(verify="all").report["findings"] == []


def test_refuting_one_place_does_not_lose_the_repeats_folded_into_it(local):
    paths = ["a.py", "b.py", "c.py"]
    shop = local(dict.fromkeys(paths, CODE))
    shop.worker = reporting(*(OVERSOLD | {"path": path} for path in paths))
    shop.verifier = lambda call: vote("REFUTED" if "Place: a.py" in call.prompt else "CONFIRMED")
    report = shop.review(verify="all").report
    places = {name: [[p["path"] for p in (f, *f["also"])] for f in report[name]] for name in ("findings", "set_aside")}
    assert places == {"findings": [["b.py", "c.py"]], "set_aside": [["a.py"]]}


def test_every_broken_caller_is_named(local):
    callers = {"one.py": "reserve(1)\n", "two.py": "reserve(2)\n"}
    shop = local(base={PATH: CODE.replace(", wanted", ""), **callers})
    shop.worker = reporting(*(OVERSOLD | {"path": path, "evidence": code.strip()} for path, code in callers.items()))
    (finding,) = shop.review().report["findings"]
    assert all(f"`{path}:1`" in finding["explanation"] for path in callers)


def test_no_unchecked_fix_is_offered_past_the_comment_cap(shop):
    shop.worker = reporting(OVERSOLD | {"suggestion": FIX})
    assert shop.review("--effort", "max", max_comments=0).report["findings"][0]["suggestion"] is None


def test_a_refutation_that_quotes_no_code_is_replaced(shop):
    shop.verifier = in_turn(vote("REFUTED", "if wanted > item.count:"), vote("REFUTED", ""), *[vote("CONFIRMED")] * 2)
    assert shop.review(verify="all").report["findings"][0]["vote"]["outcome"] == "CONFIRMED"
    assert len(shop.calls("verifier")) == 4


@pytest.mark.parametrize("reply", ["nonsense", error(404, "no such model", "not_found_error")])
def test_a_vote_that_fails_leaves_the_finding_as_it_was(shop, reply):
    shop.verifier = lambda call: reply
    report = shop.review(verify="all").report
    assert (len(report["findings"]), report["findings"][0]["disputed"]) == (1, False)
    assert "could not be put to the vote" in report["notes"][0]


def test_a_verifier_can_read_a_caller_and_refute_with_it(shop):
    guard = "assert item.count > 0"
    shop.verifier = lambda call: (
        vote("REFUTED", guard) if guard in call.prompt else vote("PLAUSIBLE", needs=["reserve"])
    )
    assert shop.review(verify="all").report["findings"] == []
    assert len(shop.review(verify="all", context=False).report["findings"]) == 1
    assert len(shop.review(verify="all", ignore="cart.py").report["findings"]) == 1


def test_requests_for_context_are_bounded(shop):
    shop.verifier = lambda call: vote("CONFIRMED", needs=[f"{PATH}:{len(call.prompt)}"])
    shop.review(verify="all")
    assert len(shop.calls("verifier")) == 2 * 3


def test_a_group_can_have_its_own_strategy(shop):
    shop.review(verify="all", groups={"logic": {"vote": {"strategy": "majority"}}})
    assert len(shop.calls("verifier")) == 3


@pytest.mark.parametrize(("verdict", "flags"), [("CONFIRMED", [True]), ("PLAUSIBLE", [])])
def test_a_lone_finding_is_rescued_only_when_confirmed_and_stays_flagged(shop, verdict, flags):
    once = in_turn({"findings": [OVERSOLD]})
    shop.worker = lambda call: once(call) if OVERSOLD["rule"] in call.prompt else None
    shop.verifier = lambda call: vote(verdict)
    assert [finding["uncorroborated"] for finding in shop.review(verify="rescue").report["findings"]] == flags


def test_conflicts_are_settled_by_precedence_and_the_brief_loses_nothing(shop):
    slow = {"rule": "performance/quadratic", "severity": "high", "title": "Lookup is slow", "explanation": "Cache it."}
    shop.worker = reporting(OVERSOLD, OVERSOLD | slow | {"evidence": "return left"})
    conflict = {"first": 1, "first_lens": "security", "second": 2, "second_lens": "style"}
    steps = [{"finding": 1, "action": "Add a cache."}, {"finding": 9, "action": "Invented."}]
    shop.other = lambda call: {"conflicts": [conflict, conflict | {"second": 9}], "steps": steps}
    synthesis = shop.review("--effort", "high").report["synthesis"]
    assert [conflict["winner"] for conflict in synthesis["conflicts"]] == [f"Stock can go negative ({PATH}:2)"]
    assert [step.partition(".py:")[2][:12] for step in synthesis["brief"]] == ["4: Add a cac", "2: Stock can"]
    assert CODE.split("\n")[2] not in shop.calls("other")[0].prompt


def test_the_review_stands_when_the_synthesis_fails(shop):
    shop.other = lambda call: "nonsense"
    report = shop.review("--effort", "high").report
    assert (report["status"], len(report["findings"]), report["synthesis"]) == ("complete", 1, None)


@pytest.mark.parametrize(
    ("approvals", "offered", "drafts"), [([1, 1], FIX, 1), ([1, 0, 1, 1], FIX, 2), ([0] * 4, None, 2)]
)
def test_a_fix_is_offered_only_once_critics_of_another_family_approve(shop, approvals, offered, drafts):
    critics = in_turn(*({"approve": bool(approval), "objections": ["Too blunt."]} for approval in approvals))
    shop.other = lambda call: critics(call) if "approve" in call.schema["properties"] else {"replacement": FIX}
    assert shop.review("--effort", "max").report["findings"][0]["suggestion"] == offered
    by = {
        name: [c for c in shop.calls("other") if name in c.schema["properties"]] for name in ("replacement", "approve")
    }
    assert ["Too blunt." in call.prompt for call in by["replacement"]] == [False, True][:drafts]
    assert {call.provider for call in by["approve"]}.isdisjoint(call.provider for call in by["replacement"])
