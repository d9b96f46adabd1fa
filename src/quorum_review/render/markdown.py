"""A review as Markdown: the summary comment, and the whole report when there is no pull request."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from quorum_review.findings import SEVERITIES, Finding, at_least
from quorum_review.render import wording
from quorum_review.render.comment import ICONS, details, gist, sentence, title_line
from quorum_review.render.escape import code_span, one_line
from quorum_review.render.links import Links, linked, linked_name, place_link
from quorum_review.render.sections import Section, assemble
from quorum_review.report import Conflict, FileReport, Report, Suppression, Usage, WorkerReport
from quorum_review.text import plural

if TYPE_CHECKING:
    from quorum_review.history.records import Dismissal

SUMMARY_LIMIT = 60_000
_LONGEST_OPEN_LIST = 10  # a longer list of files is folded
_HOW_TO_RERUN = "**Re-run:** comment `/review`"
_WHO_CAN_DISMISS = (
    "**Only someone with write access can dismiss a finding that fails the check**, and only on the code as it is now. "
    "To do so, resolve its thread (unresolve it first if need be) or 👎 the bot's comment, "
    "then comment `/review status`."
)
_CANNOT_RESOLVE = "The bot would resolve finished threads if its token had the permission `contents: write`."


@dataclass(frozen=True)
class Entry:
    """A finding as it stands on a pull request."""

    finding: Finding
    url: str | None = None  # of its comment
    earlier: bool = False  # an earlier run raised it
    inline: bool = False  # it has an inline comment, so the summary need not explain it
    said_by: str = ""  # the login of a person who has already said it; `url` is then that of their comment
    clicks: tuple["Dismissal", ...] = ()  # those that dismiss it or, if it is open, those that do not count
    shows_id: bool = False  # outside a pull request, where the id is needed to dismiss it
    reason: str = ""  # why it was dismissed, where `clicks` do not say


@dataclass(frozen=True)
class Ledger:
    """What became of the findings of every run on a pull request."""

    commit: str  # the reviewed one
    open: tuple[Entry, ...] = ()  # ranked
    fixed: tuple[Entry, ...] = ()
    dismissed: tuple[Entry, ...] = ()
    name: str = ""  # of the job, where several review one pull request
    cost_usd: float = 0.0  # of every run, this one included
    is_whole_cost: bool = True  # else some run's cost is not known
    may_not_resolve: bool = False  # a fixed or withdrawn finding's thread stays open for lack of a permission


def summary_body(
    report: Report, links: Links | None = None, *, thread_state: Ledger | None = None, limit: int = SUMMARY_LIMIT
) -> str:
    """With no `thread_state`, no finding has a comment of its own and each is given in full."""
    dismissed = tuple(Entry(item.finding, item.finding.thread_url, reason=item.reason) for item in report.dismissed)
    ledger = thread_state or Ledger("", _entries(report.findings), _entries(report.fixed), dismissed)
    report = replace(report, findings=tuple(entry.finding for entry in ledger.open))
    has_threads = any(entry.inline for entry in ledger.open)
    how_to = _how_to_answer(gated=report.fail_on != "never") if has_threads else _HOW_TO_RERUN
    sections = [
        Section("", [f"> {sentence(note)}\n" for note in report.notes], importance=8),
        *_open_findings(ledger.open, links),
        Section("", [_WHO_CAN_DISMISS] if any(entry.clicks for entry in ledger.open) else [], importance=9),
        Section("", [how_to] if thread_state else [], importance=6),
        *_synthesis(report),
        *_set_aside(report, links),
        *_not_reviewed(report.files),
        _counted("Ignore comments that this change adds", [_suppression(s, links) for s in report.suppressions], 6),
        _counted("Fixed", [_closed(entry) for entry in ledger.fixed], 1, folded=True),
        _counted("Dismissed", [_dismissed(entry) for entry in ledger.dismissed], 1, folded=True),
        Section("", [f"<sub>{_CANNOT_RESOLVE}</sub>"] if ledger.may_not_resolve else [], importance=1),
        *_plan(report),
    ]
    return assemble(_head(report, ledger), sections, _foot(report, ledger), limit)


def _entries(findings: Sequence[Finding]) -> tuple[Entry, ...]:
    return tuple(Entry(finding, finding.thread_url, not finding.is_new, shows_id=True) for finding in findings)


def review_body(findings: Sequence[Finding], summary_url: str | None = None, name: str = "") -> str:
    """The text above the inline comments of one review."""
    author = f"quorum-review ({sentence(name)})" if name else "quorum-review"
    counts = f"{_worst_icon(findings)} **{plural(len(findings), 'new finding')}: {wording.by_severity(findings)}.**"
    return f"{counts} {linked('The summary', summary_url)} from {author} lists all that are open.\n\n{_how_to_answer()}"


def whole_report(report: Report) -> str:
    return summary_body(report, limit=sys.maxsize)


def usage_line(usage: Usage, seconds: float) -> str:
    """Models, calls, tokens, cost and time."""
    return " · ".join(map(sentence, wording.spending(usage, seconds)))


def _how_to_answer(*, gated: bool = False) -> str:
    """Inline comments leave this out: posted with an App's token, each that holds `/review` starts the workflow."""
    recount = ", then comment `/review status`" if gated else ""  # a dismissal starts no run by itself
    dismiss = f"**Dismiss:** resolve or 👎 the thread{recount}"
    return f"{dismiss} · **Object:** reply `/review` and why · {_HOW_TO_RERUN}"


