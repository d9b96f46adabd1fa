"""Reading a coding agent's answer, and checking it against the code as it is now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from quorum_review.ensemble.observe.from_model import path_named
from quorum_review.ensemble.schemas import RawCitedFinding
from quorum_review.ensemble.workers.investigator import with_citations
from quorum_review.ensemble.workers.worker import observed
from quorum_review.errors import UsageError
from quorum_review.findings import AGENT, AGENT_FAMILY, Observation
from quorum_review.history.ids import record_named, short_id
from quorum_review.history.records import Amendments, Record, digest
from quorum_review.history.relocate import FindingLocator
from quorum_review.job import Job
from quorum_review.limits import MAX_REPLY_BYTES
from quorum_review.local.store import GivenTask
from quorum_review.scope.lookup.requests import Lookup
from quorum_review.scope.survey import Scope
from quorum_review.text import clip, decode_saved

_MOST_PROBLEMS = 5


class _AgentFinding(RawCitedFinding):
    group: str = ""
    end_line: int = 0


class _AgentReply(BaseModel):
    findings: list[_AgentFinding]
    mended: list[str] = []
    still_there: list[str] = []


class BadAnswer(Exception):
    """Nothing in the answer counts. The text is a clause that says why."""


@dataclass(frozen=True)
class Answer:
    observations: tuple[Observation, ...]
    keys: frozenset[str]  # of the code that it counts for
    amendments: Amendments
    discarded: tuple[tuple[str, str], ...]  # the title of each unfounded finding, and the reason
    is_stale: bool  # whether any file has changed since the task showed it
    left_out: tuple[tuple[str, str], ...]  # the title and path of each finding whose code this run does not see


def file_digest(scope: Scope, path: str) -> str:
    return digest(repr(scope.files.get(path)))


def read_answer(path: Path, task: GivenTask, job: Job, records: Sequence[Record], locator: FindingLocator) -> Answer:
    """`records` are at their present places."""
    reply, scope = _parse(path), job.scope
    edited = {path for path, shown in task.files.items() if shown != file_digest(scope, path)}
    shard = tuple(scope.view(path) for path in task.files if path in scope.keys)
    lookup = Lookup.around(scope.change, job.rulebook, job.config.ignore, list(task.files))
    observations, discarded, left_out = [], [], []
    for raw in reply.findings:
        seen = observed(job, raw, AGENT, AGENT_FAMILY, shard)
        seen = seen if isinstance(seen, str) else with_citations(job, seen, raw.outside, shard, lookup)
        named = path_named(raw, shard) or raw.path
        if not isinstance(seen, str):
            observations.append(seen)
        elif edited.intersection([named, *(cited.path for cited in raw.outside)]):
            left_out.append((clip(raw.title, 100), named))  # the quote may have been true when it was written
        else:
            discarded.append((clip(raw.title, 100), seen))
    if discarded and not observations:
        reasons = "; ".join(f'"{title}": {reason}' for title, reason in discarded[:_MOST_PROBLEMS])
        raise BadAnswer(f"every finding in it was thrown away ({reasons}). Copy each quote exactly from its file")
    listed = [record for record in records if record.id in task.findings]
    _check_still_there(_named(reply.still_there, listed), observations, edited)
    read_again = {path for _, path in left_out}
    keys = frozenset(key for path, own in task.keys.items() if path not in read_again for key in own)
    mended = [record for record in _named(reply.mended, listed) if record not in _named(reply.still_there, listed)]
    amendments = _as_mended(mended, task, edited, locator)
    return Answer(tuple(observations), keys, amendments, tuple(discarded), bool(edited), tuple(left_out))


def _parse(path: Path) -> _AgentReply:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_REPLY_BYTES + 1)
    except OSError as error:
        raise BadAnswer(f"it cannot be read ({error.strerror})") from None
    if len(data) > MAX_REPLY_BYTES:
        raise BadAnswer(f"it is over {MAX_REPLY_BYTES:,} bytes")
    try:
        return _AgentReply.model_validate_json(decode_saved(data))
    except ValidationError as error:
        problems = (f"{'.'.join(map(str, e['loc'])) or 'the file'}: {e['msg']}" for e in error.errors())
        listed = "; ".join(list(problems)[:_MOST_PROBLEMS])
        raise BadAnswer(f'it must be one JSON object, {{"findings": [...]}}, as in the task ({listed})') from None


def _named(ids: Sequence[str], listed: Sequence[Record]) -> list[Record]:
    try:
        return [record_named(typed, listed) for typed in ids]
    except UsageError:
        known = ", ".join(map(short_id, listed)) or "none"
        raise BadAnswer(f"`mended` and `still_there` take only the ids of the task's open findings ({known})") from None


def _check_still_there(records: Sequence[Record], observations: Sequence[Observation], edited: set[str]) -> None:
    """A finding whose line is gone would count as fixed, so it needs a new line."""
    titles = {seen.title for seen in observations}
    for record in records:
        if record.gone and record.fate == "fixed" and record.title not in titles and record.spots[0].path not in edited:
            raise BadAnswer(
                f"the line of {short_id(record)} was edited. As the problem is still there, put it in `findings` "
                "with the same title and its present line"
            )


def _as_mended(records: Sequence[Record], task: GivenTask, edited: set[str], locator: FindingLocator) -> Amendments:
    """Each stays mended while the edits around it stay, and those in the task's files if none is around it."""
    changes: dict[str, Mapping[str, Any]] = {}
    for record in records:
        context = locator.context(record)
        files = tuple(task.files) if context == record.stood_in else ()
        if not record.gone and context == task.findings[record.id] and edited.isdisjoint(files):
            changes[record.id] = {"mended_in": locator.context(record, files), "mended_by": files}
    return changes
