"""A report in each format that is written to a file or a pipe."""

from quorum_review.errors import UsageError
from quorum_review.render.escape import json_text, log_text
from quorum_review.render.json_report import report_json
from quorum_review.render.markdown import whole_report
from quorum_review.render.sarif import report_sarif
from quorum_review.report import Report


def render(report: Report, format: str) -> str:
    """The text has no final line end and is safe to print in an Actions log."""
    match format:
        case "json":
            return json_text(report_json(report))
        case "sarif":
            return json_text(report_sarif(report))
        case "markdown":
            return log_text(whole_report(report))
    raise UsageError(f"unknown format {format!r}: use json, markdown or sarif")
