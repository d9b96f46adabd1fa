"""Score the reducer's test for shared words on pairs of comments by different tools.

    .venv/bin/python benchmarks/reducer.py COMMENTS.jsonl

A comment has case, tool, text and `matches`, the ids of the issues that it describes.
"""

import json
import sys
from collections import defaultdict
from itertools import combinations
from pathlib import Path

from quorum_review.similarity import same_claim


def by_case(path: str) -> list[list[dict]]:
    cases = defaultdict(list)
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        row = json.loads(line)
        cases[row["case"]].append(row)
    return list(cases.values())


def score_pairs(path: str) -> str:
    linked = {True: [], False: []}
    for rows in by_case(path):
        for a, b in combinations([row for row in rows if row["matches"]], 2):
            if a["tool"] != b["tool"]:
                same = bool(set(a["matches"]) & set(b["matches"]))
                linked[same].append(same_claim(a["text"], b["text"], same_rule=False))
    return "; ".join(
        f"{sum(pairs) / len(pairs):.1%} of {len(pairs)} {'same' if same else 'different'}-issue pairs linked"
        for same, pairs in linked.items()
    )


if __name__ == "__main__":
    print(score_pairs(sys.argv[1]))
