"""`rules list|check|test`."""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from quorum_review.commands.source import options_from
from quorum_review.ensemble.workers.worker import try_rule
from quorum_review.errors import UsageError
from quorum_review.job import Job, Options, configure, open_job
from quorum_review.models.gateway import NO_KEY_HINT
from quorum_review.models.types import Failure
from quorum_review.parallel import in_parallel
from quorum_review.render.escape import json_text, log_text
from quorum_review.repository import MemoryRepository, Repository
from quorum_review.rulebook.formats.examples import Example, examples_of, scan_example
from quorum_review.rulebook.load import check_rulebook, load_rulebook
from quorum_review.rulebook.notes import NOTES_PATH, Note
from quorum_review.rulebook.rule import Rule, Rulebook, names_rule
from quorum_review.rulebook.settings.overrides import unknown_name
from quorum_review.scope.change import Change
from quorum_review.scope.git import WorkingTree, find_root
from quorum_review.text import plural

_LONGEST_LINE = 110


@dataclass(frozen=True)
class Trial:
    example: Example
    outcome: Literal["passed", "failed", "skipped", "error"]
    reason: str = ""


def run(args: argparse.Namespace) -> int:
    action = {"list": _list, "check": _check, "test": _test}[args.action]
    return action(args, local_repository(), options_from(args))


def local_repository() -> Repository:
    """The working tree around the current folder, or an empty repository outside git."""
    if root := find_root(Path.cwd()):
        return WorkingTree(root)
    if Path(".github").is_dir():
        raise UsageError(f"{Path.cwd()} is not in a git repository, so its config and rules cannot be read")
    return MemoryRepository()


def _named(rulebook: Rulebook, names: Sequence[str]) -> list[Rule]:
    for name in names:
        if message := unknown_name(name, rulebook.rules):
            raise UsageError(f"among the rules in force, {message}")
    return [rule for rule in rulebook.rules if not names or any(names_rule(name, rule.id) for name in names)]


def _show(args: argparse.Namespace, fields: dict[str, Any], lines: Sequence[str]) -> None:
    print(json_text({"version": 1, **fields}) if args.format == "json" else log_text("\n".join(lines)))


def _list(args: argparse.Namespace, repo: Repository, options: Options) -> int:
    rulebook = load_rulebook(repo, configure(repo, options))
    rules = _named(rulebook, args.names)
    lines = []
    for rule in sorted(rules, key=lambda rule: not rule.source.builtin):  # the repository's own end up on the screen
        facts = [rule.severity, "pattern" if rule.pattern else "model", _origin(rule)]
        lines.append(f"{rule.id}  ({', '.join(filter(None, facts))})")
        check = " ".join(rule.check.split())
        whole = args.names or len(check) <= _LONGEST_LINE
        lines.append(f"    {check}" if whole else f"    {check[:_LONGEST_LINE]}...")
        if rule.scopes and (args.names or not rule.source.builtin):
            lines.append(f"    paths: {' and '.join(' '.join(globs) for globs in rule.scopes)}")
    team_notes = () if args.names else rulebook.team_notes
    for note in team_notes:
        lines += [f"note  ({NOTES_PATH}:{note.line})", f"    {note.text}"]
        lines += [f"    paths: {' '.join(note.globs)}"] if note.globs else []
    fields = {
        "rules": [_described(rule) for rule in rules],
        "notes": rulebook.notes,
        "team_notes": [asdict(note) for note in team_notes],
    }
    _show(args, fields, [*lines, "", f"{_census(rules)}.", *_note_count(team_notes), *rulebook.notes])
    return 0


def _check(args: argparse.Namespace, repo: Repository, options: Options) -> int:
    rulebook = check_rulebook(repo, options.config, options.config_file)
    rules = _named(rulebook, args.names)
    fields = {"valid": True, "rules": len(rules), "notes": rulebook.notes, "team_notes": len(rulebook.team_notes)}
    verdict = f"The config and rules are valid. {_census(rules)}."
    _show(args, fields, [verdict, *_note_count(rulebook.team_notes), *rulebook.notes])
    return 0


