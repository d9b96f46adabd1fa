"""The plain sentences that every format shares. Callers escape them."""

from collections import Counter
from collections.abc import Callable, Sequence

from quorum_review.findings import PATTERN_FAMILY, SEVERITIES, Finding, Place, Verdict, Vote
from quorum_review.report import WOULD_BE_REVIEWED, Estimate, FileReport, Report, Suppression, Usage, WorkerReport
from quorum_review.text import plural

_VERDICTS: tuple[Verdict, ...] = ("CONFIRMED", "PLAUSIBLE", "REFUTED")
_MOST_PLACES = 20


def headline(report: Report) -> str:
    if report.estimate is not None:
        return "Dry run"
    if report.status in ("failed", "skipped"):
        return f"Review {report.status}"
    if report.patterns_only:
        return "Partial review: only patterns ran"
    return "Review complete" if report.status == "complete" else "Partial review"


def is_whole(report: Report) -> bool:
    """Whether a lack of findings may be read as an all-clear."""
    return report.status == "complete" and not report.patterns_only


def outcome(report: Report, findings: Sequence[Finding], noun: str = "finding") -> str:
    reviewed = sum(file.reviewed for file in report.files)
    if findings:
        counts = Counter(finding.severity for finding in findings)
        by_severity = ", ".join(f"{counts[severity]:,} {severity}" for severity in SEVERITIES if counts[severity])
        found = f"{plural(len(findings), noun)}: {by_severity}."
        return f"{found} The review did not finish, so there may be more." if report.status == "failed" else found
    if report.estimate is not None:
        return "No model was called."
    if report.status == "skipped":
        return "Nothing was reviewed."
    if report.status == "failed":
        return "The review did not finish, so this says nothing about the change."
    if report.patterns_only:
        return "The patterns raised nothing, but no model read the change in this run. This is not an all-clear."
    if not is_whole(report):
        gap = "Nothing was raised, but part of the review is missing" if reviewed else "No file was fully reviewed"
        return f"{gap}. This is not an all-clear."
    return f"No {noun}s in {plural(reviewed, 'reviewed file')}." if reviewed else "The change has nothing to review."


def gate(report: Report, findings: Sequence[Finding]) -> str | None:
    """Pass or fail by `fail_on`. Only a whole review passes."""
    if failing := sum(finding.fails(report.fail_on) for finding in findings):
        return f"Fails: {plural(failing, 'finding')} at or above {report.fail_on} (fail_on)."
    if report.fail_on == "never" or report.status in ("failed", "skipped"):
        return None
    subject = "nothing undisputed" if any(finding.disputed for finding in findings) else "nothing"
    if is_whole(report):
        return f"Passes: {subject} at or above {report.fail_on} (fail_on)."
    return f"So far {subject} is at or above {report.fail_on} (fail_on)."


def is_planned(file: FileReport) -> bool:
    """Whether a dry run would send this file to the workers."""
    return file.reason == WOULD_BE_REVIEWED


def is_left_out(file: FileReport) -> bool:
    return not (file.reviewed or file.missed or is_planned(file))


def location(place: Place) -> str:
    span = f"{place.line}-{place.end_line}" if place.end_line > place.line else str(place.line)
    return f"{place.path}:{span}"


def side_note(place: Place) -> str:
    return " (removed code)" if place.side == "LEFT" else ""


def head_lines(finding: Finding) -> tuple[int, int] | None:
    """Its lines in the new file. Removed code has none, unless its comment sits on a line that stays."""
    for span in (finding.place, finding.anchor):
        if span and span.side == "RIGHT":
            return span.line, span.end_line
    return None


def account(finding: Finding) -> str:
    """All but the title, in plain text."""
    lines = [finding.explanation]
    if finding.place.side == "LEFT":
        lines.append(f"This is about removed code, which was at {location(finding.place)}.")
    lines += [elsewhere(finding), *dispute(finding), " · ".join([finding.rule, *flags(finding), *support(finding)])]
    return "\n".join(filter(None, lines))


def elsewhere(finding: Finding, name: Callable[[Place], str] = lambda place: location(place) + side_note(place)) -> str:
    if not finding.also:
        return ""
    places = ", ".join(map(name, finding.also[:_MOST_PLACES]))
    more = len(finding.also) - _MOST_PLACES
    return f"Also at {places} and {more:,} more." if more > 0 else f"Also at {places}."


def dispute(finding: Finding) -> list[str]:
    """For a disputed finding, the tally and then one reason for each side."""
    if not (finding.vote and finding.disputed):
        return []
    ballots = [ballot for verdict in _VERDICTS if (ballot := finding.vote.first(verdict))]
    return [
        f"The verifiers did not settle this ({tally(finding.vote) or 'no votes'}), so it needs your judgement.",
        *(f"{ballot.verdict.capitalize()} by {ballot.family}: {ballot.reason}" for ballot in ballots),
    ]


def flags(finding: Finding) -> list[str]:
    return ["uncorroborated"] * finding.uncorroborated + ["disputed"] * finding.disputed


def support(finding: Finding) -> list[str]:
    """Who raised and checked a finding, as in ["3 of 3 workers", "Claude, GPT"]."""
    parts = []
    if finding.support.agreed:
        parts.append(f"{finding.support.agreed} of {plural(finding.support.asked, 'worker')}")
    if families := [family for family in finding.support.families if family != PATTERN_FAMILY]:
        parts.append(", ".join(families))
    if finding.by_pattern:
        parts.append("pattern match")
    if finding.vote and finding.vote.outcome == "failed":
        parts.append("the vote could not be completed")
    elif finding.vote and finding.vote.ballots and not finding.disputed:
        parts.append(f"vote: {tally(finding.vote)}")
    return parts


def tally(vote: Vote) -> str:
    return ", ".join(f"{vote.count(verdict)} {verdict.lower()}" for verdict in _VERDICTS if vote.count(verdict))


def silenced(suppression: Suppression) -> str:
    return "every rule" if "*" in suppression.rules else ", ".join(suppression.rules)


def duty(worker: WorkerReport) -> str:
    return f"{plural(worker.rules, 'rule')}: {', '.join(worker.groups)}"


def dollars(amount: float | None) -> str:
    if amount is None:
        return "cost unknown"
    if 0 < amount < 0.0001:
        return "under $0.0001"
    return f"${amount:.4f}" if 0 < amount < 0.1 else f"${amount:,.2f}"


def spending(usage: Usage, seconds: float) -> list[str]:
    parts = [", ".join(usage.models)] if usage.models else []
    if usage.calls:
        tokens = f"{usage.input_tokens:,} tokens in, {usage.output_tokens:,} out"
        parts += [plural(usage.calls, "call"), tokens, dollars(usage.cost_usd)]
    elif not usage.replayed:
        parts.append("no model calls")
    if usage.replayed:
        list_price = f" ({dollars(usage.list_price_usd)} at list price)" if usage.list_price_usd else ""
        parts.append(f"{usage.replayed:,} replayed at no cost{list_price}")
    if usage.waiting:
        parts.append(f"{usage.waiting:,} waiting for a reply")
    return [*parts, f"{seconds:.1f} s"]


def forecast(estimate: Estimate) -> str:
    return (
        f"Estimate: {plural(estimate.calls, 'worker call')}, {estimate.input_tokens:,} input tokens, "
        f"{dollars(estimate.cost_usd)}. Votes and synthesis depend on what is found and come on top."
    )
