import json
from itertools import pairwise

import pytest

from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting
from support.model_server import Says, error
from support.repos import numbered

SCHEMA = "db/schema.sql"
CONSTRAINT = "count INTEGER CHECK (count >= 0)"
BASE = {SCHEMA: f"CREATE TABLE items (\n  id INTEGER,\n  {CONSTRAINT}\n);\n"}
CITING = OVERSOLD | {"outside": [{"path": SCHEMA, "quote": CONSTRAINT}]}
ANTHROPIC = ("--model", "anthropic:claude-sonnet-5-5")


def investigating(finding=CITING, needs=("search:CHECK (",)):
    return lambda call: {"findings": [finding]} if "requested_code" in call.prompt else {"needs": list(needs)}


@pytest.fixture
def shop(local):
    shop = local(base=BASE)
    shop.investigator = investigating()
    shop.editor = lambda call: {"groups": [{"members": [1], "act": 80}]}
    shop.verifier = lambda call: {"verdict": "CONFIRMED"}
    return shop


def marked(call):
    """The lengths of the prompt at which a cache mark stands."""
    content = call.body["messages"][0]["content"]
    blocks = [] if isinstance(content, str) else content
    return [sum(len(b["text"]) for b in blocks[: i + 1]) for i, block in enumerate(blocks) if "cache_control" in block]


def test_a_finding_that_rests_on_outside_code_is_cited_and_shown_to_verifiers(shop):
    (finding,) = shop.review().report["findings"]
    assert [(place["path"], place["line"]) for place in finding["outside"]] == [(SCHEMA, 3)]
    assert (finding["support"]["agreed"], finding["support"]["asked"]) == (1, 4)
    assert [CONSTRAINT in call.prompt for call in shop.calls("investigator")] == [False, True]
    assert ["CREATE TABLE items" in call.prompt for call in shop.calls("verifier")] == [True, True]


@pytest.mark.parametrize(
    "cited",
    [
        {"path": SCHEMA, "quote": "count INTEGER NOT NULL"},
        {"path": "db/other.sql", "quote": CONSTRAINT},
        {"path": ".env", "quote": "DEPOT=north"},
    ],
)
def test_a_quote_that_is_not_there_discards_the_finding_and_is_counted(local, cited):
    shop = local(base=BASE | {".env": "DEPOT=north\n"})
    shop.investigator = investigating(OVERSOLD | {"severity": "critical", "outside": [*CITING["outside"], cited]})
    report = shop.review().report
    assert (report["findings"], report["set_aside"], len(report["discarded"])) == ([], [], 1)


@pytest.mark.parametrize(
    "cited", [{"path": f"./{SCHEMA}:3", "quote": CONSTRAINT}, {"path": "schema.sql", "quote": f"3  |  {CONSTRAINT}"}]
)
def test_a_citation_may_be_written_as_it_was_shown(shop, cited):
    shop.investigator = investigating(OVERSOLD | {"outside": [cited]})
    assert shop.review().report["findings"][0]["outside"][0]["path"] == SCHEMA


def test_it_corroborates_a_worker(shop):
    shop.worker = reporting(OVERSOLD)
    (finding,) = shop.review().report["findings"]
    assert (finding["support"]["agreed"], finding["outside"][0]["path"], shop.calls("verifier")) == (4, SCHEMA, [])


def test_rounds_are_bounded_only_append_and_read_the_cache(shop):
    shop.investigator = lambda call: {"needs": [f"{SCHEMA}:{len(call.prompt)}"]}
    report = shop.review(*ANTHROPIC).report
    calls = shop.calls("investigator")
    assert all(later.prompt.startswith(call.prompt) for call, later in pairwise(calls))
    first, second, third, last = map(marked, calls)
    assert (second[0], third[0], last) == (first[-1], second[-1], third[-1:])
    assert (report["status"], "kept asking" in report["notes"][0]) == ("complete", True)


def test_asking_for_the_same_again_ends_the_look_ups(shop):
    shop.investigator = lambda call: {"needs": [SCHEMA], "findings": [CITING]}
    assert len(shop.review().report["findings"]) == 1
    assert len(shop.calls("investigator")) == 3


def test_without_context_it_reads_and_cites_nothing(shop):
    shop.investigator = lambda call: {"needs": [SCHEMA], "findings": [CITING]}
    assert shop.review(context=False).report["findings"] == []
    assert len(shop.calls("investigator")) == 1
    assert not any("CREATE TABLE" in call.prompt for call in shop.server.calls)


