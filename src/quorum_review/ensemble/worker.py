"""One worker reading one shard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from quorum_review.ensemble.observe import observe, path_named, rule_named
from quorum_review.ensemble.plan import Assignment
from quorum_review.ensemble.schemas import WorkerReply
from quorum_review.findings import Observation
from quorum_review.job import Job
from quorum_review.models.call import Answer, Failure, Model, Request
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.context import view_of
from quorum_review.scope.diff import hunks_between
from quorum_review.scope.shards import Shard, halve
from quorum_review.text import clip, split_lines

_MOST_FINDINGS = 100
_MOST_SPLITS = 6
_LONGEST_DESCRIPTION = 1500
_LONGEST_EXAMPLE = 400


@dataclass(frozen=True)
class Reading:
    """What one worker made of one shard."""

    assignment: Assignment
    model: Model  # the one last asked: another than the assignment's if that one was unavailable
    observations: tuple[Observation, ...] = ()
    missed: frozenset[str] = frozenset()  # files of the shard that it did not read in full
    failures: tuple[Failure, ...] = ()  # those that it got around as well
    answered: bool = False
    seconds: float = 0.0


def describe_rule(rule: Rule) -> str:
    """The rule as a prompt shows it. Examples are shown for a team's own rules, which may lean on them."""
    globs = [glob for globs in rule.scopes for glob in globs]
    lines = [f"- {rule.id}: {rule.check.strip()}"]
    if not rule.source.builtin:
        lines += [f"  Only for files matching: {' '.join(globs)}"] if globs else []
        examples = (("Breaks it", rule.bad), ("Keeps it", rule.good))
        lines += [f"  {label}: {clip(codes[0].strip(), _LONGEST_EXAMPLE)}" for label, codes in examples if codes]
    return "\n".join(lines)


def describe_purpose(change: Change) -> str:
    purpose = f"{change.title}\n{clip(change.description, _LONGEST_DESCRIPTION)}".strip()
    return f"{data_block('description', purpose)}\n" if purpose else ""


def worker_request(job: Job, change: Change, assignment: Assignment, shard: Shard) -> Request[WorkerReply]:
    """Workers of one family would repeat each other's slips, so they get different framings and file orders."""
    one_family = len({model.family for model in job.models.lineup.workers}) < 2
    variant = assignment.index if one_family else 0
    framings = prompt("worker_framings").split("\n")
    turn = variant % len(shard)
    code = "\n\n".join(view.text for view in (*shard[turn:], *shard[:turn]))
    in_force = job.rulebook.for_models(view.path for view in shard)
    system = prompt(
        "worker",
        framing=framings[variant % len(framings)],
        share=f" {prompt('worker_share')}" if len(assignment.rules) < len(in_force) else "",
        language=job.config.language,
        rules="\n".join(map(describe_rule, assignment.rules)),
    )
    text = describe_purpose(change) + data_block("change", code)
    check = partial(_red_flag, shard=shard, rules=assignment.rules)
    return Request("worker", assignment.name, assignment.model, system, text, WorkerReply, check=check)


def _red_flag(reply: WorkerReply, shard: Shard, rules: Sequence[Rule]) -> str | None:
    if len(reply.findings) > _MOST_FINDINGS:
        return f"it holds over {_MOST_FINDINGS} findings"
    if reply.findings and not any(path_named(raw, shard) or rule_named(raw, rules) for raw in reply.findings):
        return "its findings name no file and no rule that it was given"
    return None


def read_shard(job: Job, change: Change, assignment: Assignment, shard: Shard, splits: int = 0) -> Reading:
    request = worker_request(job, change, assignment, shard)
    result, failures = job.models.ask_any(request, job.models.lineup.workers)
    if isinstance(result, Answer):
        observations = _observations(job, assignment, shard, result)
        return Reading(assignment, result.model, observations, frozenset(), failures, True, result.seconds)
    halves = halve(shard) if result.kind == "overflow" and splits < _MOST_SPLITS else None
    if halves is None:
        return Reading(assignment, result.model, (), frozenset(view.path for view in shard), (*failures, result))
    job.trace.write("split", worker=assignment.name, files=[view.path for view in shard])
    moved = replace(assignment, model=result.model)
    first, second = in_parallel(lambda half: read_shard(job, change, moved, half, splits + 1), halves)
    return Reading(
        assignment,
        first.model,
        first.observations + second.observations,
        first.missed | second.missed,
        failures + first.failures + second.failures,
        first.answered or second.answered,
        max(first.seconds, second.seconds),
    )


def _observations(
    job: Job, assignment: Assignment, shard: Shard, answer: Answer[WorkerReply]
) -> tuple[Observation, ...]:
    rules = [rule for rule in job.rulebook.rules if not rule.pattern]
    observations = []
    for raw in answer.value.findings:
        seen = observe(raw, assignment.name, answer.model.family, shard, rules)
        if isinstance(seen, str):
            job.trace.write("discard", worker=assignment.name, reason=seen, finding=raw)
        else:
            job.trace.write("anchor", claimed_line=raw.line, observation=seen)
            observations.append(seen)
    return tuple(observations)


def try_rule(job: Job, rule: Rule, path: str, code: str) -> bool | Failure:
    """Whether a worker that holds only this rule flags this code. It is not shown the rule's examples."""
    file = FileDiff(path, "added", hunks_between("", code))
    assignment = Assignment("w0", 0, job.models.lineup.workers[0], (replace(rule, bad=(), good=()),))
    shard = (view_of(file, tuple(split_lines(code))),)
    reading = read_shard(job, replace(job.change, title="", description=""), assignment, shard)
    return reading.failures[-1] if reading.missed else any(seen.rule == rule.id for seen in reading.observations)
