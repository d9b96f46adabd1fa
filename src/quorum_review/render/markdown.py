"""A review as Markdown: the summary comment, and the whole report when there is no pull request."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from quorum_review.findings import Finding, SetAside
from quorum_review.render import wording
from quorum_review.render.comment import comment_body, details, sentence, title_line
from quorum_review.render.escape import one_line
from quorum_review.render.links import Links, linked_name, place_link
from quorum_review.render.sections import Section, assemble
from quorum_review.report import Conflict, FileReport, Report, Suppression, Usage, WorkerReport

__all__ = ["Entry", "Ledger", "Links", "comment_body", "summary_body", "usage_line"]

SUMMARY_LIMIT = 60_000
_LONGEST_OPEN_LIST = 10  # a longer list of files is folded


@dataclass(frozen=True)
class Entry:
    """A finding as it stands on a pull request."""

    finding: Finding
    url: str | None = None  # of its comment
    earlier: bool = False  # an earlier run raised it
    inline: bool = False  # it has an inline comment, so the summary need not explain it


@dataclass(frozen=True)
class Ledger:
    """What became of the findings of every run on a pull request."""

    commit: str  # the reviewed one
    open: tuple[Entry, ...] = ()  # ranked
    fixed: tuple[Entry, ...] = ()
    dismissed: tuple[Entry, ...] = ()


def summary_body(
    report: Report, links: Links | None = None, *, thread_state: Ledger | None = None, limit: int = SUMMARY_LIMIT
) -> str:
    """With no `thread_state`, no finding has a comment of its own and each is given in full."""
    ledger = thread_state or Ledger("", tuple(map(Entry, report.findings)))
    noun = "open finding" if ledger.fixed or ledger.dismissed or any(e.earlier for e in ledger.open) else "finding"
    sections = [
        Section("", [f"> {sentence(note)}\n" for note in report.notes], importance=8),
        *_open_findings(ledger.open, links),
        *_synthesis(report),
        *_set_aside(report.set_aside, links),
        *_not_reviewed(report.files),
        _counted("Ignore comments that this change adds", [_suppression(s, links) for s in report.suppressions], 6),
        _counted("Fixed", [_closed(entry) for entry in ledger.fixed], 1, folded=True),
        _counted("Dismissed", [_closed(entry) for entry in ledger.dismissed], 1, folded=True),
        *_plan(report),
    ]
    head = _head(report, [entry.finding for entry in ledger.open], noun)
    return assemble(head, sections, _foot(report, ledger.commit), limit)


def whole_report(report: Report) -> str:
    return summary_body(report, limit=sys.maxsize)


def usage_line(usage: Usage, seconds: float) -> str:
    """Models, calls, tokens, cost and time."""
    return " · ".join(map(sentence, wording.spending(usage, seconds)))


def _head(report: Report, findings: Sequence[Finding], noun: str) -> str:
    verdict = " ".join(filter(None, [wording.outcome(report, findings, noun), wording.gate(report, findings)]))
    blocks = [f"## {wording.headline(report)}", verdict]
    if report.synthesis:
        blocks.append(sentence(report.synthesis.summary))
    if report.estimate:
        blocks.append(wording.forecast(report.estimate))
    return "\n\n".join(filter(None, blocks))


def _foot(report: Report, commit: str) -> str:
    parts = ["quorum-review", *([f"commit {sentence(commit[:7])}"] if commit else []), f"{report.effort} effort"]
    return f"<sub>{' · '.join([*parts, usage_line(report.usage, report.seconds)])}</sub>"


def _counted(title: str, rows: Sequence[str], importance: int, *, folded: bool = False) -> Section:
    return Section(f"{title} ({len(rows):,})", rows, importance, folded)


def _open_findings(entries: Sequence[Entry], links: Links | None) -> list[Section]:
    """Those with a comment of their own are only listed; the others are explained here."""
    inline = [entry for entry in entries if entry.inline]
    overflow = [entry for entry in entries if not entry.inline and entry.finding.overflow]
    others = [entry for entry in entries if not entry.inline and not entry.finding.overflow]

    def explained(title: str, some: Sequence[Entry], importance: int) -> Section:
        rows = [_finding_row(entry, links) for entry in some]
        bodies = [_indented(details(entry.finding, links)) for entry in some]
        long_rows = [f"{row}\n\n{body}\n" for row, body in zip(rows, bodies, strict=True)]
        return Section(f"{title} ({len(rows):,})", rows, importance, long_rows=long_rows)

    return [
        _counted("Findings", [_finding_row(entry, links) for entry in inline], 9),
        explained("Findings without an inline comment" if inline else "Findings", others, 10),
        explained("Past the comment cap", overflow, 7),
    ]


def _indented(markdown: str) -> str:
    """The body of a list item. `textwrap.indent` would also break lines at characters other than LF."""
    return "\n".join(f"  {line}" if line else "" for line in markdown.split("\n"))


def _finding_row(entry: Entry, links: Links | None) -> str:
    row = f"- {title_line(entry.finding)} · {place_link(entry.finding.place, links, entry.url)}"
    return f"{row} · from an earlier run" if entry.earlier else row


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


def _set_aside(set_aside: Sequence[SetAside], links: Links | None) -> list[Section]:
    def row(item: SetAside) -> str:
        return f"- {sentence(item.finding.title)} · {place_link(item.finding.place, links)} · {sentence(item.reason)}"

    return [
        _counted("Set aside as refuted", [row(item) for item in set_aside if item.kind == "refuted"], 5),
        _counted("Set aside", [row(item) for item in set_aside if item.kind != "refuted"], 2, folded=True),
    ]


def _not_reviewed(files: Sequence[FileReport]) -> list[Section]:
    missed = [_file(file) for file in files if file.missed]
    left_out = [_file(file) for file in files if wording.is_left_out(file)]
    return [
        _counted("Not reviewed", missed, 4, folded=len(missed) > _LONGEST_OPEN_LIST),
        _counted("Left out", left_out, 0, folded=True),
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
    scope = [f"- {linked_name(file.path, None)}" for file in report.files if wording.is_planned(file)]
    return [
        _counted("In scope", scope, 3, folded=len(scope) > _LONGEST_OPEN_LIST),
        _counted("Plan", [row(worker) for worker in report.workers], 4),
    ]
