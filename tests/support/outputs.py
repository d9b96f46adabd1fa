"""One run of each command that writes JSON. tests/samples/*/outputs holds what each release gave."""

import json
from dataclasses import asdict

from quorum_review.github.comments.conversation import Conversation
from quorum_review.history.records import Record, Spot, State
from quorum_review.measure.stats import summarise
from support.local_review import LINE, OVERSOLD, PATH, reporting


def _verifier(call):
    return {"verdict": "CONFIRMED", "evidence": LINE, "needs": [] if "requested_code" in call.prompt else ["reserve"]}


def _lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def written_by(shop, folder):
    shop.worker, shop.verifier = reporting(OVERSOLD, OVERSOLD | {"path": "made/up.py"}), _verifier
    issues = [{"path": PATH, "line": 2, "summary": OVERSOLD["title"]}]
    case = {"id": "1", "repository": "repo", "base": "main", "head": "topic", "issues": issues}
    (folder / "cases.jsonl").write_text(json.dumps(case))
    spot = Spot(path=PATH, line=1, end_line=1, code="x", size=1)
    record = Record(id="1", rule="logic/boundary", severity="low", title="T", spots=(spot,), families=("GPT",))

    def run(*args):
        return shop.command(*args, "--format", "json").report

    outputs = {
        "report": shop.review("--effort", "high", "--trace", folder / "trace", "--replies", folder / "replies").report,
        "dry-run": shop.review("--dry-run").report,
        "eval": run("eval", folder / "cases.jsonl"),
        "eval-votes": run("eval", folder / "cases.jsonl", "--votes"),
        "decide": run("decide", "Where is stock kept?", "--option", "Here", "--option", "There"),
        "deliberate": run("deliberate", "Is stock safe?", "--rounds", "1"),
        "doctor": run("doctor"),
        "stats": asdict(summarise([Conversation("", 1, State(records=(record,)), (), frozenset(), False)])),
        "trace": {event["event"]: event for event in _lines(folder / "trace") if event.get("role") in (None, "worker")},
    }
    return json.loads(json.dumps(outputs))
