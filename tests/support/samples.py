"""Findings and reports to test with. Keyword arguments replace fields."""

from dataclasses import replace

from quorum_review.findings import Anchor, Ballot, Finding, Place, Support, Vote
from quorum_review.report import FileReport, Report, Usage, WorkerReport

CLAUDE = "anthropic:claude-haiku-5-5"
GPT = "openai:gpt-6-luna"


def place(path="app/cart.py", line=12, **changes):
    return replace(Place(path, line, line, quote="    return total / len(items)"), **changes)


def finding(**changes):
    where = changes.get("place", place())
    sample = Finding(
        rule="logic/empty-input",
        place=where,
        severity="high",
        title="An empty cart divides by zero",
        explanation="`items` is empty for a new user, so the page raises ZeroDivisionError.",
        support=Support(3, 3, ("Claude", "GPT"), ("w1", "w2", "w3")),
        anchor=Anchor(where.line, where.end_line, where.side),
    )
    return replace(sample, **changes)


def vote(outcome, *verdicts):
    ballots = (Ballot(verdict, f"Reason for {verdict.lower()}.", "len(items)", GPT, "GPT") for verdict in verdicts)
    return Vote(outcome, tuple(ballots))


def worker(name="w1", **changes):
    return replace(WorkerReport(name, 0, CLAUDE, "Claude", ("logic", "errors"), 11, "answered"), **changes)


def report(*findings, **changes):
    sample = Report(
        status="complete",
        findings=findings,
        files=(FileReport("app/cart.py", True),),
        workers=(worker(), worker("w2", model=GPT, family="GPT")),
        usage=Usage(6, 24_300, 1_150, 0.003, 0.003, models=(CLAUDE, GPT)),
        seconds=4.2,
    )
    return replace(sample, **changes)
