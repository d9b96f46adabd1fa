"""One model call and its two possible results."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, Protocol, TypeVar

from pydantic import BaseModel

from quorum_review.config import Reasoning

T = TypeVar("T", bound=BaseModel)

Role = Literal["worker", "investigator", "editor", "verifier", "synthesis", "fix", "panel", "judge", "learn"]
OPTIONAL_ROLES: tuple[Role, ...] = ("investigator", "editor")  # a review stands without them
FailureKind = Literal[
    "red_flag",  # every reply was cut off, malformed, too long or rejected by the request's check
    "refused",  # the model or a content filter declined this prompt; another model, or a part of the prompt, may pass
    "unavailable",  # this model cannot be used: bad key, no credit, retired id, busy for too long, or failing
    "overflow",  # the prompt, or the reply to it, does not fit the model's context
    "budget",  # the call could pass `max_cost_usd` or `max_input_tokens`
    "deadline",
    "waiting",  # no key and no stored reply: the request was written to the replies folder
]


@dataclass(frozen=True, order=True)
class Model:
    provider: str
    name: str
    family: str  # as shown to people: Claude, GPT, Gemini, Llama...

    def __str__(self) -> str:
        return f"{self.provider}:{self.name}"


@dataclass(frozen=True)
class Lineup:
    """Which models serve which role. All are empty when no model is configured."""

    workers: tuple[Model, ...] = ()
    verifiers: tuple[Model, ...] = ()  # they also write the synthesis and review fixes
    panel: tuple[Model, ...] = ()


@dataclass(frozen=True)
class Request(Generic[T]):
    role: Role
    seat: str  # who is asked, such as "w3" or "v1". Equal prompts in different seats get separate stored replies
    model: Model
    system: str
    prompt: str
    schema: type[T]
    max_output_tokens: int = 8000  # the least room for a reply; the gateway adds room to reason
    check: Callable[[T], str | None] | None = None  # names a red flag in a well-formed reply, if there is one
    attempts: int = 3  # how often a red-flagged reply is asked for in all
    spare_attempt: bool = True  # whether a reply that is cut off gets a try with more room even if `attempts` is 1
    cached_prefix: int = 0  # characters of `prompt` that a following call will repeat; 0 asks for no caching
    reused_prefix: int = 0  # characters of `prompt` that the call before this one cached
    patient: bool = True  # whether temporary faults are waited out. If not, they get one quick retry
    # The gateway sets the rest.
    reasoning: Reasoning = "low"
    block_ends: tuple[int, ...] = ()  # where `prompt` is cut into blocks for the cache


@dataclass(frozen=True)
class Answer(Generic[T]):
    value: T
    model: Model
    seconds: float = 0.0


@dataclass(frozen=True)
class Failure:
    kind: FailureKind
    message: str  # a plain sentence that names the model, the cause and, if there is one, the setting to change
    model: Model


class Progress(Protocol):
    """Told of each call as it starts and ends, from any thread.

    If it also has a method `waiting(provider, seconds, reason)`, that is told of each pause for a busy provider.
    """

    def started(self, role: Role, seat: str, model: Model) -> None: ...

    def finished(self, role: Role, seat: str, model: Model, failure: Failure | None) -> None: ...
