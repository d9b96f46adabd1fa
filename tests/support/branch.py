"""A branch with one known bug that is not committed yet, and the commands that remember it."""

import json
from pathlib import Path

from support.local_review import CODE, LINE, OVERSOLD, PATH, reporting

MENDED = CODE.replace(LINE, "    left = max(item.count - wanted, 0)")
GUARDED = CODE.replace(LINE, f"    assert wanted <= item.count\n{LINE}")
CONFIG = "effort: low\nworkers: 1\nwindow: 1\n"


class Branch:
    def __init__(self, local):
        self.shop = local({"notes.png": b"\0"}, {".github/quorum-review.yml": CONFIG})
        self.repo, self.command = self.shop.repo, self.shop.command
        self.shop.worker = reporting(OVERSOLD)
        self.repo.write({PATH: CODE})

    def review(self, *args):
        """The report of an incremental review. `calls` are then its own."""
        self.shop.server.calls.clear()
        return self.command("review", "--incremental", "--format", "json", *args).report

    @property
    def calls(self):
        return self.shop.server.calls

    def agent(self, *args):
        return self.command("review", "--agent", "--format", "json", *args)

    def findings(self):
        return self.command("findings", "--format", "json", keys=False).report


def answer(run, *findings, **fields):
    Path(run.report["task"]["answer"]).write_text(json.dumps({"findings": findings, **fields}))


def task(run):
    return Path(run.report["task"]["read"]).read_text()


def states(report):
    return [(finding["id"], finding["state"]) for finding in (*report["findings"], *report["fixed"])]
