"""Draw the charts of docs/measurements.md. It needs matplotlib.

python benchmarks/charts.py wall-time benchmarks/speed.json docs/images/wall-time.svg
python benchmarks/charts.py agreement EVAL.json docs/images/agreement.svg

EVAL.json is what `quorum-review eval --format json` prints.
"""

import argparse
import json
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

_PURPLE = "#6f42c1"
_COLOURS = {"quorum-review": _PURPLE, "PR-Agent": "#c76a00", "ai-review": "#3b7f8c"}


def wall_time(axes, results):
    """Bars from zero, in one group for each size."""
    rows = results["pull_requests"]
    sizes = sorted({row["files"] for row in rows})
    for offset, (tool, colour) in enumerate(_COLOURS.items()):
        own = [row for row in rows if row["tool"] == tool]
        places = [sizes.index(row["files"]) + (offset - 1) * 0.28 for row in own]
        bars = axes.barh(places, [row["seconds"] for row in own], height=0.26, color=colour, label=tool)
        axes.bar_label(bars, [_time_label(row) for row in own], padding=4)
    axes.set_yticks(range(len(sizes)), sizes)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set(xlabel="Seconds", ylabel="Changed files")
    axes.set_title(f"Wall time of one review, when every model call takes {results['call_seconds']} s", loc="left")
    axes.legend(frameon=False, loc="upper right")


def _time_label(row):
    cut = f", with {row['files_shown']:g} of the files shown to the model" if row["files_shown"] < row["files"] else ""
    return f"{row['seconds']:.1f} s{cut}"


def agreement(axes, results):
    levels = results["agreement"]
    bars = axes.bar(
        [str(level["workers"]) for level in levels], [level["precision"] for level in levels], color=_PURPLE
    )
    axes.bar_label(bars, [f"{level['precision']:.0%}\nn = {level['comments']}" for level in levels], padding=3)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="Workers that raised the finding", ylabel="Findings that match a labelled issue")
    axes.set(ylim=(0, 1.15), yticks=(0, 0.25, 0.5, 0.75, 1))
    axes.set_title("Precision by agreement", loc="left")


_CHARTS = {"wall-time": wall_time, "agreement": agreement}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chart", choices=_CHARTS)
    parser.add_argument("results", type=Path)
    parser.add_argument("image", type=Path, help="an .svg or .png file")
    args = parser.parse_args()
    matplotlib.rcParams["svg.hashsalt"] = "quorum-review"  # with no date either, the same figures give the same file
    figure = Figure(figsize=(7.5, 4), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    _CHARTS[args.chart](axes, json.loads(args.results.read_bytes()))
    args.image.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(args.image, metadata={"Date": None})


if __name__ == "__main__":
    main()
