"""Holding the vote on one finding."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from quorum_review.ensemble.anchor import without_gutter
from quorum_review.ensemble.claim import code_around, describe_claim
from quorum_review.ensemble.schemas import VerifierReply
from quorum_review.ensemble.suggestion import tidy
from quorum_review.ensemble.tally import tally
from quorum_review.ensemble.worker import describe_purpose
from quorum_review.findings import Ballot, Finding, Vote
from quorum_review.job import Job
from quorum_review.masking import Mask
from quorum_review.models.call import Failure, Model, Request
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.patterns import secret_values
from quorum_review.scope.context import shown_path
from quorum_review.scope.lookup import MOST_NEEDS, Lookup
from quorum_review.scope.survey import Scope, survey, with_callers
from quorum_review.text import clip, squash

LOOKUP_TURNS = 2
_MOST_FILES_NAMED = 30
_LONGEST_REASON = 600
_LONGEST_OBJECTION = 2000


@dataclass(frozen=True)
class _Case:
    finding: Finding
    text: str  # the prompt
    code: str  # the part of it that evidence may quote
    lookup: Lookup | None


def hold_vote(job: Job, scope: Scope, finding: Finding, objections: Sequence[str] = ()) -> tuple[Vote, list[Failure]]:
    """Ask for only as many votes as could end it. A vote that fails is replaced, up to `max_votes` times."""
    if finding.place.path not in scope.keys or not job.models.lineup.verifiers:
        return Vote("failed"), []
    voting, case = job.config.voting(finding.group), _case(job, scope, finding, objections)
    order = _order(job.models.lineup.verifiers, finding.support.families)
    ballots: list[Ballot] = []
    failures: list[Failure] = []
    while (count := tally([b.verdict for b in ballots], voting.strategy, voting.k, voting.max_votes)).wanted:
        usable = [model for model in order if model not in {f.model for f in failures if f.kind == "unavailable"}]
        stopped = any(failure.kind not in ("red_flag", "unavailable") for failure in failures)
        if stopped or not usable or len(failures) >= voting.max_votes:
            break
        first = len(ballots) + len(failures)
        seats = [(number, usable[number % len(usable)]) for number in range(first, first + count.wanted)]
        results = in_parallel(lambda seat: _ballot(job, case, *seat), seats)
        ballots += [result for result in results if isinstance(result, Ballot)]
        failures += [result for result in results if isinstance(result, Failure)]
    vote = Vote(count.winner or ("failed" if count.wanted else "undecided"), tuple(ballots))
    job.trace.write("vote", place=finding.place, title=finding.title, outcome=vote.outcome, ballots=ballots)
    return vote, failures


def reconsider(job: Job, finding: Finding, objections: Sequence[str]) -> Vote:
    """Vote again on a posted finding, with what people said against it."""
    scope = survey(job.change, job.rulebook, job.config, job.rules_from)
    if job.config.context and finding.place.path in scope.keys:
        scope, _, _ = with_callers(scope, [scope.view(finding.place.path)])
    return hold_vote(job, scope, finding, objections)[0]


def _order(models: Sequence[Model], raised_by: Sequence[str]) -> list[Model]:
    """Families take turns, starting with those that did not raise the finding."""
    families = sorted(dict.fromkeys(model.family for model in models), key=lambda family: family in raised_by)
    rounds = zip_longest(*([model for model in models if model.family == family] for family in families))
    return [model for models_in_round in rounds for model in models_in_round if model]


def _case(job: Job, scope: Scope, finding: Finding, objections: Sequence[str]) -> _Case:
    code = code_around(finding, scope)
    others = [shown_path(path) for path in scope.keys if path != finding.place.path][:_MOST_FILES_NAMED]
    parts = [describe_purpose(scope.change) + data_block("code", code)]
    parts += [data_block("other_changed_files", "\n".join(others))] if others else []
    parts.append(describe_claim(finding, job.rulebook))
    for objection in objections:
        mask = Mask().including(secret_values(job.rulebook.secrets, "", objection))
        parts.append(data_block("objection", clip(mask(objection), _LONGEST_OBJECTION)))
    lookup = Lookup(scope.change.head, job.rulebook, [finding.place.path]) if job.config.context else None
    return _Case(finding, "\n".join(parts), code, lookup)


def _ballot(job: Job, case: _Case, number: int, model: Model) -> Ballot | Failure:
    framings = prompt("verifier_framings").split("\n")
    needs = prompt("verifier_needs", most=MOST_NEEDS) if case.lookup else "always empty; nothing more can be read."
    system = prompt("verifier", framing=framings[number % len(framings)], language=job.config.language, needs=needs)
    text, code, turn = case.text, case.code, 0
    while True:
        lookup = case.lookup if turn < LOOKUP_TURNS else None
        last_word = "\nNothing more can be read. Give your verdict." if turn == LOOKUP_TURNS else ""
        request = Request(
            "verifier",
            f"v{number}",
            model,
            system,
            text + last_word,
            VerifierReply,
            max_output_tokens=4000,
            check=partial(_red_flag, code=code, may_ask=lookup is not None),
            attempts=1,
            # Most verifiers answer at once. Only one that has asked already is likely to be called again.
            cached_prefix=len(text) if turn and lookup else 0,
        )
        result = job.models.ask(request)
        if isinstance(result, Failure):
            return result
        reply = result.value
        if not (reply.needs and lookup):
            reason, evidence = clip(reply.reason.strip(), _LONGEST_REASON), clip(reply.evidence, _LONGEST_REASON)
            return Ballot(reply.verdict, reason, evidence if _quotes(evidence, code) else "", str(model), model.family)
        found = lookup.read(reply.needs)
        job.trace.write("context", place=case.finding.place, seat=request.seat, needs=reply.needs, answer=found)
        text, code, turn = f"{text}\n{data_block('requested_code', found)}", f"{code}\n{found}", turn + 1


def _quotes(evidence: str, code: str) -> bool:
    """Whether every line of the evidence is in the code. The lines may come from several places."""
    shown = squash(without_gutter(code))
    lines = [line for line in tidy(evidence).strip("`").split("\n") if any(character.isalnum() for character in line)]
    return bool(lines) and all(squash(line) in shown or squash(without_gutter(line)) in shown for line in lines)


def _red_flag(reply: VerifierReply, code: str, may_ask: bool) -> str | None:
    if reply.verdict == "REFUTED" and not (may_ask and reply.needs) and not _quotes(reply.evidence, code):
        return "it refutes the finding without quoting the code"
    return None
