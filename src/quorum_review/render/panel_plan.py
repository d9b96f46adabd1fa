"""A panel's dry run, as a page and as JSON."""

from dataclasses import asdict
from typing import Any

from quorum_review.panel.plan import Plan
from quorum_review.panel.sitting import MOST_CALLS, RunSummary
from quorum_review.render.panel import Page, as_json
from quorum_review.render.wording import dollars
from quorum_review.report import Estimate
from quorum_review.text import plural


def plan_page(plan: Plan) -> Page:
    limits = f"{MOST_CALLS} calls" + f" or {dollars(plan.budget_usd)}" * (plan.at_most.cost_usd is not None)
    answer = [
        ("Dry run", f"This is the plan for `{plan.panel}`, with {', '.join(plan.models)}."),
        ("Plan", " ".join(plan.steps)),
        ("Typical", f"{_cost(plan.typical)}."),
        ("At most", f"{_cost(plan.at_most)}. Long replies and retries can add to that, up to {limits}."),
    ]
    return Page(plan.question, answer, (), plan.notes, _not_held(plan))


def plan_json(plan: Plan) -> dict[str, Any]:
    return as_json(
        plan.panel,
        _not_held(plan),
        question=plan.question,
        plan=plan.steps,
        models=plan.models,
        estimate=asdict(plan.typical),
        at_most=asdict(plan.at_most),
        limits={"calls": MOST_CALLS, "cost_usd": plan.budget_usd},
    )


def _not_held(plan: Plan) -> RunSummary:
    return RunSummary("skipped", notes=plan.notes)


def _cost(estimate: Estimate) -> str:
    return f"{plural(estimate.calls, 'call')}, {estimate.input_tokens:,} input tokens, {dollars(estimate.cost_usd)}"
