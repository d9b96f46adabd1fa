"""How many output tokens a call is given, and what a reply that runs out of them means."""

import re
from dataclasses import dataclass

from quorum_review.models.wire import Reply

MOST_ROOM = 128_000  # the highest output cap of the vendors' models
_GROWTH = 4
_MANY_ITEMS = 20
_COUNTED_OUTPUT = 256  # a lower count of output tokens may be a placeholder


@dataclass(frozen=True)
class Room:
    wanted: int
    least: int  # worth asking with when the budget is tight

    @classmethod
    def after(cls, cut_off: Reply) -> "Room":
        return cls(min(cut_off.room * _GROWTH, MOST_ROOM), min(cut_off.room * 3 // 2, MOST_ROOM))

    def choices(self) -> list[int]:
        halves = (self.wanted >> times for times in range(self.wanted.bit_length()))
        return [*(tokens for tokens in halves if tokens > self.least), self.least]


def lists_many(reply: Reply) -> bool:
    """Whether a reply is long because it has much to report. A model that loops repeats the same few objects."""
    return len(set(re.split(r'\{\s*"', reply.text))) > _MANY_ITEMS


def stopped_short(reply: Reply) -> bool:
    """Whether it was cut off well before its cap, as when prompt and reply fill the context."""
    return _COUNTED_OUTPUT <= reply.tokens.output < reply.room * 0.9
