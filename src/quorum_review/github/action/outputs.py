"""What a run leaves on the Actions runner: log, step summary, report files and outputs."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from quorum_review.errors import UsageError
from quorum_review.findings import Finding
from quorum_review.github.comments.outcome import Outcome
from quorum_review.masking import credentials
from quorum_review.render import wording
from quorum_review.render.escape import log_text, one_line
from quorum_review.render.formats import render
from quorum_review.render.markdown import summary_body
from quorum_review.text import clip

_STEP_SUMMARY_LIMIT = 250_000  # characters, each of at most 4 bytes; the runner drops a summary over 1 MiB
_LEVELS = {"critical": "error", "high": "error", "medium": "warning", "low": "notice"}
_LONGEST_TITLE = 255
_LONGEST_MESSAGE = 4000  # the runner cuts at 4,096


def leave_results(outcome: Outcome, environ: Mapping[str, str]) -> None:
    """One file that cannot be written does not keep the others from being written."""
    report, mask, problems = outcome.report, credentials(environ), []

    def write(path: Path, text: str, mode: str = "w") -> bool:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open(mode, encoding="utf-8", errors="replace", newline="\n") as file:
                file.write(mask(text) + "\n")
        except OSError as error:
            problems.append(f"cannot write {path}: {error.strerror}")
            return False
        return True

    print(mask(_log(outcome)), flush=True)
    report_file = _scratch(environ) / "report.json"
    outputs = {
        "status": report.status,
        "findings": len(report.findings),
        "report_file": report_file if write(report_file, render(report, "json")) else "",
        "cost_usd": "" if report.usage.cost_usd is None else f"{report.usage.cost_usd:.6f}",
    }
    if sarif_file := environ.get("INPUT_SARIF_FILE", "").strip():
        write(Path(environ.get("GITHUB_WORKSPACE", ""), sarif_file), render(report, "sarif"))
    if step_summary := environ.get("GITHUB_STEP_SUMMARY"):
        write(Path(step_summary), _step_summary(outcome), "a")
    if output_file := environ.get("GITHUB_OUTPUT"):
        write(Path(output_file), "\n".join(f"{name}={value}" for name, value in outputs.items()), "a")
    if problems:
        raise UsageError("; ".join(problems))


def _scratch(environ: Mapping[str, str]) -> Path:
    parent = environ.get("RUNNER_TEMP", "")
    return Path(tempfile.mkdtemp(prefix="quorum-review-", dir=parent if parent and Path(parent).is_dir() else None))


def _log(outcome: Outcome) -> str:
    """Findings that did not reach the pull request become annotations, which need no token."""
    report = outcome.report
    said = [f"{wording.headline(report)}. {wording.outcome(report, report.findings)}", *report.notes]
    if outcome.answer and not outcome.error:
        said = ["Answered the comment."]
    listed = [f"- {f.severity} {wording.location(f.place)} {f.title}" for f in report.findings]
    closing = [wording.gate(report, report.findings), " · ".join(wording.spending(report.usage, report.seconds))]
    lines = [log_text(one_line(line)) for line in (*said, *listed, *closing) if line]
    if outcome.error and outcome.ledger:
        lines += [annotation(entry.finding) for entry in outcome.ledger.open if not entry.inline]
    return "\n".join(lines)


def _step_summary(outcome: Outcome) -> str:
    return outcome.answer or summary_body(
        outcome.report, outcome.links, thread_state=outcome.ledger, limit=_STEP_SUMMARY_LIMIT
    )


def annotation(finding: Finding) -> str:
    """A workflow command, which Actions shows on the diff with no token at all. It is printed as it is."""
    properties = {"file": finding.place.path}
    if lines := wording.head_lines(finding):
        properties |= {"line": str(lines[0]), "endLine": str(lines[1])}
    properties["title"] = clip(one_line(f"{finding.severity.capitalize()}: {finding.title}"), _LONGEST_TITLE)
    level = "notice" if finding.disputed else _LEVELS[finding.severity]
    listed = ",".join(f"{name}={_property(value)}" for name, value in properties.items())
    return f"::{level} {listed}::{_data(clip(wording.account(finding), _LONGEST_MESSAGE))}"


def _data(text: str) -> str:
    return log_text(text).replace("%", "%25").replace("\n", "%0A")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
