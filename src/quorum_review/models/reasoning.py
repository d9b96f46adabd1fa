"""How hard a model is asked to think, and how many tokens that takes."""

from quorum_review.config import Config, Effort, Reasoning
from quorum_review.models.call import Role

_EFFORTS: tuple[Effort, ...] = ("low", "medium", "high", "max")
_LEVELS: dict[Role, tuple[Reasoning, ...]] = {  # at each of those efforts
    "worker": ("low", "medium", "high", "xhigh"),
    "investigator": ("low", "medium", "high", "xhigh"),
    "editor": ("low", "medium", "medium", "high"),
    "panel": ("low", "medium", "medium", "high"),
    "verifier": ("low", "low", "medium", "high"),  # the most numerous calls on the mid tier, each about one claim
    "fix": ("low", "low", "medium", "high"),
    "synthesis": ("low", "low", "medium", "high"),
    "judge": ("medium", "medium", "medium", "medium"),  # so that scores at different efforts can be compared
}

# Reasoning counts against the output cap. OpenAI advises a cap of 25,000, which a worker has at `medium`.
ROOM_TO_REASON: dict[Reasoning, int] = {"low": 0, "medium": 17_000, "high": 24_000, "xhigh": 40_000, "max": 56_000}

# Assumptions for estimates, in tokens. No limit rests on them.
TYPICAL_REASONING: dict[Reasoning, int] = {"low": 500, "medium": 1500, "high": 4000, "xhigh": 8000, "max": 16_000}
_TYPICAL_ANSWER = 500
_TYPICAL_VERDICT = 200


def level_for(role: Role, config: Config) -> Reasoning:
    return config.reasoning or _LEVELS[role][_EFFORTS.index(config.effort)]


def typical_output(role: Role, config: Config) -> int:
    answer = _TYPICAL_VERDICT if role in ("verifier", "fix") else _TYPICAL_ANSWER
    return answer + TYPICAL_REASONING[level_for(role, config)]