def _worst_icon(findings: Sequence[Finding]) -> str:
    return ICONS[min((finding.severity for finding in findings), key=SEVERITIES.index, default="low")]


def _verdict_icon(report: Report) -> str:
    if report.findings:
        return _worst_icon(report.findings)
    if report.status == "skipped":
        return ""
    if not wording.is_whole(report):
        return "⚠️"
    return "✅" if any(file.reviewed for file in report.files) and not report.discarded else ""


def _head(report: Report, ledger: Ledger) -> str:
    has_history = ledger.fixed or ledger.dismissed or any(entry.earlier for entry in ledger.open)
    headline = wording.headline(report, "open finding" if has_history else "finding")
    heading = ["##", _verdict_icon(report), f"{sentence(ledger.name)} ·" if ledger.name else "", headline]
    outcome = [wording.gate(report, report.findings), wording.outcome(report, report.findings)]
    blocks = [" ".join(filter(None, words)) for words in (heading, outcome)]
    if report.synthesis:
        blocks.append(sentence(report.synthesis.summary))
    if report.task:
        blocks.append(f"Task: {code_span(str(report.task.read))} · Answer: {code_span(str(report.task.answer))}")
    if report.estimate:
        blocks.append(wording.forecast(report.estimate))
    return "\n\n".join(filter(None, blocks))


def _foot(report: Report, ledger: Ledger) -> str:
    commit, bound = ledger.commit, "" if ledger.is_whole_cost else "at least "
    total = [f"this pull request: {bound}{wording.dollars(ledger.cost_usd)} in total"] if ledger.cost_usd else []
    parts = ["quorum-review", *([f"commit {sentence(commit[:7])}"] if commit else []), f"{report.effort} effort"]
    return f"<sub>{' · '.join([*parts, usage_line(report.usage, report.seconds), *total])}</sub>"


def _counted(title: str, rows: Sequence[str], importance: int, *, folded: bool = False) -> Section:
    return Section(f"{title} ({len(rows):,})", rows, importance, folded)


def _open_findings(entries: Sequence[Entry], links: Links | None) -> list[Section]:
    """Those with a comment, the bot's or a person's, are only listed; the others are explained here."""
    commented = [entry for entry in entries if entry.inline or entry.said_by]
    rest = [entry for entry in entries if not (entry.inline or entry.said_by)]

    def explained(title: str, some: Sequence[Entry], importance: int) -> Section:
        rows = [_finding_row(entry, links) for entry in some]
        return _explained(title, rows, [details(entry.finding, links) for entry in some], importance)

    others = [entry for entry in rest if not entry.finding.overflow]
    return [
        Section("", [_finding_row(entry, links) for entry in commented], 9),
        explained("Findings without an inline comment" if commented else "Findings", others, 10),
        explained("Past the comment cap", [entry for entry in rest if entry.finding.overflow], 7),
    ]


def _explained(title: str, rows: Sequence[str], bodies: Sequence[str], importance: int) -> Section:
    long_rows = [f"{row}\n\n{_indented(body)}\n" for row, body in zip(rows, bodies, strict=True)]
    return replace(_counted(title, rows, importance), long_rows=long_rows)


def _indented(markdown: str) -> str:
    """The body of a list item. `textwrap.indent` would also break lines at characters other than LF."""
    return "\n".join(f"  {line}" if line else "" for line in markdown.split("\n"))