def _note_count(notes: Sequence[Note]) -> list[str]:
    return [f"{plural(len(notes), 'note')} in {NOTES_PATH}."] if notes else []


def _origin(rule: Rule) -> str:
    return f"{'built-in ' * rule.source.builtin}{rule.source.path}:{rule.source.line}"


def _census(rules: Sequence[Rule]) -> str:
    builtin = sum(rule.source.builtin for rule in rules)
    groups = plural(len({rule.group for rule in rules}), "group")
    return f"{plural(len(rules), 'rule')} in {groups}: {builtin} built in, {len(rules) - builtin} from this repository"


def _described(rule: Rule) -> dict[str, Any]:
    return {
        "id": rule.id,
        "group": rule.group,
        "kind": "pattern" if rule.pattern else "model",
        "severity": rule.severity,
        "check": rule.check,
        "paths": rule.scopes,
        "source": asdict(rule.source),
    }


def _test(args: argparse.Namespace, repo: Repository, options: Options) -> int:
    job = open_job(Change((), repo), repo, options)
    rules = [rule for rule in _named(job.rulebook, args.names) if args.names or rule.pattern or not rule.source.builtin]
    examples = [example for rule in rules for example in examples_of(rule)]
    trials = [_match(one) for one in examples if one.rule.pattern]
    trials += in_parallel(lambda one: _ask(job, one), [one for one in examples if not one.rule.pattern])
    counts = Counter(trial.outcome for trial in trials)
    cost = job.models.usage().cost_usd
    lines = [line for trial in trials for line in _trial_lines(trial, named=bool(args.names))]
    summary = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
    lines.append(f"{plural(len(trials), 'example')}: {summary}." if trials else "These rules have no examples to run.")
    lines += [f"Model calls cost ${cost:.4f}."] if cost else []
    lines += [f"Rules without a pattern need a model. {NO_KEY_HINT}"] if counts["skipped"] else []
    _show(args, {"examples": [_trial_fields(trial) for trial in trials], "cost_usd": cost}, lines)
    return 1 if counts["failed"] else 3 if counts["error"] else 0


def _match(example: Example) -> Trial:
    found = scan_example(example.rule, example.code)
    return Trial(example, "failed", "its regex took too long") if found.problems else _judged(example, bool(found.hits))


def _ask(job: Job, example: Example) -> Trial:
    if not job.models.lineup.workers:
        return Trial(example, "skipped", "no model is configured")
    answer = try_rule(job, example.rule, example.rule.example_path, example.code)
    return Trial(example, "error", answer.message) if isinstance(answer, Failure) else _judged(example, answer)


def _judged(example: Example, flagged: bool) -> Trial:
    if flagged == (example.kind == "bad"):
        return Trial(example, "passed")
    return Trial(example, "failed", f"{'flagged' if flagged else 'not flagged'} as {example.rule.example_path}")


def _trial_lines(trial: Trial, *, named: bool) -> list[str]:
    rule, kind, number = trial.example.rule, trial.example.kind, trial.example.number
    if trial.outcome == "passed" and rule.source.builtin and not named:
        return []
    head = f"{trial.outcome:8}{rule.id}, {kind} example {number}"
    if trial.outcome in ("passed", "skipped"):
        return [head]
    code = [f"        | {line}" for line in trial.example.code.splitlines()] if trial.outcome == "failed" else []
    return [f"{head}: {trial.reason} ({_origin(rule)})", *code]


def _trial_fields(trial: Trial) -> dict[str, Any]:
    example = trial.example
    return {
        "rule": example.rule.id,
        "kind": example.kind,
        "number": example.number,
        "outcome": trial.outcome,
        "reason": trial.reason or None,
    }
