"""`dismiss`: close a finding that a local review remembers."""

import argparse

from quorum_review.commands.source import repository_root
from quorum_review.errors import UsageError
from quorum_review.history.ids import short_id
from quorum_review.local.checkout import Checkout
from quorum_review.local.incremental import dismiss
from quorum_review.render.escape import log_text, one_line


def run(args: argparse.Namespace) -> int:
    if not (reason := one_line(args.reason)):
        raise UsageError("--reason is empty; say why the finding needs no fix")
    record = dismiss(Checkout.at(repository_root("dismiss")), args.id, reason)
    done = "Already dismissed" if record.turned_down else "Dismissed"
    print(log_text(f"{done} {short_id(record)}: {one_line(record.title)}"))
    return 0
