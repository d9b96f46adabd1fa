"""The plain sentences that every format shares. Callers escape them."""

from collections import Counter
from collections.abc import Callable, Sequence

from quorum_review.findings import (
    AGENT_FAMILY,
    INVESTIGATOR,
    PATTERN_FAMILY,
    SEVERITIES,
    Finding,
    Place,
    SetAside,
    Support,
    Verdict,
    Vote,
)
from quorum_review.render.escape import one_line
from quorum_review.report import WOULD_BE_REVIEWED, Estimate, FileReport, Report, Suppression, Usage, WorkerReport
from quorum_review.text import plural

_VERDICTS: tuple[Verdict, ...] = ("CONFIRMED", "PLAUSIBLE", "REFUTED")
_MOST_PLACES = 20


def headline(report: Report, noun: str = "finding") -> str:
    """The verdict: what was found, and whether the review fell short."""
    shortfall, findings = _shortfall(report), up_to_date(report)
    if not findings:
        return shortfall or (f"No {noun}s" if _reviewed(report) else "Nothing to review")
    if len({finding.severity for finding in findings}) == 1:
        found = plural(len(findings), f"{findings[0].severity}-severity {noun}")
    else:
        found = f"{plural(len(findings), noun)} ({by_severity(findings)})"
    if any(finding.fails(report.fail_on) for finding in findings):
        found = f"Changes needed: {found}"
    return f"{found} · {shortfall}" if shortfall else found


def awaits_recheck(finding: Finding, report: Report) -> bool:
    """While a task waits, an earlier finding may be mended already. The answer will say."""
    return report.status == "waiting" and not finding.is_new


def up_to_date(report: Report) -> list[Finding]:
    return [finding for finding in report.findings if not awaits_recheck(finding, report)]


def _shortfall(report: Report) -> str:
    if report.estimate is not None:
        return "Dry run"
    if report.status == "waiting":
        return "Waiting for the agent's review"
    if report.status in ("failed", "skipped"):
        return f"Review {report.status}"
    if report.patterns_only:
        return "Partial review: only patterns ran"
    return "" if report.status == "complete" else "Partial review"


def _reviewed(report: Report) -> int:
    return sum(file.reviewed for file in report.files)


def by_severity(findings: Sequence[Finding]) -> str:
    """As in "1 critical, 2 low"."""
    counts = Counter(finding.severity for finding in findings)
    return ", ".join(f"{counts[severity]:,} {severity}" for severity in SEVERITIES if counts[severity])


def is_whole(report: Report) -> bool:
    """Whether a lack of findings may be read as an all-clear."""
    return report.status == "complete" and not report.patterns_only


def outcome(report: Report, findings: Sequence[Finding]) -> str:
    """What follows the headline: how much was read, and what was raised but is not among `findings`."""
    sentences = [_extent(report, findings)]
    if report.self_review and report.status in ("complete", "partial"):
        sentences.append("This is a self-review by the coding agent, which no other model checked.")
    if count := sum(awaits_recheck(finding, report) for finding in findings):
        sentences.append(f"{plural(count, 'earlier finding')} to recheck.")
    if count := len(minor(report)):
        sentences.append(f"{plural(count, 'minor point')} listed separately.")
    if count := len(report.discarded):
        sentences.append(f"{plural(count, 'candidate')} discarded for a wrong path, quote or rule.")
    return " ".join(sentences)


def _extent(report: Report, findings: Sequence[Finding]) -> str:
    reviewed = _reviewed(report)
    if report.estimate is not None:
        return "No model was called."
    if report.status == "skipped":
        return "Nothing was reviewed in this run." if findings else "Nothing was reviewed."
    if report.status == "failed":
        consequence = "there may be more" if findings else "this says nothing about the change"
        return f"The review did not finish, so {consequence}."
    if report.status == "waiting":
        return f"{plural(sum(file.missed for file in report.files), 'file')} left to review. This is not an all-clear."
    if is_whole(report):
        return f"{plural(reviewed, 'file')} reviewed." if reviewed else "No changed file is in scope."
    if findings:
        return "Part of the review is missing, so there may be more."
    if report.patterns_only:
        return "The patterns raised nothing, but no model read the change in this run. This is not an all-clear."
    gap = "Part of the review is missing" if reviewed else "No file was fully reviewed"
    return f"{gap}. This is not an all-clear."


def minor(report: Report) -> list[Finding]:
    """What the editor rated below the cut, best first."""
    findings = [item.finding for item in report.set_aside if item.kind == "minor"]
    return sorted(findings, key=lambda finding: (-(finding.confidence or 0), SEVERITIES.index(finding.severity)))


def why_minor(report: Report) -> dict[Finding, str]:
    """A sentence for each minor point that has a reason. Some reasons are clauses, with no full stop."""
    reasons = {item.finding: one_line(item.reason) for item in report.set_aside if item.kind == "minor"}
    return {finding: f"Only listed: {why}{'.' * why[-1].isalnum()}" for finding, why in reasons.items() if why}


def discards(report: Report) -> list[str]:
    """Each reason for discarding a candidate, with its count."""
    return [f"{plural(count, 'candidate')}: {reason}" for reason, count in Counter(report.discarded).most_common()]


