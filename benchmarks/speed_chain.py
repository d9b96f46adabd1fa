"""The longest chain of model calls in a default review: worked out from the code, and seen with scripted models."""

from itertools import count, cycle, product
from typing import get_args

from speed_changes import DEFECT, marker_of, path_of, pull_request
from speed_reviews import run_action
from speed_tools import expect

from quorum_review.config import Voting
from quorum_review.ensemble.voting.ballots import LOOKUP_TURNS, tally
from quorum_review.ensemble.workers import investigator, worker
from quorum_review.findings import Verdict
from support.github_server import GitHubServer
from support.model_server import ModelServer, error

_CALL_SECONDS = 0.5
_FILES, _FILES_THAT_FIT = 40, 7  # so that a shard is halved three times
_SPLIT_VOTE = ("CONFIRMED", "PLAUSIBLE", "CONFIRMED", "REFUTED", "PLAUSIBLE")
_FIRST = DEFECT | {"severity": "medium"}
_SECOND = _FIRST | {
    "path": path_of(1),
    "evidence": "rate = rates.get(record.currency)",
    "title": "The currency is not normalised",
    "explanation": "A code in lower case finds no rate.",
}


def calls_in_a_vote():
    voting = Voting()

    def waves(votes):
        wanted = tally(votes, voting.strategy, voting.k, voting.max_votes).wanted
        more = product(get_args(Verdict), repeat=wanted)
        return 1 + max(waves([*votes, *wave]) for wave in more) if wanted else 0

    return waves([]) * (LOOKUP_TURNS + 1)


def most_calls(*, overflow):
    """Reading, the editor, a vote, and a vote on what the editor had grouped with a finding that lost.

    Calls that are sent again after a fault are not counted.
    """
    workers = 1 + worker._MOST_SPLITS * overflow
    investigators = (1 + investigator._MOST_SPLITS * overflow) * (investigator.ROUNDS + 1)
    return max(workers, investigators) + 1 + 2 * calls_in_a_vote()


def longest_chain(folder, scratch, *, overflow):
    """Every model that may look something up does, and every vote splits.

    With `overflow`, the investigator's last round is too long for its model, so it starts again on each half.
    """
    asked, verdicts = count(), cycle(_SPLIT_VOTE)

    def reply(call):
        if call.role == "worker":
            return None
        if call.role == "editor":
            return {"groups": [{"members": [1, 2], "act": 90}]}
        if "Nothing more can be read." not in call.prompt:
            return {"needs": [f"search:question {next(asked)}"]}
        if call.role == "investigator":
            if overflow and marker_of(0) in call.prompt and call.prompt.count("def settle_") > _FILES_THAT_FIT:
                return error(400, "prompt is too long", "context_length_exceeded")
            return {"findings": [found for n, found in enumerate((_FIRST, _SECOND)) if marker_of(n) in call.prompt]}
        return {"verdict": next(verdicts), "evidence": _SECOND["evidence"]}

    with GitHubServer(pull_request(scratch / "repo", _FILES)) as hub, ModelServer(reply, _CALL_SECONDS) as models:
        figures, output, _ = run_action(folder, hub, models, hub.pull.event("opened"), scratch)
    chain = []
    for call in sorted(models.calls, key=lambda call: call.started):
        if not chain or call.started >= chain[-1].started + _CALL_SECONDS:
            chain.append(call)
    expect(chain[-1].role == "verifier", "no vote was held", output)
    return figures | {"calls_seen": len(chain), "calls_worked_out": most_calls(overflow=overflow)}
