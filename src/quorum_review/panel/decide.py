"""`decide`: frame a brief, seat members, hold rounds, and have the chair write up the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from quorum_review.config import Effort
from quorum_review.errors import UsageError
from quorum_review.job import Job
from quorum_review.models.types import Answer, Failure, Model
from quorum_review.panel import choice
from quorum_review.panel.choice import LONGEST_OPTION, Count, Round, RoundKind, Stance
from quorum_review.panel.material import MOST_NEEDS, Material, blocks, joined
from quorum_review.panel.plan import MOST_LOOKUP_TOKENS, TYPICAL_LOOKUP_TOKENS, Call, Plan, priced
from quorum_review.panel.schemas import BriefReply, Confidence, RawRole, RecordReply, StanceReply
from quorum_review.panel.sitting import PanelRun, RunSummary, request, seating
from quorum_review.panel.statements import distinct, meant, tidy, wording
from quorum_review.prompts import prompt
from quorum_review.text import estimate_tokens

MOST_OPTIONS = 10
_FEWEST_MEMBERS = 3
_MOST_MEMBERS: dict[Effort, int] = {"low": 3, "medium": 5, "high": 7, "max": 7}
_MOST_POINTS = 5
_TYPICAL_ROUNDS = 3
_STANCE_TOKENS = 150  # what others are shown of one, for estimates
_USUAL_ROLES = (
    RawRole(title="Maintainer", cares_about="How simple the code stays, and what a change of mind would cost."),
    RawRole(title="On-call engineer", cares_about="How it fails in production, and how that is seen and mended."),
    RawRole(title="Product engineer", cares_about="What users get, and how soon."),
)


@dataclass(frozen=True)
class Member:
    name: str
    role: str
    cares_about: str
    model: Model


@dataclass(frozen=True)
class Record:
    """The prose of the ADR."""

    summary: str = ""
    reasons: tuple[str, ...] = ()
    rejected: tuple[tuple[str, str], ...] = ()  # each other option, and why not
    risks: tuple[str, ...] = ()
    follow_ups: tuple[str, ...] = ()


@dataclass(frozen=True)
class Decision:
    question: str
    context: str
    slate: tuple[str, ...]
    members: tuple[Member, ...]  # the chair first
    rounds: tuple[Round, ...]
    count: Count
    record: Record
    conduct: RunSummary
    material: str = ""  # what the members were shown of the question and the repository

    @property
    def converged(self) -> bool:
        return choice.has_converged(self.rounds)

    @property
    def provisional(self) -> bool:
        return self.conduct.cut_short or not self.converged or bool(self.count.tied_with)

    @property
    def confidence(self) -> Confidence:
        return choice.confidence(self.count, provisional=self.provisional)


def decide(job: Job, question: str, options: Sequence[str] = ()) -> Decision:
    material = _material(job, question, options)
    sitting = PanelRun(job)
    given = joined(material.opening(), material.documents())
    slate = choice.widened(material.options)
    brief = _frame(job, sitting, joined(given, _options(slate), material.listing()))
    if len(slate) < 2:
        slate = choice.widened(slate, *brief.options)[:MOST_OPTIONS]
    members = _seat(job, sitting, brief.roles)
    context = tidy(brief.context, 1500)
    read = joined(given, material.code(brief.needs))
    shown = joined(read, blocks(brief=context))

    rounds: list[Round] = []
    while not sitting.halted and (kind := choice.next_round(rounds)):
        requests = [
            request(m.name, m.model, _charge(job, m), StanceReply, shown, _turn(m, kind, slate, rounds))
            for m in members
        ]
        held = _round(kind, slate, members, sitting.wave(requests), material)
        if any(stance.model for stance in held.stances):
            rounds.append(held)
            slate = held.slate
            job.trace.write("panel_round", panel="decide", round=held, converged=choice.has_converged(rounds))

    count = choice.count(rounds)
    written = _write_up(job, sitting, members, blocks(question=material.question, brief=context), slate, count)
    record = _record(written, slate, count)
    return Decision(material.question, context, slate, members, tuple(rounds), count, record, sitting.conduct(), read)


def plan_decision(job: Job, question: str, options: Sequence[str] = ()) -> Plan:
    material, models = _material(job, question, options), seating(job)
    given = estimate_tokens(joined(material.opening(), material.documents(), _options(material.options)))
    listing, most = material.listing(), _MOST_MEMBERS[job.config.effort]

    def calls(members: int, rounds: int, lookups: int) -> list[Call]:
        shown, said = given + lookups * bool(listing), members * _STANCE_TOKENS
        stances = [Call(models[n % len(models)], shown + past * said) for past in range(rounds) for n in range(members)]
        return [Call(models[0], given + estimate_tokens(listing)), *stances, Call(_writer(job, models[0]), 2 * said)]

    seats = f"{_FEWEST_MEMBERS} to {most}" if most > _FEWEST_MEMBERS else most
    steps = [
        "One call writes a brief.",
        f"Then {seats} members make one call each in each round: typically {_TYPICAL_ROUNDS} rounds,"
        f" at most {choice.MOST_ROUNDS + 1}.",
        "One call writes the record.",
    ]
    typical = calls((_FEWEST_MEMBERS + most) // 2, _TYPICAL_ROUNDS, TYPICAL_LOOKUP_TOKENS)
    longest = calls(most, choice.MOST_ROUNDS + 1, MOST_LOOKUP_TOKENS)
    return priced(job, "decide", material.question, steps, typical, longest)


def _material(job: Job, question: str, options: Sequence[str]) -> Material:
    if len(options) > MOST_OPTIONS or any(len(option) > LONGEST_OPTION for option in options):
        raise UsageError(f"a panel takes at most {MOST_OPTIONS} options of {LONGEST_OPTION} characters each")
    return Material(job, question, options)


def _writer(job: Job, chair: Model) -> Model:
    config = job.config
    is_raised = config.effort in ("high", "max") and not (config.panel_models or config.models)
    return job.models.at_tier(chair, "top") if is_raised else chair


def _frame(job: Job, sitting: PanelRun, shown: str) -> BriefReply:
    most = _MOST_MEMBERS[job.config.effort]
    system = prompt(
        "decide_brief", language=job.config.language, most_roles=most, most_needs=MOST_NEEDS, forms=prompt("needs")
    )
    brief = sitting.ask(request("brief", sitting.model(0), system, BriefReply, shown))
    return brief or BriefReply(context="", options=[], roles=[], needs=[])


def _seat(job: Job, sitting: PanelRun, proposed: Sequence[RawRole]) -> tuple[Member, ...]:
    roles = {wording(role.title): role for role in proposed if wording(role.title)}
    for role in _USUAL_ROLES:
        if len(roles) < _FEWEST_MEMBERS:
            roles.setdefault(wording(role.title), role)
    return tuple(
        Member(f"Member {chr(ord('A') + place)}", tidy(role.title, 60), tidy(role.cares_about), sitting.model(place))
        for place, role in enumerate([*roles.values()][: _MOST_MEMBERS[job.config.effort]])
    )


def _charge(job: Job, member: Member) -> str:
    role = blocks(role=f"{member.role}: {member.cares_about}")
    return prompt("decide_member", name=member.name, role=role, language=job.config.language)


def _options(slate: Sequence[str]) -> str:
    return blocks(options="\n".join(slate))


def _turn(member: Member, kind: RoundKind, slate: Sequence[str], rounds: Sequence[Round]) -> str:
    said = [
        f"Round {number}, {_shared(stance)}"
        for number, past in enumerate(rounds)
        for stance in past.stances
        if stance.option
    ]
    own = [str(ground) for s in choice.standing(rounds) if s.member == member.name for ground in s.reasons]
    so_far = blocks(discussion="\n".join(said), your_last_reasons="\n".join(own))
    return joined(_options(slate), so_far, prompt(f"decide_{kind}", number=len(rounds), most=choice.MOST_ROUNDS))


def _shared(stance: Stance) -> str:
    lines = [f"{stance.member} chose: {stance.option}"]
    lines += [f"  Says: {stance.share}"] * bool(stance.share)
    return "\n".join([*lines, *(f"  Concern: {concern}" for concern in stance.concerns)])


def _round(
    kind: RoundKind,
    slate: tuple[str, ...],
    members: Sequence[Member],
    results: Sequence[Answer[StanceReply] | Failure],
    material: Material,
) -> Round:
    stances = []
    for member, result in zip(members, results, strict=True):
        if isinstance(result, Failure):
            stances.append(Stance(member.name, model=str(result.model) if result.kind == "red_flag" else None))
            continue
        reply = result.value
        before, slate = slate, choice.widened(slate, meant(reply.new_option))
        slate = choice.widened(slate, choice.on_slate(slate, reply.option) or meant(reply.option))
        stance = Stance(
            member.name,
            option=choice.on_slate(slate, reply.option),
            confidence=reply.confidence,
            reasons=material.grounds(reply.reasons),
            concerns=distinct(filter(meant, reply.concerns))[:_MOST_POINTS],
            new_option=slate[-1] if slate != before else None,
            share=tidy(reply.share, 1000),
            model=str(result.model),
        )
        stances.append(stance)
    return Round(kind, tuple(stances), slate)


def _write_up(
    job: Job, sitting: PanelRun, members: Sequence[Member], brief: str, slate: Sequence[str], count: Count
) -> RecordReply | None:
    if not count.choice:
        return None
    config, model = job.config, _writer(job, members[0].model)
    stances = [
        "\n".join([_shared(stance), *(f"  Reason: {ground}" for ground in stance.reasons if ground.found is not False)])
        for stance in (*count.backers, *count.dissenters)
    ]
    shown = joined(brief, _options(slate), blocks(final_stances="\n".join(stances), chosen=count.choice))
    return sitting.ask(request("chair", model, prompt("decide_record", language=config.language), RecordReply, shown))


def _record(written: RecordReply | None, slate: Sequence[str], count: Count) -> Record:
    """Without the chair's write-up, the members' own words stand in for it."""
    why_not = {choice.on_slate(slate, item.option): tidy(item.why) for item in written.rejected} if written else {}
    reasons = (ground.point for stance in count.backers for ground in stance.reasons if ground.found is not False)
    concerns = (concern for stance in (*count.dissenters, *count.backers) for concern in stance.concerns)
    record = Record(
        reasons=distinct(reasons)[:_MOST_POINTS],
        rejected=tuple((option, why_not.get(option, "")) for option in slate if count.choice not in (None, option)),
        risks=distinct(concerns)[:_MOST_POINTS],
    )
    if not written:
        return record
    return replace(
        record,
        summary=tidy(written.summary),
        reasons=distinct(written.reasons)[:_MOST_POINTS] or record.reasons,
        risks=distinct(written.risks)[:_MOST_POINTS] or record.risks,
        follow_ups=distinct(written.follow_ups)[:_MOST_POINTS],
    )
