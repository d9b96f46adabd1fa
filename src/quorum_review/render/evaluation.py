"""The result of `eval` as plain tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from quorum_review.render.escape import log_text
from quorum_review.text import plural


def evaluation_text(result: Mapping[str, Any]) -> str:
    head = f"{plural(result['scored'], 'case')} scored with {', '.join(result['models']) or 'no model'}."
    parts = [head, *(_votes(result) if "votes" in result else ()), *(_arms(result) if "arms" in result else ())]
    parts += [f"Not scored: {entry['id']}: {entry['reason']}" for entry in result["unscored"]]
    if result["waiting"]:
        parts.append(f"Waiting for replies: {plural(result['waiting'], 'request')}. Answer them and run again.")
    return log_text("\n".join(parts))


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in cells)
    return "\n".join(["", title, *(f"  {line}" for line in lines)])


def _percent(share: float) -> str:
    return f"{100 * share:.1f}"


def _ranged(score: Mapping[str, float]) -> str:
    return f"{_percent(score['value'])} ({100 * score['low']:.0f} to {100 * score['high']:.0f})"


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


def _arms(result: Mapping[str, Any]) -> Iterator[str]:
    yield _table(
        f"Scores in %, with 95% intervals; matched by {result['matcher']}; cost and time are of the median case",
        ("arm", "comments", "precision", "recall", "F1", "F1 over one pass", "list price", "time"),
        (
            (
                name,
                arm["comments"],
                *(_ranged(arm[score]) for score in ("precision", "recall", "f1", "f1_over_one_pass")),
                "unknown" if arm["median_cost_usd"] is None else f"${arm['median_cost_usd']:.4f}",
                "replayed" if result["replayed"] else f"{arm['median_seconds']:.1f} s",
            )
            for name, arm in result["arms"].items()
        ),
    )
    levels = ((row["workers"] or "pattern", row["comments"], _percent(row["precision"])) for row in result["agreement"])
    yield _table("Precision by agreement", ("workers", "comments", "precision"), levels)
    sources = ((name, *counts.values()) for kind in ("workers", "families") for name, counts in result[kind].items())
    yield _table("Contributions", ("source", "reported", "issues found", "by no other"), sources)
    for setting in ("quorum", "k"):
        rows = (
            (row["value"] or "no vote", row["comments"], *(_percent(row[n]) for n in ("precision", "recall", "f1")))
            for row in result[setting]["settings"]
        )
        title = f"The data favours {setting} = {result[setting]['favoured'] or 'no vote'}"
        yield _table(title, (setting, "comments", "precision", "recall", "F1"), rows)
    yield ""
    for lens in result["overlapping_lenses"]:
        yield f"{lens['group']} mostly repeats {lens['repeats']}: {lens['shared']} of its {lens['of']} findings."
    if not result["overlapping_lenses"]:
        yield "No lens mostly repeats another."
