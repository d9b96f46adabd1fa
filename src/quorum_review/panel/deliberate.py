"""`deliberate`: rounds of four artifacts and the lead's cross-checks, then an answer from the ledger."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from quorum_review.errors import UsageError
from quorum_review.job import Job
from quorum_review.models.types import Answer, Model, Request
from quorum_review.panel import signals
from quorum_review.panel.ledger import (
    ARTIFACTS,
    CROSSINGS,
    MOST_NEW_CLAIMS,
    ROLES,
    TRANSITIONS,
    Artifact,
    Ledger,
    Role,
    add_artifact,
    add_check,
    add_decision,
    check_id,
    cited,
)
from quorum_review.panel.material import MOST_NEEDS, Material, blocks, joined
from quorum_review.panel.plan import MOST_LOOKUP_TOKENS, TYPICAL_LOOKUP_TOKENS, Call, Plan, priced
from quorum_review.panel.schemas import ArtifactReply, ClosingReply, Confidence, DriftReply, LeadReply, SubjectReply
from quorum_review.panel.signals import Round
from quorum_review.panel.sitting import ATTEMPTS, MOST_CALLS, PanelRun, RunSummary, request, seating, value_of
from quorum_review.panel.statements import distinct, tidy
from quorum_review.prompts import prompt
from quorum_review.text import clip, estimate_tokens

DEFAULT_ROUNDS = 8
_ROOM_FOR_A_ROUND = (len(ROLES) + 3) * ATTEMPTS  # with its lead, a drift check and the closing call
_LONGEST_ARTIFACT = 3000
_MOST_DECISIONS = 3  # in one round
_MOST_STEPS = 5
_MOST_FURTHER_NEEDS = 3
# For estimates.
_TYPICAL_ROUNDS = 2
_ARTIFACTS_TOKENS = 2000  # each role's latest
_ENTRIES_TOKENS = 600  # what a round adds to the ledger

Ending = Literal["signals", "rounds", "calls", "halted"]


@dataclass(frozen=True)
class Closing:
    answer: str = ""
    rests_on: tuple[str, ...] = ()
    next_steps: tuple[tuple[str, str], ...] = ()  # a claim's id, and what to do about it


@dataclass(frozen=True)
class Deliberation:
    question: str
    subject: str  # the question as the statement that was tested
    ledger: Ledger
    rounds: tuple[Round, ...]
    ending: Ending
    closing: Closing
    conduct: RunSummary
    material: str = ""  # what the roles were shown of the question and the repository

    @property
    def provisional(self) -> bool:
        return self.conduct.cut_short or self.ending == "calls" or not self.closing.answer

    @property
    def confidence(self) -> Confidence:
        return signals.confidence(self.ledger, self.rounds, provisional=self.provisional)


def deliberate(
    job: Job,
    question: str,
    *,
    stress: bool = False,
    most_rounds: int = DEFAULT_ROUNDS,
    after_round: Callable[[Ledger], None] = lambda ledger: None,
) -> Deliberation:
    material = _material(job, question, most_rounds)
    table = _Table(job, PanelRun(job), material)
    while not (ending := table.ending(most_rounds, stress=stress)):
        table.hold_round(stress=stress)
        if table.rounds:
            after_round(table.ledger)
    closing = table.close()
    conduct = table.sitting.conduct()
    rounds = tuple(table.rounds)
    return Deliberation(material.question, table.subject, table.ledger, rounds, ending, closing, conduct, table.read)


def plan_deliberation(job: Job, question: str, *, stress: bool = False, most_rounds: int = DEFAULT_ROUNDS) -> Plan:
    material, models = _material(job, question, most_rounds), seating(job)
    opening, listing = estimate_tokens(material.opening()), material.listing()

    def calls(rounds: int, lookups: int, further: int) -> tuple[int, list[Call]]:
        """How many of these rounds fit in the limit on calls, and the calls."""
        made, held = [Call(models[0], opening + estimate_tokens(listing))], 0
        while held < rounds and MOST_CALLS - len(made) >= _ROOM_FOR_A_ROUND:
            shown = opening + (lookups + further * bool(held)) * bool(listing) + held * _ENTRIES_TOKENS
            made += _round_calls(models, held + 1, shown, stress=stress)
            held += 1
        return held, [*made, Call(models[0], held * _ENTRIES_TOKENS)]

    usual = signals.STRESS_ROUNDS[-1] if stress else _TYPICAL_ROUNDS
    usual, typical = calls(min(usual, most_rounds), TYPICAL_LOOKUP_TOKENS, 0)
    most, longest = calls(most_rounds, MOST_LOOKUP_TOKENS, MOST_LOOKUP_TOKENS)
    steps = [
        "One call restates the question.",
        f"Then {len(ROLES)} roles test it and one checks their work, in each round: typically {usual}, at most {most}.",
        "One call writes the answer.",
    ]
    return priced(job, "deliberate", material.question, steps, typical, longest)


def _round_calls(models: Sequence[Model], number: int, shown: int, *, stress: bool) -> list[Call]:
    seats = {role: models[place % len(models)] for place, role in enumerate(ROLES)}
    present = [role for role in ROLES if role != signals.sits_out(number, stress=stress)]
    return [
        *(Call(seats[role], shown + _ARTIFACTS_TOKENS * (number > 1)) for role in present),
        Call(seats[signals.lead_of(number)], shown + _ARTIFACTS_TOKENS),
        *[Call(models[number % len(models)], _ARTIFACTS_TOKENS)] * signals.checks_drift(number),
    ]


def _material(job: Job, question: str, most_rounds: int) -> Material:
    if most_rounds < 1:
        raise UsageError("--rounds must be 1 or more")
    return Material(job, question)


def closing_from(reply: ClosingReply, ledger: Ledger) -> Closing | None:
    """None if the answer cites no claim, or anything outside the ledger. A step for no claim in it is dropped."""
    ids = [claim.id for claim in ledger.claims]
    rests_on, others = cited(reply.rests_on, ids)
    _, unknown = cited(others, [*(check.id for check in ledger.checks), *(ruling.id for ruling in ledger.decisions)])
    if unknown or not rests_on or not reply.answer.strip():
        return None
    steps = [(claim, tidy(step.action)) for step in reply.next_steps for claim in cited([step.claim], ids)[0]]
    return Closing(tidy(reply.answer), rests_on, tuple(step for step in steps if step[1])[:_MOST_STEPS])


class _Table:
    """A deliberation under way. It opens by framing the question."""

    def __init__(self, job: Job, sitting: PanelRun, material: Material) -> None:
        self.sitting, self.ledger = sitting, Ledger()
        self.rounds: list[Round] = []
        self._job, self._material = job, material
        self._further: tuple[str, ...] = ()  # what leads asked to read, the latest first
        self._more_to_read = False  # whether the last lead asked for something new
        opening = material.opening()
        system = self._system("subject", most_needs=MOST_NEEDS)
        framed = sitting.ask(
            request("subject", sitting.model(0), system, SubjectReply, joined(opening, material.listing()))
        )
        self.subject, self._needs = (tidy(framed.subject), framed.needs[:MOST_NEEDS]) if framed else ("", [])
        self._asked = blocks(question=material.question, subject=self.subject)
        self.read = joined(opening, material.code(self._needs))
        self._shown = joined(self.read, blocks(subject=self.subject))

    def ending(self, most_rounds: int, *, stress: bool) -> Ending | None:
        if self.sitting.halted:
            return "halted"
        if signals.may_stop(self.ledger, self.rounds, stress=stress, more_to_read=self._more_to_read):
            return "signals"
        if len(self.rounds) >= most_rounds:
            return "rounds"
        if self.sitting.calls_left < _ROOM_FOR_A_ROUND:
            self.sitting.note(f"Another round could pass the limit of {MOST_CALLS} calls.")
            return "calls"
        return None

    def hold_round(self, *, stress: bool) -> None:
        number = len(self.rounds) + 1
        absent = signals.sits_out(number, stress=stress)
        if not self._gather(number, [role for role in ROLES if role != absent]):
            self.sitting.halt(f"No role produced an artifact in round {number}.")
            return
        lead, drift = self._cross(number)
        role = signals.lead_of(number) if lead else None
        held = Round(number, role, absent, *((drift.drifted, tidy(drift.reason)) if drift else ()))
        self.rounds.append(held)
        self._job.trace.write(
            "panel_round",
            panel="deliberate",
            round=held,
            rejected=[entry for entry in self.ledger.rejected if entry.round == number],
            signals=signals.stop_signals(self.ledger, self.rounds),
        )

    def close(self) -> Closing:
        if len(self.ledger.having("pending")) == len(self.ledger.claims):
            return Closing()
        shown = joined(self._asked, _entries(self.ledger))
        reply = self.sitting.ask(
            request("closing", self.sitting.model(0), self._system("closing"), ClosingReply, shown)
        )
        closing = closing_from(reply, self.ledger) if reply else None
        if reply and not closing:
            self.sitting.note("The closing answer was discarded: it did not rest on the ledger's claims.")
        return closing or Closing()

    def _gather(self, number: int, roles: Sequence[Role]) -> bool:
        """The first wave: each role's artifact. Whether there was any."""
        turn = self._turn(number, f"This is round {number}. Write your artifact.")
        requests = [
            request(role, self._model(role), self._charge(role), ArtifactReply, self._shown, turn) for role in roles
        ]
        before = self.ledger
        for role, result in zip(roles, self.sitting.wave(requests), strict=True):
            if isinstance(result, Answer) and (text := clip(result.value.artifact.strip(), _LONGEST_ARTIFACT)):
                reply = result.value
                evidence = self._material.grounds(reply.evidence)
                artifact = Artifact(number, role, text, reply.position, evidence, str(result.model))
                self.ledger = add_artifact(self.ledger, artifact, reply.claims)
        return self.ledger is not before

    def _cross(self, number: int) -> tuple[LeadReply | None, DriftReply | None]:
        """The second wave: the lead's checks and decisions and, from the next seat's model, the drift check."""
        role = signals.lead_of(number)
        ids = ", ".join(f"{crossing} is {check_id(number, crossing)}" for crossing in CROSSINGS)
        turn = self._turn(number, f"You are {role}, and lead round {number}. Check ids: {ids}.")
        legal = "; ".join(f"{status} to {', '.join(after)}" for status, after in TRANSITIONS.items() if after)
        system = self._system("lead", transitions=legal, most_decisions=_MOST_DECISIONS)
        requests: list[Request[Any]] = [request("lead", self._model(role), system, LeadReply, self._shown, turn)]
        if signals.checks_drift(number):
            shown = joined(self._asked, _artifacts(self.ledger))
            requests.append(request("drift", self.sitting.model(number), self._system("drift"), DriftReply, shown))
        results = self.sitting.wave(requests)
        if lead := value_of(results[0], LeadReply):
            for crossing in CROSSINGS:
                self.ledger = add_check(self.ledger, number, crossing, getattr(lead, crossing))
            for decision in lead.decisions[:_MOST_DECISIONS]:
                self.ledger = add_decision(self.ledger, number, decision)
            wanted = [need for need in lead.needs if need not in self._needs]
            before, self._further = self._further, distinct([*wanted, *self._further])[:_MOST_FURTHER_NEEDS]
            self._more_to_read = not set(self._further) <= set(before)
        return lead, value_of(results[-1], DriftReply)

    def _turn(self, number: int, task: str) -> str:
        rejected = (f"{entry.entry}: {entry.why}" for entry in self.ledger.rejected if entry.round >= number - 1)
        drift = next((past.drift_reason for past in self.rounds[-1:] if past.drifted), "")
        corrections = blocks(rejected_entries="\n".join(rejected), drift_to_correct=drift)
        if (further := self._material.code(self._further)) not in self.read:
            self.read = joined(self.read, further)
        return joined(further, _entries(self.ledger), _artifacts(self.ledger), corrections, task)

    def _model(self, role: Role) -> Model:
        return self.sitting.model(ROLES.index(role))

    def _charge(self, role: Role) -> str:
        duty = prompt(f"deliberate_{ARTIFACTS[role]}")
        return self._system("role", role=role, duty=duty, most_claims=MOST_NEW_CLAIMS)

    def _system(self, name: str, **values: object) -> str:
        return prompt(f"deliberate_{name}", language=self._job.config.language, forms=prompt("needs"), **values)


def _entries(ledger: Ledger) -> str:
    return blocks(
        claims="\n".join(f"{c.id} [{c.status}] {c.text} Test: {c.test}" for c in ledger.claims),
        checks="\n".join(
            f"{c.id} {c.result}{''.join(f', {m.claim} to {m.after}' for m in c.moves)}: {c.reason}"
            for c in ledger.checks
            if c.result != "NOT_APPLICABLE"
        ),
        decisions="\n".join(f"{d.id} ({', '.join(d.claims + d.checks)}) {d.text}" for d in ledger.decisions),
    )


def _artifacts(ledger: Ledger) -> str:
    """Each role's latest. Positions are left out, so that agreement is not copied."""
    latest = {artifact.role: artifact for artifact in ledger.artifacts}.values()
    texts = ("\n".join([f"## {a.id}", a.text, *(f"Evidence: {ground}" for ground in a.evidence)]) for a in latest)
    return blocks(artifacts=joined(*texts))