def _finding_row(entry: Entry, links: Links | None) -> str:
    finding = entry.finding
    others = f" and {plural(len(finding.also), 'more place')}" if finding.also else ""
    parts = [title_line(finding), place_link(finding.place, links, entry.url) + others]
    if entry.shows_id and finding.id:
        parts.append(f"id `{finding.id}`")
    if entry.said_by:
        parts.append(linked(f"already raised by {sentence(entry.said_by)}", entry.url))
    elif entry.earlier:
        parts.append("from an earlier run")
    return f"- {' · '.join([*parts, *map(_refused_click, entry.clicks)])}"


def _click(click: "Dismissal") -> str:
    return f"{'resolved' if click.how == 'resolved' else '👎'} by {sentence(click.by) or 'an unknown account'}"


def _refused_click(click: "Dismissal") -> str:
    if click.lapsed:
        return f"{_click(click)}, but the code has changed"
    access = "whose access could not be checked" if click.may_write is None else "who has no write access"
    return f"{_click(click)}, {access}"


def _dismissed(entry: Entry) -> str:
    why = [sentence(entry.reason)] if entry.reason else dict.fromkeys(map(_click, entry.clicks))
    return " · ".join([_closed(entry), entry.finding.severity, *why])


def _closed(entry: Entry) -> str:
    """Its lines may be gone, so only the file is named."""
    return f"- {sentence(entry.finding.title)} · {linked_name(entry.finding.place.path, entry.url)}"


def _synthesis(report: Report) -> list[Section]:
    if report.synthesis is None:
        return []
    steps = [f"{number}. {one_line(step)}" for number, step in enumerate(report.synthesis.brief, 1)]
    return [
        _counted("Conflicts", [_conflict(conflict) for conflict in report.synthesis.conflicts], 5),
        Section("Revision brief, to hand to a coding agent", steps, importance=3, folded=True, as_code=True),
    ]


def _conflict(conflict: Conflict) -> str:
    between = " against ".join(map(sentence, conflict.between))
    return f"- {between}: {sentence(conflict.tension)} **Takes precedence:** {sentence(conflict.winner)}"


def _set_aside(report: Report, links: Links | None) -> list[Section]:
    def rows(*kinds: str) -> list[str]:
        items = (item for item in report.set_aside if item.kind in kinds)
        return [f"- {wording.aside(item, partial(place_link, links=links), sentence)}" for item in items]

    minor = wording.minor(report)
    titles = [_finding_row(Entry(replace(finding, uncorroborated=False)), links) for finding in minor]
    why = wording.why_minor(report)
    gists = [f"{gist(finding, links)}\n\n{sentence(why.get(finding, ''))}".strip() for finding in minor]
    other_kinds = {item.kind for item in report.set_aside} - {"minor", "refuted", "repeat"}
    severe = {item.kind for item in report.set_aside if at_least(item.finding.severity, "high")}
    discards = [f"- {sentence(row)}" for row in wording.discards(report)]
    return [
        replace(_explained("Minor points", titles, gists, 5), folded=True),
        _counted("Set aside as refuted", rows("refuted"), 5, folded="refuted" not in severe),
        _counted("Repeats of earlier findings", rows("repeat"), 2, folded="repeat" not in severe),
        _counted("Set aside", rows(*other_kinds), 2, folded=True),
        Section(f"Discarded ({len(report.discarded):,})", discards, importance=1, folded=True),
    ]


def _not_reviewed(files: Sequence[FileReport]) -> list[Section]:
    missed = [_file(file) for file in files if file.missed]
    left_out = [_file(file) for file in files if wording.is_left_out(file)]
    return [
        _counted("Not reviewed", missed, 4, folded=len(missed) > _LONGEST_OPEN_LIST),
        _counted("Files left out", left_out, 0, folded=True),
    ]


def _file(file: FileReport) -> str:
    name = linked_name(file.path, None)
    return f"- {name}: {sentence(file.reason)}" if file.reason else f"- {name}"


def _suppression(suppression: Suppression, links: Links | None) -> str:
    path, line = suppression.path, suppression.line
    where = linked_name(f"{path}:{line}", links.lines(links.head, path, line, line) if links else None)
    return f"- {where} silences {sentence(wording.silenced(suppression))}"


def _plan(report: Report) -> list[Section]:
    def row(worker: WorkerReport) -> str:
        return f"- {sentence(worker.name)} · {linked_name(worker.model, None)} · {sentence(wording.duty(worker))}"

    if report.estimate is None:
        return []
    planned = wording.planned_files(report)
    folded = sum(map(len, planned.values())) > _LONGEST_OPEN_LIST
    return [
        *(
            _counted(title, [f"- {linked_name(path, None)}" for path in paths], 3, folded=folded)
            for title, paths in planned.items()
        ),
        _counted("Plan", [row(worker) for worker in (*report.workers, *report.investigators)], 4),
    ]
