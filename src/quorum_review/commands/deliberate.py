"""`quorum-review deliberate`"""

import argparse

from quorum_review.commands.source import open_source, options_from
from quorum_review.job import PANEL_BUDGET_USD, open_job
from quorum_review.panel.deliberate import deliberate, plan_deliberation
from quorum_review.panel.files import prepare_folder, write_files
from quorum_review.panel.ledger import Ledger
from quorum_review.render.deliberation import deliberation_json, deliberation_page, ledger_files
from quorum_review.render.panel import print_result
from quorum_review.render.panel_plan import plan_json, plan_page
from quorum_review.render.progress import live_progress


def run(args: argparse.Namespace) -> int:
    def save(ledger: Ledger) -> None:
        if args.ledger:
            write_files(args.ledger, ledger_files(ledger))

    options = options_from(args)
    source = open_source(args, options)
    if args.dry_run:
        job = open_job(source.change, source.rules_from, options, budget_usd=PANEL_BUDGET_USD)
        plan = plan_deliberation(job, args.question, stress=args.stress, most_rounds=args.rounds)
        print_result(plan_page(plan), plan_json(plan), args.format)
        return 0
    if args.ledger:
        prepare_folder(args.ledger)
    with live_progress() as progress:
        job = open_job(source.change, source.rules_from, options, progress=progress, budget_usd=PANEL_BUDGET_USD)
        result = deliberate(job, args.question, stress=args.stress, most_rounds=args.rounds, after_round=save)
    print_result(deliberation_page(result), deliberation_json(result), args.format)
    if result.conduct.status != "failed":
        save(result.ledger)
    return result.conduct.exit_code
