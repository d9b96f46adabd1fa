"""Printing a report in the format that was asked for."""

import sys

from quorum_review.report import Report


def show(report: Report, format: str, *, lists_dismissed: bool = False) -> None:
    """Without `lists_dismissed`, the text format only counts them."""
    if format == "text":
        from quorum_review.render.terminal import print_report

        print_report(report, lists_dismissed=lists_dismissed)
        return
    from quorum_review.render.escape import log_text
    from quorum_review.render.formats import render

    print(render(report, format).rstrip("\n"))
    if report.status in ("failed", "waiting") or report.usage.waiting:
        print(log_text("\n".join(report.notes)), file=sys.stderr)
