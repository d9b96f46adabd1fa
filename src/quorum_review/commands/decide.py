"""`quorum-review decide`"""

import argparse
import sys
from pathlib import Path

from quorum_review.commands.source import open_source, options_from
from quorum_review.errors import UsageError
from quorum_review.job import PANEL_BUDGET_USD, open_job
from quorum_review.panel.decide import Decision, decide, plan_decision
from quorum_review.panel.files import next_adr, write_adr
from quorum_review.render.decision import adr, decision_json, decision_page
from quorum_review.render.escape import one_line
from quorum_review.render.panel import print_result
from quorum_review.render.panel_plan import plan_json, plan_page
from quorum_review.render.progress import live_progress


def run(args: argparse.Namespace) -> int:
    if args.write and args.pr:
        raise UsageError("--write saves to the local repository, so it does not go with --pr")
    if args.write and args.diff == "-":
        raise UsageError("--write asks on stdin, so it does not go with --diff -; give the patch as a file")
    options = options_from(args)
    source = open_source(args, options)
    if args.dry_run:
        job = open_job(source.change, source.rules_from, options, budget_usd=PANEL_BUDGET_USD)
        plan = plan_decision(job, args.question, args.option)
        print_result(plan_page(plan), plan_json(plan), args.format)
        return 0
    with live_progress() as progress:
        job = open_job(source.change, source.rules_from, options, progress=progress, budget_usd=PANEL_BUDGET_USD)
        decision = decide(job, args.question, args.option)
    print_result(decision_page(decision), decision_json(decision), args.format)
    if args.write:
        print(one_line(_save(decision, source.root or Path.cwd())), file=sys.stderr)
    return decision.conduct.exit_code


def _save(decision: Decision, root: Path) -> str:
    if not decision.count.choice or decision.conduct.usage.waiting:
        return "Nothing was written: there is no decision yet."
    if not _agrees(f"Write {next_adr(root, decision.question).relative_to(root)}? [y/N] "):
        return "Nothing was written."
    path = next_adr(root, decision.question)  # the number may have been taken while the question stood
    write_adr(path, adr(decision))
    return f"Wrote {path.relative_to(root)}."


def _agrees(question: str) -> bool:
    sys.stdout.flush()
    print(question, end="", file=sys.stderr, flush=True)
    return bool(sys.stdin) and sys.stdin.readline().lstrip("\ufeff").strip().lower() in ("y", "yes")
