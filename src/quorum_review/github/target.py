"""The pull request that a run writes to, and the name that it writes under."""

from dataclasses import dataclass

from quorum_review.github.client import Client
from quorum_review.github.conversation import Conversation, read_conversation
from quorum_review.github.pull import Header


@dataclass(frozen=True)
class Target:
    client: Client
    header: Header
    name: str = ""  # the `name` input, which gives a job its own summary, threads and status
    rules_commit: str = ""  # the base branch's tip, for links to rules

    def read(self, *, reactions: bool = True) -> Conversation:
        return read_conversation(self.client, self.header.number, name=self.name, reactions=reactions)
