"""A review by the calling coding agent: take in its answer, and give it a task for whatever is still unreviewed."""

import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from quorum_review import pipeline
from quorum_review.accounting import account
from quorum_review.ensemble.observe.from_patterns import match_patterns
from quorum_review.findings import AGENT, AGENT_FAMILY
from quorum_review.history.records import Record
from quorum_review.history.update import follow
from quorum_review.job import Job
from quorum_review.local.agent_answer import Answer, BadAnswer, file_digest, read_answer
from quorum_review.local.agent_task import task_text
from quorum_review.local.store import WORK_FOLDER, BranchMemory, GivenTask, write_work_file
from quorum_review.local.tracker import Tracker, keys_by_path
from quorum_review.report import AWAITING_ANSWER, AgentTask, FileReport, Report, WorkerReport, noting
from quorum_review.scope.shards import Shard, by_importance
from quorum_review.scope.view.file_view import FileView
from quorum_review.text import plural
from quorum_review.work import prepare

_MOST_TOKENS = 60_000  # of code in one task, which has to fit in an agent's context beside what it looks up
_MOST_TASKS = 5  # with no answer; one that comes late still counts for the code that has not changed
_STALE = "The code has changed since the task that was answered. The answer counts for the rest."
_LEFT_OUT = 'Not counted: "{}" in {}, as its code was edited or is outside this run. If it is still true, mend it.'


def review(tracker: Tracker) -> Report:
    started, root = time.monotonic(), tracker.checkout.root
    with tracker.store.locked():
        before = tracker.store.read()
        answers, problems = _read_answers(tracker, before)
        reviewed = tracker.reviewed(before.reviewed, before.self_reviewed).union(*(a.keys for a in answers.values()))
        report = _report(tracker.job, list(answers.values()), reviewed)
        amendments = {key: change for answer in answers.values() for key, change in answer.amendments.items()}
        memory, report = tracker.merge(before, report, amendments, reviewed)
        tasks = [task for task in before.tasks if task.name not in answers and report.status == "waiting"]
        if report.status == "waiting":
            task = _give_task(tracker, memory, reviewed, tasks)
            report = noting(replace(report, task=_paths(root, task)), *_advice(root, task, tasks, answers, problems))
            tasks = [*(other for other in tasks if other.name != task.name), task][-_MOST_TASKS:]
        tracker.store.write(memory.updated(tasks=tuple(tasks)))
        _remove_files(root, [task for task in before.tasks if task not in tasks])
    return replace(report, seconds=time.monotonic() - started)


def _paths(root: Path, task: GivenTask) -> AgentTask:
    folder = root / WORK_FOLDER
    return AgentTask(folder / f"task-{task.name}.md", folder / f"answer-{task.name}.json")


def _remove_files(root: Path, tasks: Sequence[GivenTask]) -> None:
    for paths in (_paths(root, task) for task in tasks):
        with suppress(OSError):
            paths.read.unlink(missing_ok=True)
            paths.answer.unlink(missing_ok=True)


def _present(tracker: Tracker, memory: BranchMemory) -> tuple[Record, ...]:
    return follow(tracker.in_sight(memory.state.records), tracker.locator)


def _read_answers(tracker: Tracker, memory: BranchMemory) -> tuple[dict[str, Answer], dict[str, str]]:
    """The sound answers, and what is wrong with the others, each by its task's name."""
    answers, problems = {}, {}
    for task in memory.tasks:
        if (path := _paths(tracker.checkout.root, task).answer).exists():
            try:
                answers[task.name] = read_answer(path, task, tracker.job, _present(tracker, memory), tracker.locator)
            except BadAnswer as error:
                problems[task.name] = f"The answer in {path.name} does not count: {error}."
    return answers, problems


