"""Holding the vote on one finding, and counting it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from quorum_review.config import Strategy
from quorum_review.ensemble.background import describe_background
from quorum_review.ensemble.lookup_rounds import LookupLimits, ask_with_lookups
from quorum_review.ensemble.merge.apply_edits import is_protected
from quorum_review.ensemble.observe.anchor import without_gutter
from quorum_review.ensemble.observe.suggestion import tidy
from quorum_review.ensemble.schemas import VerifierReply
from quorum_review.ensemble.voting.claim import code_around, describe_claim
from quorum_review.findings import Ballot, Finding, Verdict, Vote
from quorum_review.job import Job
from quorum_review.models.types import Failure, Model, Request
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.scope.lookup.requests import BEFORE, MOST_NEEDS, Lookup
from quorum_review.scope.survey import Scope, with_callers
from quorum_review.scope.view.file_view import shown_path
from quorum_review.text import clip, squash

LOOKUP_TURNS = 2
_MOST_FILES_NAMED = 30
_LONGEST_REASON = 600
_LONGEST_OBJECTION = 2000
_AROUND_CITED = 12  # lines


@dataclass(frozen=True)
class Tally:
    winner: Verdict | None = None
    wanted: int = 0  # the fewest further votes that could give a winner; 0 once the vote is over


def tally(votes: Sequence[Verdict], strategy: Strategy, k: int, max_votes: int) -> Tally:
    """`ahead-by-k` is won by a lead of k, `majority` by over half of `max_votes`, `unanimous` by k votes to none."""
    counts = Counter(votes).most_common()
    first, second = ([count for _, count in counts] + [0, 0])[:2]
    k = min(k, max_votes)
    if strategy == "unanimous" and second:
        return Tally()
    missing = max_votes // 2 + 1 - first if strategy == "majority" else k - (first - second)
    if missing <= 0:
        return Tally(counts[0][0])
    return Tally(wanted=missing if len(votes) + missing <= max_votes else 0)


@dataclass(frozen=True)
class _Case:
    finding: Finding
    text: str  # the prompt
    code: str  # the part of it that evidence may quote
    lookup: Lookup | None


def hold_vote(
    job: Job, scope: Scope, finding: Finding, objections: Sequence[str] = (), *, edited_since: bool = False
) -> tuple[Vote, list[Failure]]:
    """Ask for only as many votes as could end it. An unusable reply is replaced, up to `max_votes` times."""
    if finding.place.path not in scope.keys or not job.models.lineup.verifiers:
        return Vote("failed"), []
    voting, case = job.config.voting(finding.group), _case(job, scope, finding, objections, edited_since)
    order = _order(job.models.lineup.verifiers, finding.support.families)
    ballots: list[Ballot] = []
    failures: list[Failure] = []
    while (count := tally([b.verdict for b in ballots], voting.strategy, voting.k, voting.max_votes)).wanted:
        if any(failure.kind != "red_flag" for failure in failures) or len(failures) >= voting.max_votes:
            break
        first = len(ballots) + len(failures)
        seats = [(number, order[number % len(order)]) for number in range(first, first + count.wanted)]
        results = in_parallel(lambda seat: _ballot(job, case, *seat), seats)
        ballots += [result for result in results if isinstance(result, Ballot)]
        failures += [result for result in results if isinstance(result, Failure)]
    vote = Vote(count.winner or ("failed" if count.wanted else "undecided"), tuple(ballots))
    job.trace.write("vote", place=finding.place, title=finding.title, outcome=vote.outcome, ballots=ballots)
    return vote, failures


def reconsider(job: Job, finding: Finding, objections: Sequence[str]) -> Vote:
    """Vote again on a posted finding, with what people said against it."""
    return hold_vote(job, _scope_for(job, [finding]), finding, objections)[0]


def recheck(job: Job, findings: Sequence[Finding]) -> list[Vote]:
    """Have verifiers judge earlier findings on the code as it is now. REFUTED means that the problem is gone."""
    if not findings:
        return []
    scope = _scope_for(job, findings)
    return [vote for vote, _ in hold_votes(job, scope, findings, edited_since=True)]


def hold_votes(
    job: Job, scope: Scope, findings: Sequence[Finding], *, edited_since: bool = False
) -> list[tuple[Vote, list[Failure]]]:
    at_once = job.models.calls_at_once
    return in_parallel(lambda finding: hold_vote(job, scope, finding, edited_since=edited_since), findings, at_once)


def _scope_for(job: Job, findings: Sequence[Finding]) -> Scope:
    scope = job.scope
    paths = [path for path in dict.fromkeys(finding.place.path for finding in findings) if path in scope.keys]
    return with_callers(scope, list(map(scope.view, paths)))[0] if job.config.context and paths else scope


def _order(models: Sequence[Model], raised_by: Sequence[str]) -> list[Model]:
    """Families take turns, starting with those that did not raise the finding."""
    families = sorted(dict.fromkeys(model.family for model in models), key=lambda family: family in raised_by)
    rounds = zip_longest(*([model for model in models if model.family == family] for family in families))
    return [model for models_in_round in rounds for model in models_in_round if model]


def _case(job: Job, scope: Scope, finding: Finding, objections: Sequence[str], edited_since: bool) -> _Case:
    paths = [finding.place.path]
    lookup = Lookup.around(scope.change, job.rulebook, job.config.ignore, paths) if job.config.context else None
    code = code_around(finding, scope)
    # An edit may have mended one place of a finding and not the others, or moved the code that it cites.
    elsewhere = [*finding.outside, *(place for place in finding.also if edited_since and place.side == "RIGHT")]
    if lookup and elsewhere:
        reach = _AROUND_CITED * (3 if edited_since else 1)
        ranges = [
            f"{BEFORE * (place.side == 'LEFT')}{place.path}:{max(place.line - reach, 1)}-{place.end_line + reach}"
            for place in elsewhere
        ]
        code += f"\n\n{lookup.read(ranges, 2 * MOST_NEEDS)}"
    others = [shown_path(path) for path in scope.keys if path != finding.place.path][:_MOST_FILES_NAMED]
    # A note must not refute a protected finding, nor make an earlier one pass for fixed.
    with_notes = not (edited_since or is_protected(finding, job.config.fail_on))
    parts = [describe_background(job, scope.change, paths, with_notes=with_notes) + data_block("code", code)]
    parts += [data_block("other_changed_files", "\n".join(others))] if others else []
    parts.append(describe_claim(finding, job.rulebook))
    for objection in objections:
        mask = secret_mask(job.rulebook.secrets, "", objection)
        parts.append(data_block("objection", clip(mask(objection), _LONGEST_OBJECTION)))
    parts += [prompt("recheck")] if edited_since else []
    return _Case(finding, "\n".join(parts), code, lookup)


def _ballot(job: Job, case: _Case, number: int, model: Model) -> Ballot | Failure:
    framings = prompt("verifier_framings").split("\n")
    needs = "always empty; nothing more can be read."
    if case.lookup:
        needs = prompt("verifier_needs", most=MOST_NEEDS, forms=prompt("needs"))
    system = prompt("verifier", framing=framings[number % len(framings)], language=job.config.language, needs=needs)
    request = Request("verifier", f"v{number}", model, system, case.text, VerifierReply, 4000, attempts=1)
    limits = LookupLimits(case.lookup, LOOKUP_TURNS, MOST_NEEDS, usually_asks=False)
    looked_up = ask_with_lookups(
        job,
        request,
        limits,
        stand_ins=job.models.lineup.verifiers,
        place=case.finding.place,
        check=lambda reply, read: _red_flag(reply, case.code + read),
    )
    if isinstance(looked_up.result, Failure):
        return looked_up.result
    reply, model = looked_up.result.value, looked_up.result.model
    reason, evidence = clip(reply.reason.strip(), _LONGEST_REASON), clip(reply.evidence, _LONGEST_REASON)
    quoted = _quotes(evidence, case.code + looked_up.read)
    return Ballot(reply.verdict, reason, evidence if quoted else "", str(model), model.family)


def _quotes(evidence: str, code: str) -> bool:
    """Whether every line of the evidence is in the code. The lines may come from several places."""
    shown = squash(without_gutter(code))
    lines = [line for line in tidy(evidence).strip("`").split("\n") if any(character.isalnum() for character in line)]
    return bool(lines) and all(squash(line) in shown or squash(without_gutter(line)) in shown for line in lines)


def _red_flag(reply: VerifierReply, code: str) -> str | None:
    if reply.verdict == "REFUTED" and not _quotes(reply.evidence, code):
        return "it refutes the finding without quoting the code"
    return None
