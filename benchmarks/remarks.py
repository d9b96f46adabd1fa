"""Score the reducer, and the editor, on reviewers' remarks that have been rated.

    .venv/bin/python benchmarks/remarks.py REMARKS.jsonl
    .venv/bin/python benchmarks/remarks.py REMARKS.jsonl --cases CASES.jsonl --clones DIR --replies DIR [--notes FILE]

A row has `case`, `problems` (id, verdict) and `remarks` (by, rule, path, line, severity, title, explanation, problem,
known_bug). The first form scores the reducer on the workers' remarks, which is the review at `low` effort. The second
has the editor group all remarks, with no vote and no cap on comments.
"""

import argparse
import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

from quorum_review.ensemble.merge.draft import Draft, Memory
from quorum_review.ensemble.merge.editor import edit
from quorum_review.ensemble.merge.reduce import Reduction, reduce
from quorum_review.findings import INVESTIGATOR, Observation, Place
from quorum_review.job import Job, Options, open_job
from quorum_review.measure.cases import open_case, read_cases
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import load_rulebook
from quorum_review.rulebook.notes import NOTES_PATH


def readers(path: str, rule: str) -> set[str]:
    return {"w0", "w1", "w2"}


def observation(row: dict, job: Job | None = None) -> Observation:
    lines = job.scope.lines(row["path"]) if job and row["path"] in job.scope.files else {}
    place = Place(row["path"], row["line"], row["line"], quote=lines.get(row["line"], ""))
    return Observation(row["by"], "model", row["rule"], place, row["severity"], row["title"], row["explanation"])


def score(case: dict, rows: dict[Observation, dict], result: Reduction) -> Counter:
    by_id = {seen.id: row for seen, row in rows.items()}
    by_title = {(seen.place, seen.title): row for seen, row in rows.items()}
    worth_fixing = {problem["id"] for problem in case["problems"] if problem["verdict"] == "fix"}
    raised = worth_fixing & {row["problem"] for row in rows.values()}
    leads = [by_id[finding.origins[0]] for finding in result.kept]
    posted = {row["problem"] for row in leads}
    listed = [*result.kept, *(entry.finding for entry in result.set_aside)]
    shown = {by_title[item.place, item.title]["problem"] for finding in listed for item in (finding, *finding.merged)}
    said_by = [{row["by"] for row in rows.values() if row["problem"] == lead["problem"]} for lead in leads]
    return Counter(
        {
            "problems worth fixing": len(raised),
            "of them, leading a comment": len(raised & posted),
            "of them, shown nowhere": len(raised - shown),
            "comments": len(leads),
            "repeats": len(leads) - len(posted),
            "overstating their support": sum(
                f.support.agreed > len(by) for f, by in zip(result.kept, said_by, strict=True)
            ),
            "other titles named in comments": sum(len(finding.merged) for finding in result.kept),
            "known bugs posted": any(row["known_bug"] for row in leads),
            "known bugs in the investigator's remarks": any(
                r["known_bug"] and r["by"] == INVESTIGATOR for r in rows.values()
            ),
        }
    )


def edited(case: dict, job: Job) -> tuple[dict[Observation, dict], Reduction]:
    rows = {observation(row, job): row for row in case["remarks"]}
    rules = {rule.id: rule for rule in job.rulebook.rules}
    draft = Draft(job, job.scope, Memory(), readers, True, reduce(rows, readers, rules, job.config.quorum))
    return rows, edit(draft).reduction


def open_case_job(args: argparse.Namespace, name: str) -> Job:
    case = next(case for case in read_cases(args.cases) if case.id == name)
    change, base = open_case(case, args.cases.parent, args.clones)
    options = Options(config_file=Path(__file__).with_name("models.yml"), replies=args.replies)
    job = open_job(replace(change, title=case.title), base, options)
    if args.notes:
        notes = load_rulebook(MemoryRepository({NOTES_PATH: args.notes.read_bytes()}), job.config).team_notes
        job = replace(job, rulebook=replace(job.rulebook, team_notes=notes))
    return job


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("remarks", "--cases", "--clones", "--replies", "--notes"):
        parser.add_argument(name, type=Path)
    args, total = parser.parse_args(), Counter()
    for case in map(json.loads, args.remarks.read_text(encoding="utf-8").splitlines()):
        if args.cases:
            job = open_case_job(args, case["case"])
            rows, result = edited(case, job)
            total["requests waiting"] += job.models.usage().waiting
        else:
            rows = {observation(row): row for row in case["remarks"] if row["by"] != INVESTIGATOR}
            result = reduce(rows, readers, {}, quorum=2)
        total.update(score(case, rows, result))
    print("\n".join(f"{count:5} {name}" for name, count in total.items()))


if __name__ == "__main__":
    main()
