import random
import re
import threading

import pytest

from quorum_review import pipeline
from quorum_review.config import Config
from quorum_review.job import Options, open_job
from quorum_review.repository import MemoryRepository
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.diff import hunks_between
from support.local_review import CODE, OVERSOLD, PATH, reporting
from support.model_server import Says


def modules(*lengths):
    line = 'value_{} = compute(1, "some ordinary text")\n'
    return {f"p{n % 3}/m{n}.py": "".join(map(line.format, range(lines))) for n, lines in enumerate(lengths)}


def dry_run(server, files, **config):
    change = Change(
        tuple(FileDiff(path, "added", hunks_between("", text)) for path, text in files.items()),
        MemoryRepository(files),
    )
    job = open_job(change, MemoryRepository(), Options(environ=server.environ), config=Config(**config))
    return pipeline.review(job, dry_run=True)


def advised(notes):
    found = dict(re.findall(r"`(max_\w+)` to (\d+(?:\.\d+)?)", " ".join(notes)))
    return {name: float(value) if "." in value else int(value) for name, value in found.items()}


@pytest.mark.parametrize("seed", range(10))
def test_a_little_over_the_estimate_keeps_the_investigator_and_advice_is_enough(server, seed):
    chance = random.Random(seed)
    files = modules(*(chance.randint(1, 2 + seed**2 * 15) for _ in range(chance.randint(1, 6))))
    config = {"effort": chance.choice(["medium", "medium", "high"])}
    config |= {"models": ["anthropic:claude-haiku-5-5"]} if seed % 4 == 1 else {}
    whole = dry_run(server, files, max_cost_usd=100, **config)
    close = dry_run(server, files, max_cost_usd=whole.estimate.cost_usd * 1.2, **config)
    assert close.investigators and not any("no investigator" in note for note in close.notes)

    config |= {"max_cost_usd": whole.estimate.cost_usd * chance.uniform(0, 0.3)}
    config |= {"max_input_tokens": int(whole.estimate.input_tokens * chance.uniform(0.3, 4))}
    raised = advised(dry_run(server, files, **config).notes)
    enough = dry_run(server, files, **config | raised)
    assert "max_cost_usd" in raised and (enough.notes, enough.estimate) == ((), whole.estimate)


@pytest.mark.parametrize("lines", [1, 2000])
def test_on_such_a_budget_the_investigator_answers_and_the_editor_gets_its_call(local, lines):
    def typical(call, value):
        needs = {"needs": [f"{PATH}:{len(call.prompt)}"]} if "Nothing more can" not in call.prompt else {}
        usage = {"input_tokens": len(call.prompt) // 3, "output_tokens": 2000}
        return Says(value | needs, usage=usage if call.provider == "anthropic" else None)

    shop = local({PATH: CODE, **modules(lines)})
    shop.worker = lambda call: typical(call, reporting(OVERSOLD)(call))
    shop.investigator = lambda call: typical(call, {})
    budget = shop.review("--dry-run").report["estimate"]["cost_usd"] * 1.2
    report = shop.review(max_cost_usd=budget).report
    assert {seat["status"] for seat in report["investigators"]} == {"answered"}
    assert shop.calls("editor") and report["usage"]["cost_usd"] <= budget
    assert not any("budget" in note for note in shop.review(**advised(report["notes"])).report["notes"])


def test_workers_in_flight_do_not_take_the_investigators_room_to_reason(local):
    shop, asked = local(modules(1000, 1000)), threading.Event()
    shop.worker = lambda call: {} if asked.wait(20) else "the investigator had to wait"
    shop.investigator = lambda call: asked.set()
    assert shop.review().report["status"] == "complete"
    assert [call.body["max_tokens"] for call in shop.calls("investigator")] == [25_000]


def test_an_investigator_that_runs_out_on_the_way_says_how_much_would_do(local):
    def asking(call):
        needs = [] if "requested_code>" in call.prompt else [PATH]
        return Says({"needs": needs}, usage={"input_tokens": 100_000, "output_tokens": 8000})

    shop = local()
    shop.investigator = asking
    short = shop.review(max_cost_usd=0.34).report
    enough = shop.review(**advised(short["notes"])).report
    assert [report["investigators"][0]["status"] for report in (short, enough)] == ["failed", "answered"]
