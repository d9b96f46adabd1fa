"""What a panel would ask and what that would cost, worked out without calling a model."""

from collections.abc import Sequence
from dataclasses import dataclass

from quorum_review.job import Job
from quorum_review.models.gateway import NO_KEY_PLAN
from quorum_review.models.types import Model
from quorum_review.panel.sitting import MOST_CALLS
from quorum_review.report import Estimate

# Assumptions for estimates, in tokens. No limit rests on them.
INSTRUCTION_TOKENS = 800  # with the reply's schema
TYPICAL_LOOKUP_TOKENS = 6000
MOST_LOOKUP_TOKENS = 19_000


@dataclass(frozen=True)
class Call:
    model: Model
    input_tokens: int  # without the instructions


@dataclass(frozen=True)
class Plan:
    panel: str
    question: str
    steps: tuple[str, ...]
    models: tuple[str, ...]
    typical: Estimate
    at_most: Estimate  # every seat and round, with full look-ups and replies of typical length
    budget_usd: float
    notes: tuple[str, ...]


def priced(
    job: Job, panel: str, question: str, steps: Sequence[str], typical: Sequence[Call], longest: Sequence[Call]
) -> Plan:
    """Neither estimate passes the budget or the limit on calls, because the panel would stop there."""
    models = tuple(dict.fromkeys(str(call.model) for call in longest))
    usual, most = _estimate(job, typical), _estimate(job, longest)
    notes = [] if job.models.lineup.panel else [NO_KEY_PLAN]
    if usual.calls < min(len(typical), MOST_CALLS):
        notes.append("A typical run would be cut short by `max_cost_usd` or `max_input_tokens`.")
    if most.cost_usd is None:
        notes.append("A model has no known price, so `max_cost_usd` does not limit its calls.")
    return Plan(panel, question, tuple(steps), models, usual, most, job.budget_usd, tuple(notes))


def _estimate(job: Job, calls: Sequence[Call]) -> Estimate:
    """Input is priced as if none of it were cached."""
    made, tokens, usd, is_priced = 0, 0, 0.0, True
    for call in calls[:MOST_CALLS]:
        sent = call.input_tokens + INSTRUCTION_TOKENS
        cost = job.models.estimate(call.model, sent, job.models.typical_output("panel"))
        is_priced &= cost is not None
        if usd + (cost or 0) > job.budget_usd or tokens + sent > job.config.max_input_tokens:
            break
        made, tokens, usd = made + 1, tokens + sent, usd + (cost or 0)
    return Estimate(made, tokens, round(usd, 6) if is_priced else None)
