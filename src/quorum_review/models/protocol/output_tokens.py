"""How hard a model is asked to think, how many output tokens it is given, and what running out of them means."""

import re
from dataclasses import dataclass
from typing import Any

from quorum_review.config import Config, Effort, Reasoning
from quorum_review.models.protocol.reply import Reply
from quorum_review.models.types import OPTIONAL_ROLES, Request, Role

_EFFORTS: tuple[Effort, ...] = ("low", "medium", "high", "max")
_LEVELS: dict[Role, tuple[Reasoning, ...]] = {  # at each of those efforts
    "worker": ("low", "medium", "high", "xhigh"),
    "investigator": ("low", "medium", "high", "xhigh"),
    "editor": ("low", "medium", "medium", "high"),
    "panel": ("low", "medium", "medium", "high"),
    "verifier": ("low", "low", "medium", "high"),  # the most numerous calls on the mid tier, each about one claim
    "fix": ("low", "low", "medium", "high"),
    "synthesis": ("low", "low", "medium", "high"),
    "learn": ("low", "medium", "high", "high"),
    "judge": ("medium", "medium", "medium", "medium"),  # so that scores at different efforts can be compared
}

# Reasoning counts against the output cap. OpenAI advises a cap of 25,000, which a worker has at `medium`.
ROOM_TO_REASON: dict[Reasoning, int] = {"low": 0, "medium": 17_000, "high": 24_000, "xhigh": 40_000, "max": 56_000}

# Assumptions for estimates, in tokens. No limit rests on them.
TYPICAL_REASONING: dict[Reasoning, int] = {"low": 500, "medium": 1500, "high": 4000, "xhigh": 8000, "max": 16_000}
_TYPICAL_ANSWER = 500
_TYPICAL_VERDICT = 200
_LONG_ANSWER = 2500
MOST_ROOM = 128_000  # the highest output cap of the vendors' models
_GROWTH = 4
_MANY_ITEMS = 20
_COUNTED_OUTPUT = 256  # a lower count of output tokens may be a placeholder


def level_for(role: Role, config: Config) -> Reasoning:
    return config.reasoning or _LEVELS[role][_EFFORTS.index(config.effort)]


def typical_output(role: Role, config: Config) -> int:
    answer = _TYPICAL_VERDICT if role in ("verifier", "fix") else _TYPICAL_ANSWER
    return answer + TYPICAL_REASONING[level_for(role, config)]


def last_resort(request: Request[Any]) -> int:
    """The lowest cap of all. For work that the review would go without, a reply that may be cut off beats none."""
    if request.role not in OPTIONAL_ROLES:
        return request.max_output_tokens
    return min(request.max_output_tokens, _LONG_ANSWER + TYPICAL_REASONING[request.reasoning])


@dataclass(frozen=True)
class OutputCap:
    wanted: int
    least: int  # worth asking with when the budget is tight
    last_resort: int | None = None  # where even that does not fit

    @classmethod
    def after(cls, cut_off: Reply) -> "OutputCap":
        return cls(min(cut_off.room * _GROWTH, MOST_ROOM), min(cut_off.room * 3 // 2, MOST_ROOM))

    def choices(self) -> list[int]:
        halves = (self.wanted >> times for times in range(self.wanted.bit_length()))
        lowest = dict.fromkeys((self.least, self.last_resort or self.least))
        return [*(tokens for tokens in halves if tokens > self.least), *lowest]


def lists_many(reply: Reply) -> bool:
    """Whether a reply is long because it has much to report. A model that loops repeats the same few objects."""
    return len(set(re.split(r'\{\s*"', reply.text))) > _MANY_ITEMS


def stopped_short(reply: Reply) -> bool:
    """Whether it was cut off well before its cap, as when prompt and reply fill the context."""
    return _COUNTED_OUTPUT <= reply.tokens.output < reply.room * 0.9