def test_it_holds_every_rule_and_reads_conventions_whole_masked_and_capped(local):
    token = "ghp_" + "u7Kq2mZx9RvT4bNc8LwY3hJd6FsA1gEp5oXi"
    shop = local(
        base={"shop/AGENTS.md": f"Stock was once kept on paper.\n\n```\n{token}\n```\n", "AGENTS.md": "words " * 20_000}
    )
    shop.review()
    (call,) = shop.calls("investigator")
    assert all(text in call.prompt for text in ("on paper", "security/crypto", "logic/boundary", "Cut here"))
    assert token not in call.prompt and len(call.prompt) < 40_000


def test_when_it_fails_the_review_stands_and_says_so(shop):
    shop.worker, shop.investigator = reporting(OVERSOLD), lambda call: error(400, "No.", "invalid_request_error")
    report = shop.review().report
    assert (report["status"], report["findings"][0]["support"]["asked"]) == ("complete", 3)
    assert report["investigators"][0]["status"] == "failed"
    assert any("investigator did not finish" in note for note in report["notes"])


def test_a_content_filter_costs_it_only_the_file_that_trips_it(shop):
    shop.repo.commit({"taunts.py": "LINE = 'rude'\n"})
    shop.investigator = lambda call: Says(ending="refused") if "rude" in call.prompt else investigating()(call)
    report = shop.review().report
    assert (len(report["findings"]), "did not finish 1 file" in report["notes"][0]) == (1, True)


def test_it_cannot_make_up_for_workers_that_failed(shop):
    shop.worker = lambda call: "nonsense"
    assert shop.review().report["status"] == "failed"


def test_workers_get_the_budget_first(local):
    shop = local({f"m{number}.py": numbered(f"v{number}", 1500) for number in range(4)})
    report = shop.review(max_cost_usd=0.15).report
    assert (report["status"], shop.calls("investigator")) == ("complete", [])
    assert "no investigator for 4 files" in report["notes"][0]


@pytest.mark.parametrize(
    ("config", "roles"),
    [
        ({"effort": "low"}, {"worker"}),
        ({"investigate": False, "edit": False}, {"worker"}),
        ({"investigate": False}, {"worker", "editor"}),
        ({"effort": "low", "investigate": True}, {"worker", "investigator"}),
    ],
)
def test_each_role_has_its_switch(shop, config, roles):
    shop.worker = reporting(OVERSOLD)
    assert len(shop.review(**config).report["findings"]) == 1
    assert {call.role for call in shop.server.calls} == roles


def test_a_dry_run_counts_both_roles(shop):
    whole, cheap = (shop.review("--dry-run", **c).report for c in ({}, {"investigate": False, "edit": False}))
    assert (whole["estimate"]["calls"], cheap["estimate"]["calls"]) == (6 + 3 + 1, 6)
    assert whole["estimate"]["cost_usd"] > 5 * cheap["estimate"]["cost_usd"]
    assert (whole["investigators"][0]["status"], shop.server.calls) == ("planned", [])


def test_stored_replies_replay_every_round_and_the_editor(shop, tmp_path):
    first = shop.review("--replies", tmp_path / "replies").report
    shop.server.calls.clear()
    again = shop.review("--replies", tmp_path / "replies", "--trace", tmp_path / "trace").report
    assert (again["findings"], shop.server.calls) == (first["findings"], [])
    events = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
    assert {event["event"] for event in events} >= {"context", "edit"}


def test_a_removed_line_can_be_cited(local):
    guard = "    assert wanted <= item.count"
    shop = local(base={PATH: CODE.replace(LINE, f"{guard}\n    left = 0")})
    shop.investigator = lambda call: {
        "findings": [OVERSOLD | {"severity": "high", "outside": [{"path": PATH, "quote": guard}]}]
    }
    assert shop.review(verify="none").report["findings"][0]["outside"][0]["side"] == "LEFT"


def test_a_verifier_who_looks_something_up_pays_for_no_cache_write(shop):
    shop.verifier = lambda call: {"verdict": "CONFIRMED", "needs": [] if "<requested_code" in call.prompt else [PATH]}
    shop.review(*ANTHROPIC)
    assert [marked(call) for call in shop.calls("verifier")] == [[]] * 4


def test_it_stops_looking_before_it_uses_up_the_input_tokens(shop):
    def asking(call):
        usage = {"input_tokens": 10 if "Nothing more can" in call.prompt else 150_000, "output_tokens": 10}
        return Says({"needs": [f"{SCHEMA}:{len(call.prompt)}"], "findings": [CITING]}, usage=usage)

    shop.investigator = asking
    report = shop.review(*ANTHROPIC, max_input_tokens=400_000, max_cost_usd=20).report
    assert (len(shop.calls("investigator")), len(report["findings"])) == (3, 1)
