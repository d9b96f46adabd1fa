"""Draw the wall-time chart of docs/measurements.md from the results of speed.py.

.venv/bin/python benchmarks/charts.py benchmarks/speed.json docs/images/wall-time.svg
"""

import argparse
import json
from itertools import groupby
from pathlib import Path

_COLOURS = {
    "quorum-review": "#6f42c1",
    "quorum-review, low effort": "#b49ae3",
    "PR-Agent": "#c76a00",
    "ai-review": "#3b7f8c",
}
_WIDTH, _MARGIN, _BARS_START, _LONGEST_BAR, _ROW = 720, 16, 200, 440, 22


def wall_time(results):
    """Bars from zero on one scale, in one group for each size of change."""
    rows = [row for row in results["pull_requests"] if row["settings"] in ("default", "low")]
    scale = _LONGEST_BAR / max(row["seconds"] for row in rows)
    title = f"Wall time of one review, when every model call takes {results['call_seconds']} s"
    y = 30
    shapes = [f'<text x="{_MARGIN}" y="{y}" font-size="16">{title}</text>']
    for files, group in groupby(rows, key=lambda row: row["files"]):
        y += _ROW + 12
        heading = f"{files} changed file{'s' * (files != 1)}"
        shapes.append(f'<text x="{_MARGIN}" y="{y}" font-weight="bold">{heading}</text>')
        for row in group:
            y += _ROW
            name, length = row["tool"] + ", low effort" * (row["settings"] == "low"), round(row["seconds"] * scale, 1)
            shapes += [
                f'<text x="{_MARGIN}" y="{y}">{name}</text>',
                f'<rect x="{_BARS_START}" y="{y - 13}" width="{length}" height="17" fill="{_COLOURS[name]}"/>',
                f'<text x="{_BARS_START + length + 6:.1f}" y="{y}">{_label(row)}</text>',
            ]
    size = f'width="{_WIDTH}" height="{y + _ROW}" viewBox="0 0 {_WIDTH} {y + _ROW}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>\n"])


def _label(row):
    cut = f", with {row['files_shown']:g} of the files shown to the model" if row["files_shown"] < row["files"] else ""
    return f"{row['seconds']:.1f} s{cut}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", type=Path, help="the JSON file that speed.py wrote")
    parser.add_argument("image", type=Path, help="the SVG file to write")
    args = parser.parse_args()
    args.image.write_text(wall_time(json.loads(args.results.read_bytes())), encoding="utf-8")


if __name__ == "__main__":
    main()
