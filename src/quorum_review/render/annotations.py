"""Findings as workflow commands, which Actions shows on the diff with no token at all."""

from quorum_review.findings import Finding
from quorum_review.render import wording
from quorum_review.render.escape import log_text, one_line
from quorum_review.text import clip

_LEVELS = {"critical": "error", "high": "error", "medium": "warning", "low": "notice"}
_LONGEST_TITLE = 255
_LONGEST_MESSAGE = 4000  # the runner cuts at 4,096


def annotation(finding: Finding) -> str:
    """One line, to be printed as it is."""
    properties = {"file": finding.place.path}
    if lines := wording.head_lines(finding):
        properties |= {"line": str(lines[0]), "endLine": str(lines[1])}
    properties["title"] = clip(one_line(f"{finding.severity.capitalize()}: {finding.title}"), _LONGEST_TITLE)
    level = "notice" if finding.disputed else _LEVELS[finding.severity]
    listed = ",".join(f"{name}={_property(value)}" for name, value in properties.items())
    return f"::{level} {listed}::{_data(clip(wording.account(finding), _LONGEST_MESSAGE))}"


def _data(text: str) -> str:
    return log_text(text).replace("%", "%25").replace("\n", "%0A")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
