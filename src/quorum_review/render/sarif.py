"""A review as SARIF 2.1.0, in the part of the format that GitHub code scanning reads."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence

from quorum_review import __version__
from quorum_review.findings import SEVERITIES, Finding, Place
from quorum_review.render import wording
from quorum_review.render.escape import one_line, printable
from quorum_review.render.json_report import Json
from quorum_review.render.links import url_path
from quorum_review.report import Report
from quorum_review.text import clip, squash

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_LEVELS = {"critical": "error", "high": "error", "medium": "warning", "low": "note"}
_SECURITY_SCORES = {"critical": "9.5", "high": "8.0", "medium": "5.5", "low": "2.0"}  # one in each of GitHub's bands
_LONGEST_MESSAGE = 8000
_MOST_RELATED = 100


def report_sarif(report: Report) -> Json:
    worst_first = sorted(report.findings, key=lambda finding: SEVERITIES.index(finding.severity))
    worst_of_rule = {finding.rule: finding for finding in reversed(worst_first)}
    rules = sorted(worst_of_rule)
    results = [
        _result(finding, rules.index(finding.rule), fingerprint)
        for finding, fingerprint in zip(report.findings, _fingerprints(report.findings), strict=True)
    ]
    driver = {"name": "quorum-review", "version": __version__, "rules": [_rule(worst_of_rule[rule]) for rule in rules]}
    run = {
        "tool": {"driver": driver},
        "invocations": [_invocation(report)],
        "results": results,
        "properties": {
            "status": report.status,
            "minor": len(wording.minor(report)),
            "discarded": len(report.discarded),
        },
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _message(text: str) -> Json:
    """In a SARIF message `[text](target)` is a link and `{0}` a placeholder."""
    shown = clip(printable(text), _LONGEST_MESSAGE)
    if "](" in shown:
        shown = re.sub(r"[\\\[\]]", r"\\\g<0>", shown)
    return {"text": re.sub(r"\{(\d+)\}", r"{{\1}}", shown)}


def _rule(worst: Finding) -> Json:
    name = one_line(worst.rule)
    written = f"Rule {name}, written at {worst.source.path}:{worst.source.line}." if worst.source else f"Rule {name}."
    properties: Json = {"tags": [one_line(worst.group)]}
    if worst.group == "security":
        properties["security-severity"] = _SECURITY_SCORES[worst.severity]
    return {
        "id": name,
        "shortDescription": _message(name),
        "fullDescription": _message(written),
        "help": _message(written),
        "defaultConfiguration": {"level": _LEVELS[worst.severity]},
        "properties": properties,
    }


def _result(finding: Finding, rule_index: int, fingerprint: str) -> Json:
    properties = {
        "severity": finding.severity,
        "uncorroborated": finding.uncorroborated,
        "disputed": finding.disputed,
        **({} if finding.confidence is None else {"confidence": finding.confidence}),
    }
    result = {
        "ruleId": one_line(finding.rule),
        "ruleIndex": rule_index,
        "level": "note" if finding.disputed else _LEVELS[finding.severity],
        "message": _message(f"{one_line(finding.title)}\n\n{wording.account(finding)}"),
        "locations": [_location(finding.place, *wording.head_lines(finding) or (1, 1))],
        "partialFingerprints": {"quorumReview/v1": fingerprint},
        "properties": properties,
    }
    if finding.id:
        result["properties"] = {**properties, "id": finding.id, "state": "new" if finding.is_new else "open"}
    if finding.thread_url:
        result["hostedViewerUri"] = finding.thread_url
    if related := _related(finding):
        result["relatedLocations"] = related
    return result


def _related(finding: Finding) -> list[Json]:
    titles = {wording.place_name(other.place): other.title for other in finding.merged}
    labelled = [(place, "Evidence") for place in finding.outside]
    labelled += [(place, titles.get(wording.place_name(place), finding.title)) for place in finding.also]
    in_head = [(place, label) for place, label in labelled if place.side == "RIGHT"]
    return [
        {"id": number, **_location(place, place.line, place.end_line), "message": _message(one_line(label))}
        for number, (place, label) in enumerate(in_head[:_MOST_RELATED], 1)
    ]


def _artifact(path: str) -> Json:
    return {"artifactLocation": {"uri": url_path(path), "uriBaseId": "%SRCROOT%"}}


def _location(place: Place, line: int, end_line: int) -> Json:
    region = {"startLine": max(line, 1), "endLine": max(end_line, line, 1)}
    return {"physicalLocation": {**_artifact(place.path), "region": region}}


def _fingerprints(findings: Sequence[Finding]) -> list[str]:
    """They hold while code moves and wording changes. Findings on equal code are numbered from the top."""
    seen: Counter[str] = Counter()
    fingerprints = [""] * len(findings)
    for index, finding in sorted(enumerate(findings), key=lambda pair: pair[1].place):
        identity = ascii((finding.rule, finding.place.path, squash(finding.place.quote)))
        digest = hashlib.sha256(identity.encode()).hexdigest()[:32]
        seen[digest] += 1
        fingerprints[index] = f"{digest}:{seen[digest]}"
    return fingerprints


def _invocation(report: Report) -> Json:
    level = "error" if report.status == "failed" else "warning"
    whole = wording.is_whole(report)
    verdict = f"{wording.headline(report)}. {wording.outcome(report, report.findings)}"
    status = [] if whole and not report.discarded and not report.self_review else [verdict]
    notes = [{"level": "note" if whole else level, "message": _message(note)} for note in [*status, *report.notes]]
    missed = [
        {
            "level": level,
            "message": _message(f"Not reviewed: {file.reason}" if file.reason else "Not reviewed."),
            "locations": [{"physicalLocation": _artifact(file.path)}],
        }
        for file in report.files
        if file.missed
    ]
    return {
        "executionSuccessful": report.status in ("complete", "partial"),
        "toolExecutionNotifications": [*notes, *missed],
    }
