"""The investigator reading one shard: it holds every rule, and may look things up in the repository."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

from quorum_review.ensemble.background import describe_background, describe_issues
from quorum_review.ensemble.lookup_rounds import LookupLimits, ask_with_lookups
from quorum_review.ensemble.observe.anchor import find_quote, place_of, quote_forms
from quorum_review.ensemble.schemas import InvestigatorReply, RawCitedFinding, RawQuote
from quorum_review.ensemble.workers.assign import Assignment
from quorum_review.ensemble.workers.reading import Reading, read_in_parts
from quorum_review.ensemble.workers.worker import describe_code, describe_rule, observed, split_discarded, unfounded
from quorum_review.errors import QuorumError
from quorum_review.findings import Observation, Place
from quorum_review.job import Job
from quorum_review.models.types import Answer, Failure, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.change import Change
from quorum_review.scope.lookup.requests import BEFORE, Lookup
from quorum_review.scope.shards import Shard
from quorum_review.scope.view.file_view import shown_path
from quorum_review.text import squash

ROUNDS = 3
NEEDS_A_ROUND = 8
_CONVENTION_CHARACTERS = 24_000
_MOST_CITED = 5
_MOST_SPLITS = 3  # fewer than a worker's, since each part has its own rounds
# Past these shares of the run's budgets or time it stops looking, so that enough is left for the editor and the vote.
_SHARE_OF_BUDGET = 0.7
_SHARE_OF_DEADLINE = 0.5


def rounds_of(job: Job, assignment: Assignment) -> int:
    if not job.config.context:
        return 0
    return ROUNDS if assignment.rounds is None else assignment.rounds


def investigator_request(job: Job, change: Change, assignment: Assignment, shard: Shard) -> Request[InvestigatorReply]:
    needs = "Nothing more can be read, so leave `needs` empty and report only what the shown code proves."
    if rounds := rounds_of(job, assignment):
        needs = prompt("investigator_needs", most=NEEDS_A_ROUND, rounds=rounds, forms=prompt("needs"))
    rules = "\n".join(map(describe_rule, assignment.rules))
    system = prompt("investigator", needs=needs, language=job.config.language, rules=rules)
    conventions = describe_conventions(job, shard)
    text = describe_background(job, change, (view.path for view in shard)) + describe_issues(change)
    text += (f"{data_block('conventions', conventions)}\n" if conventions else "") + describe_code(change, shard)
    return Request("investigator", assignment.name, assignment.model, system, text, InvestigatorReply)


def investigate(job: Job, change: Change, assignment: Assignment, shard: Shard, started: float) -> Reading:
    """`started` is when the run began to ask models, on the monotonic clock."""
    return read_in_parts(partial(_read_whole, started), job, change, assignment, shard, _MOST_SPLITS)


def _read_whole(started: float, job: Job, change: Change, assignment: Assignment, shard: Shard) -> Reading:
    def may_go_on() -> bool:
        usage = job.models.usage()
        return (
            time.monotonic() - started < job.config.deadline_seconds * _SHARE_OF_DEADLINE
            and (usage.list_price_usd or 0) < job.budget_usd * _SHARE_OF_BUDGET
            and usage.input_tokens < job.config.max_input_tokens * _SHARE_OF_BUDGET
        )

    paths = [view.path for view in shard]
    lookup = Lookup.around(change, job.rulebook, job.config.ignore, paths) if job.config.context else None
    looked_up = ask_with_lookups(
        job,
        investigator_request(job, change, assignment, shard),
        LookupLimits(lookup, rounds_of(job, assignment), NEEDS_A_ROUND, usually_asks=True, may_go_on=may_go_on),
        stand_ins=job.models.lineup.verifiers,
        check=lambda reply, read: unfounded(reply.findings, shard, assignment.rules),
    )
    result = looked_up.result
    if isinstance(result, Answer) and result.value.needs and not result.value.findings:
        result = Failure("red_flag", f"{result.model} kept asking to read more and gave no answer.", result.model)
    if isinstance(result, Failure):
        return Reading(assignment, result.model, (), frozenset(paths), (*looked_up.got_around, result))

    def checked(raw: RawCitedFinding) -> Observation | str:
        seen = observed(job, raw, assignment.name, result.model.family, shard)
        return seen if isinstance(seen, str) else with_citations(job, seen, raw.outside, shard, lookup)

    observations, discarded = split_discarded(job, assignment, [(raw, checked(raw)) for raw in result.value.findings])
    return Reading(
        assignment, result.model, observations, frozenset(), looked_up.got_around, True, result.seconds, discarded
    )


def describe_conventions(job: Job, shard: Shard) -> str:
    """The convention files that apply, the most specific first, as far as the room goes."""
    parts, room = [], _CONVENTION_CHARACTERS
    for file in job.rulebook.conventions_for(view.path for view in shard):
        text = _masked(job.rulebook.secrets, file.path, file.text)
        cut = "\n[Cut here for length.]" if len(text) > room else ""
        parts.append(f"### {shown_path(file.path)}\n{text[:room]}{cut}")
        if (room := room - len(parts[-1])) <= 0:
            break
    return "\n\n".join(parts)


@lru_cache(maxsize=64)
def _masked(secrets: tuple[Rule, ...], path: str, text: str) -> str:
    return secret_mask(secrets, path, text)(text).strip()


def with_citations(
    job: Job, seen: Observation, quotes: Sequence[RawQuote], shard: Shard, lookup: Lookup | None
) -> Observation | str:
    """The observation with the places that it cites, or why it is discarded."""
    places = []
    for cited in quotes:
        if not any(character.isalnum() for character in cited.quote):
            continue
        try:
            place = _locate(cited, shard, lookup)
        except QuorumError:
            return "the code that it cites could not be read"
        if place:
            places.append(place)
        elif squash(cited.quote) not in squash(describe_conventions(job, shard)):  # these are read from the base
            return "the code that it cites is not in that file"
    elsewhere = [place for place in dict.fromkeys(places) if not place.overlaps(seen.place)]
    return replace(seen, outside=tuple(elsewhere[:_MOST_CITED]))


def _locate(cited: RawQuote, shard: Shard, lookup: Lookup | None) -> Place | None:
    """In the file as it is or as it was, or else in what was shown of it."""
    path = cited.path.strip().strip("`").removeprefix("./")
    name, _, number = path.rpartition(":")
    path = name if number.replace("-", "").isdigit() else path
    for quote in quote_forms(cited.quote):
        if lookup and (place := lookup.locate(path, quote)):
            return place
    path = path.removeprefix(BEFORE)
    blocks = [block for view in shard if view.path == path for block in view.blocks]
    blocks += [caller.block for view in shard for caller in view.callers if caller.path == path]
    lines = find_quote(blocks, cited.quote, 1)
    return place_of(path, lines) if lines else None
