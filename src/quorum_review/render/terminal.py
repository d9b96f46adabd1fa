"""A review for reading in a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console
from rich.text import Text

from quorum_review.findings import Finding
from quorum_review.render import wording
from quorum_review.render.escape import log_text, one_line, printable
from quorum_review.report import AWAITING_ANSWER, Dismissed, FileReport, Report
from quorum_review.text import clip, plural, split_lines

_SEVERITY_STYLES = {"critical": "bold reverse red", "high": "bold red", "medium": "bold yellow", "low": "bold blue"}
_STATUS_STYLES = {"complete": "bold green", "partial": "bold yellow", "failed": "bold red"}
_ASCII = str.maketrans({"·": "-", "│": "|", "…": "..."})
_WIDEST = 110  # longer lines of prose are hard to read
_NARROWEST = 10
_MOST_ROWS = 12
_LONGEST_CODE_LINE = 300
_LONGEST_GIST = 600

Line = tuple[int, Text]  # the indent, and the text after it


class _Stdout(Console):
    def on_broken_pipe(self) -> None:
        """rich would exit with 1, which here means that a finding failed the review."""
        raise BrokenPipeError


def print_report(report: Report, console: Console | None = None, *, lists_dismissed: bool = False) -> None:
    """Findings come first and the verdict last, next to the prompt."""
    console = console or _Stdout()
    blocks = [*map(_finding, wording.up_to_date(report)), *_synthesis(report), *_lists(report)]
    blocks += [_dismissed(report.dismissed if lists_dismissed else ()), _verdict(report)]
    texts = [Text("\n").join(_rows(console, block)) for block in blocks]
    console.print(Text("\n\n").join(filter(None, texts)), soft_wrap=True)


def _rows(console: Console, lines: Iterable[Line]) -> Iterator[Text]:
    """Prose is wrapped only for a terminal. Rows are made safe after that, as wrapping moves words to their start."""
    for indent, text in lines:
        width = max(min(console.width, _WIDEST) - indent, _NARROWEST)
        for row in text.wrap(console, width) if console.is_terminal and not text.no_wrap else text.split("\n"):
            row.rstrip()
            row.pad_left(indent if row else 0)
            safe = log_text(row.plain)
            if not console.encoding.startswith("utf"):
                safe = safe.translate(_ASCII).encode(console.encoding, "backslashreplace").decode(console.encoding)
            yield row if safe == row.plain else Text(safe, row.style)


def _prose(text: str, style: str = "") -> Text:
    prose = Text(printable(text).strip(), style)
    prose.highlight_regex(r"`[^`\n]+`", "cyan")
    return prose


def _finding(finding: Finding) -> Iterator[Line]:
    severity = (finding.severity.upper(), _SEVERITY_STYLES[finding.severity])
    flags = [(f" ({flag})", "yellow") for flag in wording.flags(finding)]
    new = [("NEW ", "bold magenta")] if finding.id and finding.is_new else []
    yield 0, Text.assemble(*new, severity, " ", (one_line(finding.title), "bold"), *flags)
    yield 2, Text(one_line(wording.place_name(finding.place)), "cyan", no_wrap=True)
    yield from ((2, line) for line in _excerpt(finding))
    for paragraph in filter(None, [finding.explanation, *_other_code(finding), *wording.dispute(finding)]):
        yield 2, _prose(paragraph)
    named = [f"id {finding.id}"] if finding.id else []
    yield 2, Text(one_line(" · ".join([*named, finding.rule, *wording.support(finding)])), "dim")
    if finding.thread_url:
        yield 2, Text(one_line(finding.thread_url), "dim", no_wrap=True)


def _other_code(finding: Finding) -> list[str]:
    return [wording.evidence(finding), wording.elsewhere(finding), "\n- ".join(wording.same_cause(finding))]


def _minor(report: Report) -> Iterator[Line]:
    findings, why = wording.minor(report), wording.why_minor(report)
    if findings:
        yield 0, Text(f"Minor points ({len(findings):,})", "bold")
    for finding in findings[:_MOST_ROWS]:
        yield 2, _prose(one_line(f"{finding.title} · {wording.place_name(finding.place)}"))
        for paragraph in filter(
            None, [clip(finding.explanation, _LONGEST_GIST), *_other_code(finding), why.get(finding)]
        ):
            yield 4, _prose(paragraph, "dim")
    yield from _rows_left(len(findings) - _MOST_ROWS)


def _excerpt(finding: Finding) -> Iterator[Text]:
    """The quoted lines and, under them, the suggested ones."""
    quoted, suggested = (_code_lines(code) for code in (finding.place.quote, finding.suggestion or ""))
    margin = " " * min((len(line) - len(line.lstrip(" ")) for line in quoted + suggested if line.strip()), default=0)
    width = max(len(str(finding.place.end_line)), len("fix"))

    def row(label: object, code: str, style: str = "") -> Text:
        return Text.assemble((f"{label:>{width}} │ ", "dim"), (code.removeprefix(margin), style), no_wrap=True)

    for number, line in enumerate(quoted[:_MOST_ROWS], finding.place.line):
        yield row(number, clip(line, _LONGEST_CODE_LINE), "" if finding.suggestion is None else "red")
    if len(quoted) > _MOST_ROWS:
        yield row("", f"… {plural(len(quoted) - _MOST_ROWS, 'more line')}", "dim")
    for number, line in enumerate(suggested):
        yield row("" if number else "fix", line, "green")
    if finding.suggestion == "":
        yield row("fix", "(delete these lines)", "green")


def _code_lines(code: str) -> list[str]:
    return [printable(line.removesuffix("\r")).expandtabs(4) for line in split_lines(code)]


def _listing(title: str, rows: Sequence[str], most: int | None = _MOST_ROWS) -> Iterator[Line]:
    if rows:
        yield 0, Text(f"{title} ({len(rows):,})", "bold")
    yield from ((2, _prose(one_line(row))) for row in rows[:most])
    yield from _rows_left(len(rows[most:]) if most else 0)


def _rows_left(count: int) -> Iterator[Line]:
    if count > 0:
        yield 2, Text(f"… and {count:,} more; --format json lists all", "dim")


def _synthesis(report: Report) -> Iterator[Iterator[Line]]:
    if report.synthesis:
        conflicts = [
            f"{' against '.join(conflict.between)}: {conflict.tension} Takes precedence: {conflict.winner}"
            for conflict in report.synthesis.conflicts
        ]
        yield _listing("Conflicts", conflicts, most=None)
        yield _listing("Revision brief", [f"{n}. {step}" for n, step in enumerate(report.synthesis.brief, 1)], None)


def _lists(report: Report) -> Iterator[Iterator[Line]]:
    refuted_first = sorted((s for s in report.set_aside if s.kind != "minor"), key=lambda s: s.kind != "refuted")
    ignores = [f"{s.path}:{s.line} silences {wording.silenced(s)}" for s in report.suppressions]
    yield _listing("Awaiting the recheck", [_brief(f) for f in report.findings if wording.awaits_recheck(f, report)])
    yield _listing("Fixed", list(map(_brief, report.fixed)))
    yield _minor(report)
    yield _listing("Set aside", [wording.aside(item) for item in refuted_first])
    yield _listing("Ignore comments that this change adds", ignores)
    if report.estimate:
        yield from (_listing(title, paths, most=50) for title, paths in wording.planned_files(report).items())
        plan = [f"{w.name} · {w.model} · {wording.duty(w)}" for w in (*report.workers, *report.investigators)]
        yield _listing("Plan", plan, most=50)
    missed = [file for file in report.files if file.missed and file.reason != AWAITING_ANSWER]
    yield _listing("Not reviewed", list(map(_file, missed)))
    yield _listing("Left out", [_file(file) for file in report.files if wording.is_left_out(file)])


def _brief(finding: Finding) -> str:
    """Its lines may be gone, so only the file is named."""
    return f"{finding.title} · {finding.place.path} · id {finding.id}"


def _dismissed(items: Sequence[Dismissed]) -> Iterator[Line]:
    if items:
        yield 0, Text(f"Dismissed ({len(items):,})", "bold")
    for item in items:
        yield 2, _prose(one_line(f"{item.finding.severity.upper()} {_brief(item.finding)}"))
        yield 4, _prose(one_line(item.reason), "dim")
        if item.finding.thread_url:
            yield 4, Text(one_line(item.finding.thread_url), "dim", no_wrap=True)


def _file(file: FileReport) -> str:
    return f"{file.path}: {file.reason}" if file.reason else file.path


def _verdict(report: Report) -> Iterator[Line]:
    style = "bold" if report.findings and wording.is_whole(report) else _STATUS_STYLES.get(report.status, "bold")
    headline = wording.headline(report, "open finding" if report.dismissed else "finding")
    dismissed = f" {plural(len(report.dismissed), 'finding')} dismissed." if report.dismissed else ""
    yield 0, Text.assemble((f"{headline}.", style), " ", wording.outcome(report, report.findings), dismissed)
    if gate := wording.gate(report, report.findings):
        yield 0, Text(gate, "bold red" if report.exit_code else "")
    if report.synthesis and report.synthesis.summary:
        yield 0, _prose(report.synthesis.summary)
    yield from ((0, _prose(note, "yellow")) for note in report.notes)
    if report.task:  # a path that is wrapped cannot be copied
        yield 2, Text(printable(f"Task:   {report.task.read}"), no_wrap=True)
        yield 2, Text(printable(f"Answer: {report.task.answer}"), no_wrap=True)
    elif report.estimate:
        yield 0, Text(wording.forecast(report.estimate))
    else:
        yield 0, Text(one_line(" · ".join(wording.spending(report.usage, report.seconds))), "dim")