def gate(report: Report, findings: Sequence[Finding]) -> str | None:
    """Pass or fail by `fail_on`. Only a whole review passes."""
    if failing := sum(finding.fails(report.fail_on) and not awaits_recheck(finding, report) for finding in findings):
        return f"Fails: {plural(failing, 'finding')} at or above {report.fail_on} (fail_on)."
    if report.fail_on == "never" or report.status in ("failed", "skipped", "waiting"):
        return None
    subject = "nothing undisputed" if any(finding.disputed for finding in findings) else "nothing"
    if is_whole(report):
        return f"Passes: {subject} at or above {report.fail_on} (fail_on)."
    return f"So far {subject} is at or above {report.fail_on} (fail_on)."


def is_planned(file: FileReport) -> bool:
    """Whether a dry run would send this file to the workers."""
    return file.reason == WOULD_BE_REVIEWED


def planned_files(report: Report) -> dict[str, list[str]]:
    """A dry run's paths under their headings: one for each shard, if there are several."""
    if len(report.shards) < 2:
        return {"In scope": [file.path for file in report.files if is_planned(file)]}
    return {f"In scope, shard {number}": list(paths) for number, paths in enumerate(report.shards, 1)}


def is_left_out(file: FileReport) -> bool:
    return not (file.reviewed or file.missed or is_planned(file))


def location(place: Place) -> str:
    span = f"{place.line}-{place.end_line}" if place.end_line > place.line else str(place.line)
    return f"{place.path}:{span}"


def side_note(place: Place) -> str:
    return " (removed code)" if place.side == "LEFT" else ""


def place_name(place: Place) -> str:
    return location(place) + side_note(place)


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
    lines += [evidence(finding), elsewhere(finding), "\n- ".join(same_cause(finding)), *dispute(finding)]
    lines.append(" · ".join([finding.rule, *flags(finding), *support(finding)]))
    return "\n".join(filter(None, lines))


def evidence(finding: Finding, name: Callable[[Place], str] = place_name) -> str:
    """The code elsewhere in the repository that the claim rests on."""
    return f"Evidence: {_places(finding.outside, name)}." if finding.outside else ""


def elsewhere(finding: Finding, name: Callable[[Place], str] = place_name) -> str:
    """Its other places, apart from those that `same_cause` gives with a title."""
    titled = {place_name(other.place) for other in finding.merged[:_MOST_PLACES]}
    places = [place for place in finding.also if place_name(place) not in titled]
    return f"Also at {_places(places, name)}." if places else ""


def same_cause(
    finding: Finding, name: Callable[[Place], str] = place_name, escape: Callable[[str], str] = one_line
) -> list[str]:
    """A lead, then a row for each remark that was joined to this one."""
    here = place_name(finding.place)
    rows = dict.fromkeys(
        f"{'Here' if place_name(other.place) == here else name(other.place)}: {escape(other.title)}"
        for other in finding.merged[:_MOST_PLACES]
        if (place_name(other.place), other.title) != (here, finding.title)
    )
    more = len(finding.merged) - _MOST_PLACES
    lead = "Reviewers also said:" if finding.confidence is None else "With the same cause:"
    return [lead, *rows, *[f"and {more:,} more"] * (more > 0)] if rows else []


def aside(item: SetAside, name: Callable[[Place], str] = place_name, escape: Callable[[str], str] = one_line) -> str:
    """One line for a finding that was set aside. It names those that the editor joined to it."""
    finding = item.finding
    lead, *joined = same_cause(finding, name, escape) or [""]
    others = [elsewhere(finding, name), f"{lead} {'; '.join(joined)}".strip()]
    return " · ".join(filter(None, [escape(finding.title), name(finding.place), escape(item.reason), *others]))


def _places(places: Sequence[Place], name: Callable[[Place], str]) -> str:
    listed, more = ", ".join(map(name, places[:_MOST_PLACES])), len(places) - _MOST_PLACES
    return f"{listed} and {more:,} more" if more > 0 else listed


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
    is_alone = finding.uncorroborated and AGENT_FAMILY not in finding.support.families  # `support` says so itself
    return ["uncorroborated"] * is_alone + ["disputed"] * finding.disputed


def support(finding: Finding) -> list[str]:
    """Who raised and checked a finding, as in ["3 of 3 workers", "Claude, GPT"]."""
    by_agent = AGENT_FAMILY in finding.support.families
    parts = [_raised_by(finding.support)] if finding.support.agreed and not by_agent else []
    if families := [family for family in finding.support.families if family != PATTERN_FAMILY]:
        parts.append(", ".join(families))
    if finding.by_pattern:
        parts.append("pattern match")
    if finding.vote and finding.vote.outcome == "failed":
        parts.append("the vote could not be completed")
    elif finding.vote and finding.vote.ballots and not finding.disputed:
        parts.append(f"vote: {tally(finding.vote)}")
    return parts


def _raised_by(support: Support) -> str:
    if INVESTIGATOR not in support.workers:
        return f"{support.agreed} of {plural(support.asked, 'worker')}"
    if support.agreed == 1:
        return "raised by the investigator"
    return f"raised by the investigator and {support.agreed - 1} of {plural(support.asked - 1, 'worker')}"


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
        f"Estimate: {plural(estimate.calls, 'call')}, {estimate.input_tokens:,} input tokens, "
        f"{dollars(estimate.cost_usd)}. That covers the workers and, where they run, the investigator and the editor. "
        "Votes and synthesis depend on what is found and come on top."
    )
