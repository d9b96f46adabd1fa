"""The speed targets beside what was measured, as Markdown."""

from lookups import MOST_GROWTH, MOST_MEGABYTES, MOST_SECONDS, PLACES
from speed_tools import OURS

from quorum_review.text import plural


def summary(results):
    """It leaves out the cases that were not run."""
    rows = [row for case, targets in _TARGETS.items() if case in results for row in targets(results[case])]
    lines = ["| Case | Measured | Target | Holds |", "|---|---|---|---|"]
    for case, value, most, unit in rows:
        lines.append(f"| {case} | {value:.3g} {unit} | at most {most:g} | {'yes' if value <= most else 'NO'} |")
    notes = [note for case, describe in _NOTES.items() for row in results.get(case, ()) for note in describe(row)]
    return "\n".join([*lines, "", *(f"- {note}" for note in notes)])


def _one(rows, **labels):
    return next(row for row in rows if labels.items() <= row.items())


def _pull_requests(rows):
    def against(peer, files, settings, most):
        ours, theirs = _one(rows, tool=OURS, files=files, settings=settings), _one(rows, tool=peer, files=files)
        unit = f"× {peer}'s time ({ours['seconds']:.1f} s against {theirs['seconds']:.1f} s)"
        return f"{files} files, {settings}", ours["seconds"] / theirs["seconds"], most, unit

    def requests(settings):
        return _one(rows, tool=OURS, files=40, settings=settings)["github_requests"]

    yield against("PR-Agent", 40, "default", 0.7)
    yield "40 files, default effort", requests("default"), 18, "GitHub requests"
    yield "40 files, with `fail_on`", requests("fail_on"), 18, "GitHub requests"
    yield against("PR-Agent", 40, "low", 0.55)
    yield against("ai-review", 400, "default", 0.08)
    yield against("ai-review", 400, "ample budget", 0.08)
    yield (
        "400 files, default effort",
        400 - _one(rows, tool=OURS, files=400, settings="default")["files_shown"],
        0,
        "files unread",
    )


def _lookups(rows):
    for place in PLACES:
        small, large = (_one(rows, place=place, files=files) for files in (2000, 20_000))
        case = f"8 look-ups in 20,000 files, {place}"
        yield case, large["seconds"], MOST_SECONDS, "s"
        yield case, large["megabytes"], MOST_MEGABYTES, "MB"
        yield case, large["seconds"] / small["seconds"], MOST_GROWTH * 10, "× the time for 2,000 files"


def _pushes(rows):
    yield _prompt_share("A push to 1 of 40 files", rows, "push to one file")


def _new_file(rows):
    yield _prompt_share("A one-line push to a new file of 3,000 lines", rows, "one-line push")


def _local_runs(rows):
    yield _prompt_share("A local re-run after a one-line edit to 1 of 40 files", rows, "one-line edit")
    yield "A local re-run with no edit", _one(rows, step="no edit")["model_calls"], 0, "model calls"
    yield "A local re-run with no edit", _one(rows, step="no edit")["seconds"], 1, "s"


def _prompt_share(case, rows, step):
    first, later = (_one(rows, step=name)["prompt_characters"] for name in ("first review", step))
    return case, later / first, 0.2, "× the first review's prompt size"


def _own_time(row):
    if row["tool"] == OURS:
        own = f"{row['own_seconds']:.1f} s of {row['seconds']:.1f} s"
        before = f"{row['seconds_to_first_call']:.1f} s before the first call"
        yield f"Own time on {plural(row['files'], 'file')}, {row['settings']}: {own}, with {before}."


def _chain(row):
    shard = "that overflows" if row["overflow"] else "that fits"
    yield f"Longest chain, on a shard {shard}: at most {row['calls_worked_out']} calls; {row['calls_seen']} were seen."


def _cold_start(row):
    tool = row["tool"] + " with all modules compiled" * row["compiled"]
    yield f"Cold start of {tool}: {row['install_seconds']:.1f} s to install and {row['seconds']:.1f} s to review."


_TARGETS = {
    "pull_requests": _pull_requests,
    "lookups": _lookups,
    "pushes": _pushes,
    "new_file": _new_file,
    "local_runs": _local_runs,
}
_NOTES = {"pull_requests": _own_time, "chains": _chain, "installs": _cold_start}