def _report(job: Job, answers: Sequence[Answer], reviewed: frozenset[str]) -> Report:
    """The patterns and the answers, through the same reducer and filters as any review."""
    scope, owed = job.scope, job.scope.unreviewed_paths(reviewed)
    work = prepare(job, pipeline.Memory(reviewed), pipeline.Focus())
    work = replace(work, unread=dict.fromkeys(owed, AWAITING_ANSWER), patterns_only=False)
    hits = match_patterns(scope, work.rules, work.scanned)
    observations = tuple(seen for answer in answers for seen in answer.observations)
    reduction = pipeline.corroborate(job, work, replace(hits, observations=hits.observations + observations), ())
    discarded = [entry for answer in answers for entry in answer.discarded]
    notes = [f'Thrown away: "{title}", as {reason}. If it is true, mend it anyway.' for title, reason in discarded]
    notes += [_LEFT_OUT.format(*entry) for answer in answers for entry in answer.left_out]
    report = account(job, replace(work, notes=job.rulebook.notes), hits, (), notes)
    answered = keys_by_path(scope, frozenset().union(*(answer.keys for answer in answers))).keys() - set(owed)
    rules = job.rulebook.for_models(scope.keys)
    groups = tuple(dict.fromkeys(rule.group for rule in rules))
    seat = WorkerReport(AGENT, 1, AGENT, AGENT_FAMILY, groups, len(rules), "answered", findings=len(observations))
    return replace(
        report,
        status="waiting" if owed else report.status,
        findings=reduction.kept,
        set_aside=reduction.set_aside,
        files=tuple(FileReport(f.path, True) if f.path in answered and f.reviewed else f for f in report.files),
        workers=(seat,) if answers else (),
        discarded=tuple(reason for _, reason in discarded),
        self_review=True,
    )


def _give_task(tracker: Tracker, memory: BranchMemory, reviewed: frozenset[str], given: list[GivenTask]) -> GivenTask:
    """Write the task. It keeps its name, and so its answer's path, for as long as it would show the same code."""
    job, root, scope = tracker.job, tracker.checkout.root, tracker.job.scope
    shard = _first_files(by_importance(scope.outstanding(reviewed, scope.unreviewed_paths(reviewed))))
    paths = {view.path for view in shard}
    open_ids = {record.id for record in memory.state.records if record.fate == "open"}
    records = _present(tracker, memory)
    still_open = [record for record in records if record.id in open_ids]
    dismissed = [r for r in records if r.turned_down and any(spot.path in paths for spot in r.spots)]
    task = GivenTask(
        name=secrets.token_hex(3),
        keys={path: keys for path, keys in keys_by_path(scope, reviewed, paths).items() if path in paths},
        files={view.path: file_digest(scope, view.path) for view in shard},
        findings={record.id: tracker.locator.context(record) for record in still_open},
    )
    task = next((other for other in given if other == task.updated(name=other.name)), task)
    files = _paths(root, task)
    write_work_file(root, files.read.name, task_text(job, shard, still_open, dismissed, files.answer))
    return task


def _first_files(views: Sequence[FileView]) -> Shard:
    totals = accumulate(view.tokens for view in views)
    return tuple(view for view, total in zip(views, totals, strict=True) if total <= _MOST_TOKENS or view is views[0])


def _advice(
    root: Path, task: GivenTask, given: Sequence[GivenTask], answers: dict[str, Answer], problems: dict[str, str]
) -> list[str]:
    notes, paths = list(problems.values()), _paths(root, task)
    if any(answer.is_stale for answer in answers.values()):
        notes.append(_STALE)
    if task.name in problems:
        return [*notes, "Correct the answer, and run this command again."]
    if task in given:
        expected = {_paths(root, other).answer for other in given}
        strays = sorted(path.name for path in paths.answer.parent.glob("answer*") if path not in expected)
        ignored = f" No task of this branch asks for {', '.join(strays)}." if strays else ""
        notes.append(f"There is no answer yet.{ignored}")
    elif given and not answers:
        notes.append("The code or its findings have changed since the last task, so this is a new one.")
    shown = plural(len(task.files), "file")
    return [*notes, f"Read the task, which shows {shown}. Then write the answer, and run this command again."]
