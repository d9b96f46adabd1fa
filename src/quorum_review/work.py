"""What one run has to do, settled before any model is called."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from quorum_review.ensemble.merge.draft import Memory
from quorum_review.ensemble.workers.schedule import Schedule, Task, schedule
from quorum_review.globs import matches
from quorum_review.job import Job
from quorum_review.rulebook.rule import Rule
from quorum_review.scope.survey import Scope, with_callers
from quorum_review.text import plural

ONLY_PATTERNS = "Only patterns ran: no model read this change."


@dataclass(frozen=True)
class Focus:
    """Limits a run to some groups or paths. Empty means all."""

    groups: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()

    def includes(self, path: str) -> bool:
        return not self.paths or path in self.paths or matches(self.paths, path)


@dataclass(frozen=True)
class Work:
    scope: Scope
    rules: tuple[Rule, ...]  # those in focus
    scanned: tuple[str, ...]  # the files that patterns check
    tasks: tuple[Task, ...]  # the workers'
    unread: Mapping[str, str]  # files with unreviewed hunks that this run will not review in full, and why
    reviewed: frozenset[str]
    focus: Focus
    patterns_only: bool
    notes: tuple[str, ...]
    investigations: tuple[Task, ...] = ()
    not_investigated: tuple[str, ...] = ()  # files that the budget leaves no investigator for


def prepare(job: Job, memory: Memory, focus: Focus) -> Work:
    scope = job.scope
    rules = tuple(rule for rule in job.rulebook.rules if not focus.groups or rule.group in focus.groups)
    owed = scope.unreviewed_paths(memory.reviewed)
    wanted = [path for path in (scope.keys if memory.again else owed) if focus.includes(path)]
    with_models = bool(job.models.lineup.workers)
    notes = list(job.rulebook.notes)
    planned = Schedule()
    unread = {path: "outside the paths asked for" for path in owed if not focus.includes(path)}
    if focus.groups:
        unread = dict.fromkeys(owed, f"reviewed only for {', '.join(focus.groups)}") | unread

    if wanted and not with_models:
        unread |= dict.fromkeys(wanted, "only patterns ran")
        notes += [f"{ONLY_PATTERNS} {job.models.no_model_hint}"]
    elif wanted:
        views = scope.outstanding(frozenset() if memory.again else memory.reviewed, wanted)
        if job.config.context:
            scope, views, problems = with_callers(scope, views)
            notes += problems
        planned = schedule(replace(job, rulebook=replace(job.rulebook, rules=rules)), scope.change, views)
        if planned.over_budget:
            unread |= dict.fromkeys(planned.over_budget, "over the budget")
            notes.append(f"The budget does not cover the whole change. {planned.advice}")
        if planned.not_investigated:
            files = plural(len(planned.not_investigated), "file")
            notes.append(f"The budget leaves no investigator for {files}. {planned.advice}")
        elif planned.fewer_lookups and not planned.over_budget:
            notes.append(f"The budget limits look-ups in the repository. {planned.advice}")
    return Work(
        scope=scope,
        rules=rules,
        scanned=tuple(path for path in scope.files if focus.includes(path) and path not in memory.unmatched),
        tasks=planned.tasks,
        unread=unread,
        reviewed=memory.reviewed,
        focus=focus,
        patterns_only=bool(wanted) and not with_models,
        notes=tuple(notes),
        investigations=planned.investigations,
        not_investigated=planned.not_investigated,
    )
