"""What one seat made of one shard, and reading a shard in parts when it cannot be read whole."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from quorum_review.ensemble.workers.assign import Assignment
from quorum_review.findings import Observation
from quorum_review.job import Job
from quorum_review.models.types import Failure, Model
from quorum_review.parallel import in_parallel
from quorum_review.scope.change import Change
from quorum_review.scope.shards import Shard, halve


@dataclass(frozen=True)
class Discard:
    """A finding that was thrown away as unfounded."""

    path: str
    evidence: str
    reason: str


@dataclass(frozen=True)
class Reading:
    """What one worker or investigator made of one shard."""

    assignment: Assignment
    model: Model  # the one last asked: another than the assignment's if that one was unavailable
    observations: tuple[Observation, ...] = ()
    missed: frozenset[str] = frozenset()  # files of the shard that it did not read in full
    failures: tuple[Failure, ...] = ()  # those that it got around as well
    answered: bool = False
    seconds: float = 0.0
    discarded: tuple[Discard, ...] = ()


ReadWhole = Callable[[Job, Change, Assignment, Shard], Reading]


def read_in_parts(
    read_whole: ReadWhole, job: Job, change: Change, assignment: Assignment, shard: Shard, splits_left: int
) -> Reading:
    """A shard that is too large is read in halves. So is one that is refused, until only the file to blame is lost."""
    whole = read_whole(job, change, assignment, shard)
    if whole.answered:
        return whole
    too_large = whole.failures[-1].kind == "overflow" and splits_left > 0
    refused = any(failure.kind == "refused" for failure in whole.failures)
    if refused and (change.title or change.description or change.issues):  # these may be what trips a filter
        bare = replace(change, title="", description="", issues=())
        return read_in_parts(read_whole, job, bare, assignment, shard, splits_left)
    halves = halve(shard) if too_large or (refused and len(shard) > 1) else None
    if halves is None:
        return whole
    job.trace.write("split", worker=assignment.name, files=[view.path for view in shard])
    seat = replace(assignment, model=whole.model) if too_large else assignment
    first, second = in_parallel(
        lambda half: read_in_parts(read_whole, job, change, seat, half, splits_left - too_large), halves
    )
    failures = second.failures + first.failures if first.missed else first.failures + second.failures
    return Reading(
        assignment,
        (first if first.answered else second).model,
        first.observations + second.observations,
        first.missed | second.missed,
        whole.failures[:-1] + failures,  # the last is why a file was missed, if one was
        first.answered or second.answered,
        max(first.seconds, second.seconds),
        first.discarded + second.discarded,
    )
