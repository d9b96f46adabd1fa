"""Findings and reports to test with. Keyword arguments replace fields."""

from dataclasses import replace

from quorum_review.findings import (
    INVESTIGATOR,
    Anchor,
    Ballot,
    Finding,
    Merged,
    Place,
    RuleSource,
    SetAside,
    Support,
    Vote,
)
from quorum_review.report import (
    WOULD_BE_REVIEWED,
    Conflict,
    Estimate,
    FileReport,
    Report,
    Suppression,
    Synthesis,
    Usage,
    WorkerReport,
)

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


def dry_run():
    files = (FileReport("app/cart.py", False, WOULD_BE_REVIEWED),)
    plan = {"estimate": Estimate(6, 30_000, 0.004), "investigators": (worker(INVESTIGATOR, status="planned"),)}
    return report(status="skipped", files=files, usage=Usage(), **plan)


def investigated(**changes):
    """A finding that cites outside code, and to which the editor joined two others."""
    mail = place("app/mail.py", 2)
    sample = finding(
        support=Support(3, 4, ("Claude",), ("w1", "w2", INVESTIGATOR)),
        outside=(place("app/users.py", 5, end_line=6, quote="cart = []"),),
        also=(mail, place("app/wishlist.py", 8)),
        merged=(Merged(mail, "The receipt is never sent"), Merged(place(), "The mean of no items is taken")),
        confidence=85,
    )
    return replace(sample, **changes)


def minor(title, confidence):
    point = finding(title=title, explanation=f"Why: {title}.", severity="low", confidence=confidence)
    return SetAside(point, "minor", "Rated below the cut.")


def full_report(**changes):
    """A partial review with something in every list."""
    findings = (
        finding(
            place=place("app/orders.py", 40, end_line=41, quote='    sql = f"DELETE {name}"\n    db.execute(sql)'),
            rule="security/injection",
            severity="critical",
            title="The table name reaches SQL unchecked",
            explanation="`name` comes from the query string, so a visitor can delete any table.",
            support=Support(1, 3, ("Claude",)),
            uncorroborated=True,
            vote=vote("undecided", "CONFIRMED", "REFUTED", "CONFIRMED", "REFUTED"),
        ),
        finding(
            suggestion="    return total / len(items) if items else 0",
            also=(place("app/wishlist.py", 8),),
            vote=vote("CONFIRMED", "CONFIRMED", "CONFIRMED"),
            source=RuleSource("AGENTS.md", 7),
        ),
        finding(
            place=place(line=30, side="LEFT", quote="    lock.acquire()"),
            severity="low",
            title="The lock is no longer taken",
            explanation="Two requests can now update one cart at once.",
            overflow=True,
        ),
    )
    sample = report(
        *findings,
        status="partial",
        set_aside=(
            SetAside(finding(title="The total can be negative"), "refuted", "Prices are validated in `Item`."),
            SetAside(finding(title="The name is vague"), "uncorroborated", "One worker alone raised it."),
        ),
        files=(
            FileReport("app/cart.py", True),
            FileReport("app/big.py", False, "over the budget", missed=True),
            FileReport("uv.lock", False, "lockfile"),
        ),
        notes=("The budget ran out. Raise `max_cost_usd` to review the rest.",),
        suppressions=(Suppression("app/cart.py", 3, ("errors/swallowed",)),),
        synthesis=Synthesis(
            "Close the injection before merging.",
            (Conflict(("Check the name", "Skip the lookup"), "Check the name", "The check costs a query."),),
            ("Allow only known table names.", "Return 0 for an empty cart."),
        ),
        fail_on="high",
    )
    return replace(sample, **changes)


def report_saying(text):
    """A report with `text` in every field that a model, a pull request or a path can fill."""
    where = place(text, quote=text)
    said = finding(
        rule=text,
        place=where,
        title=text,
        explanation=text,
        suggestion=text,
        also=(where, place(text, 90)),
        outside=(where,),
        merged=(Merged(place(text, 90), text), Merged(where, f"{text}!")),
        support=Support(2, 3, (text,)),
        vote=Vote("undecided", (Ballot("REFUTED", text, text, text, text),)),
        source=RuleSource(text, 1),
    )
    return report(
        said,
        status="partial",
        set_aside=tuple(SetAside(said, kind, text) for kind in ("refuted", "undecided", "minor", "repeat")),
        discarded=(text,),
        files=(FileReport(text, False, text, missed=True), FileReport(text, False, text)),
        usage=Usage(1, models=(text,)),
        notes=(text,),
        suppressions=(Suppression(text, 1, (text,)),),
        synthesis=Synthesis(text, (Conflict((text, text), text, text),), (text,)),
    )
