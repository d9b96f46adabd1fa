"""One worker reading one shard."""

import posixpath
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from quorum_review.ensemble.background import describe_title_and_text
from quorum_review.ensemble.observe.from_model import observe, path_named, rule_named
from quorum_review.ensemble.schemas import RawFinding, WorkerReply
from quorum_review.ensemble.workers.assign import Assignment
from quorum_review.ensemble.workers.reading import Discard, Reading, read_in_parts
from quorum_review.findings import Observation
from quorum_review.job import Job
from quorum_review.models.types import Failure, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.diff import hunks_between
from quorum_review.scope.shards import Shard
from quorum_review.scope.view.file_view import shown_path, view_of
from quorum_review.text import clip, split_lines, squash

_MOST_SPLITS = 6
_MOST_NAMED = 60
_LONGEST_DESCRIPTION = 1500
_LONGEST_EXAMPLE = 400
_folder = lru_cache(maxsize=2**14)(posixpath.dirname)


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
    return describe_title_and_text(change, _LONGEST_DESCRIPTION)


def describe_change(change: Change, shard: Shard) -> str:
    return describe_purpose(change) + describe_code(change, shard)


def describe_code(change: Change, shard: Shard) -> str:
    """The code, and the names of the changed files that this shard does not hold."""
    text = data_block("change", "\n\n".join(view.text for view in shard))
    files = tuple((file.path, file.status) for file in change.files)
    names = _not_shown(files, frozenset(view.path for view in shard))
    return text + "\n" + data_block("changed_files_not_shown", names) if names else text


@lru_cache(maxsize=64)
def _not_shown(files: tuple[tuple[str, str], ...], shown: frozenset[str]) -> str:
    """The nearest first. It is cached because planning asks for it for every seat, many times over."""
    folders = set(map(posixpath.dirname, shown))
    unseen = sorted((_folder(path) not in folders, path, status) for path, status in files if path not in shown)
    names = [f"{shown_path(path)} ({status})" for _, path, status in unseen[:_MOST_NAMED]]
    names += [f"and {len(unseen) - _MOST_NAMED:,} more"] if len(unseen) > _MOST_NAMED else []
    return "\n".join(names)


def worker_request(job: Job, change: Change, assignment: Assignment, shard: Shard) -> Request[WorkerReply]:
    """Workers of one family would repeat each other's slips, so they get different framings and file orders."""
    one_family = len({model.family for model in job.models.lineup.workers}) < 2
    variant = assignment.index if one_family else 0
    framings = prompt("worker_framings").split("\n")
    turn = variant % len(shard)
    in_force = job.rulebook.for_models(view.path for view in shard)
    system = prompt(
        "worker",
        framing=framings[variant % len(framings)],
        share=f" {prompt('worker_share')}" if len(assignment.rules) < len(in_force) else "",
        language=job.config.language,
        rules="\n".join(map(describe_rule, assignment.rules)),
    )
    text = describe_change(change, (*shard[turn:], *shard[:turn]))
    return Request(
        "worker",
        assignment.name,
        assignment.model,
        system,
        text,
        WorkerReply,
        check=lambda reply: unfounded(reply.findings, shard, assignment.rules),
    )


def unfounded(findings: Sequence[RawFinding], shard: Shard, rules: Sequence[Rule]) -> str | None:
    """The red flag of a reply that has nothing to do with what was asked."""
    if findings and not any(path_named(raw, shard) or rule_named(raw, rules) for raw in findings):
        return "its findings name no file and no rule that it was given"
    return None


def read_shard(job: Job, change: Change, assignment: Assignment, shard: Shard) -> Reading:
    return read_in_parts(_read_whole, job, change, assignment, shard, _MOST_SPLITS)


def _read_whole(job: Job, change: Change, assignment: Assignment, shard: Shard) -> Reading:
    result, passed = job.models.ask_any(worker_request(job, change, assignment, shard), job.models.lineup.workers)
    if isinstance(result, Failure):
        return Reading(assignment, result.model, (), frozenset(view.path for view in shard), (*passed, result))
    family = result.model.family
    outcomes = [(raw, observed(job, raw, assignment.name, family, shard)) for raw in result.value.findings]
    observations, discarded = split_discarded(job, assignment, outcomes)
    return Reading(assignment, result.model, observations, frozenset(), passed, True, result.seconds, discarded)


def observed(job: Job, raw: RawFinding, worker: str, family: str, shard: Shard) -> Observation | str:
    """`observe`, with the job's rules."""
    rules = [rule for rule in job.rulebook.rules if not rule.pattern]
    return observe(raw, worker, family, shard, rules, limited=(*job.config.disable, *job.config.paths))


def split_discarded(
    job: Job, assignment: Assignment, outcomes: Sequence[tuple[RawFinding, Observation | str]]
) -> tuple[tuple[Observation, ...], tuple[Discard, ...]]:
    observations, discarded = [], []
    for raw, seen in outcomes:
        if isinstance(seen, str):
            job.trace.write("discard", worker=assignment.name, reason=seen, finding=raw)
            discarded.append(Discard(raw.path, squash(raw.evidence), seen))
        else:
            job.trace.write("anchor", claimed_line=raw.line, observation=seen)
            observations.append(seen)
    return tuple(observations), tuple(discarded)


def try_rule(job: Job, rule: Rule, path: str, code: str) -> bool | Failure:
    """Whether a worker that holds only this rule flags this code. It is not shown the rule's examples."""
    file = FileDiff(path, "added", hunks_between("", code))
    assignment = Assignment("w0", 0, job.models.lineup.workers[0], (replace(rule, bad=(), good=()),))
    shard = (view_of(file, tuple(split_lines(code))),)
    reading = read_shard(job, replace(job.change, files=(), title="", description=""), assignment, shard)
    return reading.failures[-1] if reading.missed else any(seen.rule == rule.id for seen in reading.observations)
