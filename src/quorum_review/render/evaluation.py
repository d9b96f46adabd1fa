"""The result of `eval` as plain tables."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from quorum_review.render.escape import log_text
from quorum_review.render.wording import dollars
from quorum_review.text import clip, plural

_WIDTH = 100
_LONGEST_TITLE = 70
_FINDERS = {
    "both": "workers and investigator",
    "workers": "workers only",
    "investigator": "investigator only",
}


def evaluation_text(result: Mapping[str, Any]) -> str:
    head = f"{plural(result['scored'], 'case')} scored with {', '.join(result['models']) or 'no model'}."
    tables = {"votes": _votes, "arms": _arms, "ratings": _ratings, "datasets": _datasets}
    parts = [
        *(_known_bugs(result) if "escaped" in result else ()),
        head,
        *(part for name, table in tables.items() if name in result for part in table(result)),
    ]
    parts += [f"\nThis run cost {dollars(result['cost_usd'])}."] if result.get("cost_usd") else []
    parts += [f"Not scored: {entry['id']}: {entry['reason']}" for entry in result["unscored"]]
    if short := ", ".join(result.get("not_investigated", ())):
        parts.append(f"The budget left no investigator for some or all files of {short}. Raise max_cost_usd.")
    parts += result.get("notes", ())
    if result["waiting"]:
        parts.append(f"Waiting for replies: {plural(result['waiting'], 'request')}. Answer them and run again.")
    return log_text("\n".join(parts))


def cases_text(cases: Sequence[Mapping[str, Any]]) -> str:
    """What a dry run found."""
    rows = (
        (
            case["id"],
            "unknown" if case["changed_lines"] is None else case["changed_lines"],
            " ".join(fix[:10] for fix in (case.get("fix", "-"), *case.get("later_fixes", ()))),
            clip(case.get("title", ""), _LONGEST_TITLE),
        )
        for case in cases
    )
    title = f"{plural(len(cases), 'case')}. No model was called."
    return log_text(_table(title, ("case", "changed lines", "fixed by", "title"), rows).lstrip() if cases else title)


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in cells)
    return "\n".join(["", title, *(f"  {line}" for line in lines)])


def _percent(share: float) -> str:
    return f"{100 * share:.1f}"


def _ranged(score: Mapping[str, float] | None) -> str:
    if score is None:
        return "-"
    return f"{_percent(score['value'])} ({100 * score['low']:.0f} to {100 * score['high']:.0f})"


def _known_bugs(result: Mapping[str, Any]) -> Iterator[str]:
    totals, arms = result["known_bugs"], result["known_bugs"]["arms"]
    if totals["scored"]:
        name, counts = [*arms.items()][-1]
        who = "The review" if name == "review" else f"The {name} arm"
        listed = f", and only listed {counts['listed']} more" if counts["listed"] else ""
        yield f"{who} would have caught {counts['caught']} of {plural(totals['scored'], 'known bug')}{listed}."
        rows = ((name, *counts.values()) for name, counts in arms.items())
        yield _table("Known bugs", ("arm", "caught inline", "only listed", "missed"), rows)
        yield "\nEach bug"
        yield from (_bug(pair) for pair in result["escaped"] if pair["status"] == "scored")
    else:
        yield "No known bug was scored."
    for pair in result["escaped"]:
        if pair["status"] == "dropped":
            yield f"Dropped: {pair['id']} with {pair['fix'][:10]}: {pair['reason']}."
        elif pair["status"] == "unscored" and {"id": pair["id"], "reason": pair["reason"]} not in result["unscored"]:
            yield f"Not judged: {pair['id']} with {pair['fix'][:10]}: {pair['reason']}"
    if totals["unscored"]:
        yield f"{plural(totals['unscored'], 'more pair')} of a change and its fix could not be scored."
    yield ""


def _bug(pair: Mapping[str, Any]) -> str:
    outcomes = ", ".join(f"{arm} {outcome}" for arm, outcome in pair["arms"].items() if outcome)
    texts = (" ".join(pair["bug"].split()), outcomes)
    lines = (line for text in texts for line in textwrap.wrap(text, _WIDTH - 4, break_on_hyphens=False))
    return "\n    ".join([f"  {pair['id']}, fixed by {pair['fix'][:10]}", *lines])


def _datasets(result: Mapping[str, Any]) -> Iterator[str]:
    header = ("arm", "known bugs caught", "comments", "worth fixing, %", "repeats", "no comment", "list price")
    for name, dataset in result["datasets"].items() if len(result["datasets"]) > 1 else ():
        rows = (
            (
                arm,
                f"{scores['caught']} of {dataset['known_bugs']}" if dataset["known_bugs"] else "-",
                scores["comments"],
                _ranged(scores["precision"] if scores["comments"] else None),
                scores["repeats"],
                plural(scores["no_comment"], "case"),
                _spent(result, scores)[0],
            )
            for arm, scores in dataset["arms"].items()
        )
        yield _table(f"Dataset {name}: {plural(dataset['cases'], 'case')}", header, rows)


def _votes(result: Mapping[str, Any]) -> Iterator[str]:
    rows = (
        (
            row["label"],
            "yes" if row["context"] else "no",
            f"{row['kept']} of {row['comments']}",
            ", ".join(f"{count} {outcome.lower()}" for outcome, count in row["outcomes"].items()),
        )
        for row in result["votes"]
    )
    yield _table("Labelled comments put to the vote", ("label", "context", "kept", "outcomes"), rows)


def _score_columns(arms: Mapping[str, Any], precision: str) -> dict[str, str]:
    """The heading of each score."""
    columns = {"precision": precision, "recall": "recall", "f1": "F1"}
    return columns | {"f1_over_one_pass": "F1 over one pass"} if "one-pass" in arms else columns


def _arms(result: Mapping[str, Any]) -> Iterator[str]:
    scores = _score_columns(result["arms"], "precision")
    yield _table(
        f"Scores in %, with 95% intervals; matched by {result['matcher']}; cost and time are of the median case",
        ("arm", "comments", *scores.values(), "list price", "time"),
        (
            (
                name,
                arm["comments"],
                *(_ranged(arm[score]) for score in scores),
                *_spent(result, arm),
            )
            for name, arm in result["arms"].items()
            if name != "verified"
        ),
    )
    levels = ((row["workers"] or "pattern", row["comments"], _percent(row["precision"])) for row in result["agreement"])
    yield _table("Precision by agreement", ("workers", "comments", "precision"), levels)
    sources = ((name, *counts.values()) for kind in ("workers", "families") for name, counts in result[kind].items())
    yield _table("Contributions", ("source", "reported", "issues found", "by no other"), sources)
    if result["quorum"]:
        yield _settings("quorum", result["quorum"])
    if result["k"]:
        yield _settings("k", result["k"], zero="no vote")
    yield ""
    for pair in result["overlapping_lenses"]:
        yield f"{pair['group']} mostly repeats {pair['repeats']}: {pair['shared']} of its {pair['of']} findings."
    if not result["overlapping_lenses"]:
        yield "No group of rules mostly repeats another."


def _ratings(result: Mapping[str, Any]) -> Iterator[str]:
    ratings = result["ratings"]
    arms, scores = ratings["arms"].items(), _score_columns(ratings["arms"], "worth fixing")
    if not any(case["problems"] for case in ratings["cases"]):
        yield "No arm raised anything, so there is nothing to rate."
        return
    yield (
        f"{result['matcher']} rated the comments: {plural(ratings['worth_fixing'], 'problem')} worth fixing, "
        f"{ratings['serious']} of them serious."
    )
    yield _table(
        "Inline comments",
        ("arm", "comments", "worth fixing", "minor", "wrong", "repeats", "serious found", "also listed"),
        (
            (
                name,
                *(arm[count] for count in ("comments", "right", "minor", "wrong", "repeats", "serious_inline")),
                arm["serious_inline_or_listed"] - arm["serious_inline"],
            )
            for name, arm in arms
        ),
    )
    yield _table(
        "Scores in %, with 95% intervals; cost and time are of the median case",
        ("arm", *scores.values(), "list price", "time"),
        ((name, *(_ranged(arm[score]) for score in scores), *_spent(result, arm)) for name, arm in arms),
    )
    who = _FINDERS | {
        "neither": "the one pass or a pattern only" if "one-pass" in ratings["arms"] else "a pattern only"
    }
    finders = ((who[name], row["worth_fixing"], row["serious"]) for name, row in ratings["found_by"].items())
    yield _table("Who raised the problems", ("raised by", "worth fixing", "serious"), finders)
    if ratings["min_confidence"]:
        yield _settings("min_confidence", ratings["min_confidence"])


def _spent(result: Mapping[str, Any], arm: Mapping[str, Any]) -> tuple[str, str]:
    cost = "unknown" if arm["median_cost_usd"] is None else f"${arm['median_cost_usd']:.4f}"
    return cost, "replayed" if result["replayed"] else f"{arm['median_seconds']:.1f} s"


def _settings(name: str, tried: Mapping[str, Any], zero: str = "0") -> str:
    rows = (
        (row["value"] or zero, row["comments"], *(_percent(row[score]) for score in ("precision", "recall", "f1")))
        for row in tried["settings"]
    )
    title = f"The data favours {name} = {tried['favoured'] or zero}"
    return _table(title, (name, "comments", "precision", "recall", "F1"), rows)
