"""Score the reducer's same-problem test on labelled findings and on pairs of comments by different tools.

    .venv/bin/python benchmarks/reducer.py FINDINGS.jsonl COMMENTS.jsonl

A finding has case, worker, group, rule, path, line, end_line, severity, title, explanation, `issue` (equal for one
root cause) and `real`. A comment has case, tool, text and `matches`, the ids of the issues that it describes.
"""

import json
import sys
from collections import defaultdict
from itertools import combinations
from pathlib import Path

from quorum_review.ensemble.merge.reduce import reduce
from quorum_review.findings import Observation, Place
from quorum_review.similarity import same_claim


def by_case(path: str) -> list[list[dict]]:
    cases = defaultdict(list)
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        row = json.loads(line)
        cases[row["case"]].append(row)
    return list(cases.values())


def observation(row: dict) -> Observation:
    place = Place(row["path"], row["line"], row["end_line"])
    rule = f"{row['group']}/{row['rule']}"
    return Observation(row["worker"], "model", rule, place, row["severity"], row["title"], row["explanation"])


def score_findings(path: str) -> str:
    comments = issues = real = 0
    for rows in by_case(path):
        seen = {observation(row): row for row in rows if row["worker"] != "single"}
        labels = {(found.place, found.claim): row for found, row in seen.items()}
        everyone = {found.worker for found in seen} | {"w0", "w1"}
        kept = reduce(seen, lambda path, rule, everyone=everyone: everyone, {}, quorum=2).kept
        truth = {labels[f.place, f.claim]["issue"]: labels[f.place, f.claim]["real"] for f in kept}
        comments, issues, real = comments + len(kept), issues + len(truth), real + [*truth.values()].count("yes")
    return f"{comments} comments on {issues} issues, {real} judged real; {comments - issues} repeats"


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
    print(score_findings(sys.argv[1]))
    print(score_pairs(sys.argv[2]))
