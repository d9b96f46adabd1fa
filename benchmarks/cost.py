"""Price the default review of each case in an `eval` trace, with an allowance for reasoning tokens.

    .venv/bin/python benchmarks/cost.py trace.jsonl

It is for replies that were written elsewhere: their tokens are estimated from the text, so they hold no reasoning.
No cache discount is given. Each dataset is also priced apart.
"""

import argparse
import json
import statistics
from collections import Counter
from pathlib import Path

from genai_prices import Usage, calc_price

from quorum_review.config import Config
from quorum_review.models.protocol.output_tokens import TYPICAL_REASONING, level_for

ROLES = ("worker", "investigator", "editor", "verifier")
SCALES = (0, 1, 2)  # of the allowance that a dry run's estimate makes


def calls_by_case(trace: Path) -> list[tuple[str | None, list[dict]]]:
    """Each case's dataset and the review's own calls. A case that was not reviewed, or still waits, is left out."""
    cases: list[tuple[str | None, dict[tuple, dict]]] = []
    arm = None
    for event in map(json.loads, trace.read_text(encoding="utf-8").splitlines()):
        if event["event"] == "case":
            cases.append((event.get("dataset"), {}))
        elif event["event"] == "arm":
            arm = event["name"]
        elif event["event"] == "call" and event["role"] in ROLES and event["seat"] != "single" and arm != "workers":
            cases[-1][1][event["seat"], event["system"], event["prompt"]] = event
    return [
        (dataset, list(calls.values()))
        for dataset, calls in cases
        if calls and all(call["usage"] for call in calls.values())
    ]


def cost_by_role(calls: list[dict], scale: int) -> Counter:
    costs: Counter = Counter()
    for call in calls:
        reasoning = scale * TYPICAL_REASONING[level_for(call["role"], Config())]
        usage = Usage(input_tokens=call["usage"]["input"], output_tokens=call["usage"]["output"] + reasoning)
        provider, _, name = call["model"].partition(":")
        costs[call["role"]] += float(calc_price(usage, name, provider_id=provider).total_price)
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trace", type=Path)
    cases = calls_by_case(parser.parse_args().trace)
    if not cases:
        parser.error("the trace holds no finished review")
    report("All", [calls for _, calls in cases])
    for name in dict.fromkeys(dataset for dataset, _ in cases if dataset):
        report(f"Dataset {name}", [calls for dataset, calls in cases if dataset == name])


def report(title: str, cases: list[list[dict]]) -> None:
    print(f"{title}: {len(cases)} reviews")
    for scale in SCALES:
        costs = [cost_by_role(calls, scale) for calls in cases]
        totals = [sum(cost.values()) for cost in costs]
        means = ", ".join(f"{role} ${statistics.fmean(cost[role] for cost in costs):.3f}" for role in ROLES)
        print(f"Allowance x{scale}: median ${statistics.median(totals):.3f}, most ${max(totals):.3f}; means: {means}")


if __name__ == "__main__":
    main()
