"""The pull request that a run posts to, and the job that it posts as."""

from dataclasses import dataclass

from quorum_review.config import FailOn
from quorum_review.github.api.client import Client
from quorum_review.github.comments.conversation import Conversation
from quorum_review.github.comments.read import read_conversation
from quorum_review.github.remote.pull_request import Header
from quorum_review.history.records import State


@dataclass(frozen=True)
class Target:
    client: Client
    header: Header
    name: str = ""  # the `name` input, which gives a job its own summary, threads and status
    rules_commit: str = ""  # the base branch's tip, for links to rules
    ends_gate: bool = False  # the run was told `fail_on: never`, which is more than having no `fail_on`

    def fail_on(self, own: FailOn, state: State) -> FailOn:
        """What the summary judges by. A run with no `fail_on` of its own goes by that of the last run to have one."""
        return state.fail_on if own == "never" and not self.ends_gate else own

    def read(self, *, reactions: bool = True) -> Conversation:
        return read_conversation(self.client, self.header.number, name=self.name, reactions=reactions)
