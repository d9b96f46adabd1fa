import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings

from quorum_review.errors import UsageError
from quorum_review.render.formats import render
from quorum_review.report import Estimate
from support.inert import assert_safe_in_log, awkward_text
from support.samples import finding, full_report, investigated, report, report_saying, worker


def test_json_has_the_fields_that_users_depend_on():
    data = json.loads(render(full_report(), "json"))
    assert (data["version"], data["status"]) == (1, "partial")
    expected = {
        "rule": "logic/empty-input",
        "group": "logic",
        "path": "app/cart.py",
        "line": 12,
        "end_line": 12,
        "severity": "high",
        "title": finding().title,
        "explanation": finding().explanation,
        "suggestion": "    return total / len(items) if items else 0",
        "uncorroborated": False,
        "support": {"agreed": 3, "asked": 3, "families": ["Claude", "GPT"]},
    }
    assert expected.items() <= data["findings"][1].items()
    assert data["set_aside"][0].keys() == {*data["findings"][0], "kind", "reason"}
    assert data["files"][2] == {"path": "uv.lock", "reviewed": False, "reason": "lockfile", "missed": False}
    assert (len(data["workers"]), data["usage"]["cost_usd"]) == (2, 0.003)


def with_fields_of(old, new):
    if isinstance(old, dict):
        return {name: with_fields_of(value, new[name]) for name, value in old.items()}
    return [with_fields_of(*pair) for pair in zip(old, new, strict=True)] if isinstance(old, list) else new


@pytest.mark.parametrize("release", ["release-1", "release-2"])
def test_json_keeps_every_field_and_value_of_each_release(release):
    released = json.loads((Path(__file__).parents[1] / "samples" / release / "rendered-report.json").read_bytes())
    current = json.loads(render(full_report(estimate=Estimate(6, 30_000, 0.004)), "json"))
    assert with_fields_of(released, current) == released


def test_json_gives_what_the_investigator_and_the_editor_add():
    review = report(investigated(), finding(), investigators=(worker("investigator"),), discarded=("it has no title",))
    data = json.loads(render(review, "json"))
    first, plain = data["findings"]
    cited = {"path": "app/users.py", "line": 5, "end_line": 6, "side": "RIGHT", "quote": "cart = []"}
    assert (first["outside"], first["confidence"], first["investigator"]) == ([cited], 85, True)
    assert (first["merged"][0]["path"], first["merged"][0]["title"]) == ("app/mail.py", "The receipt is never sent")
    assert (plain["outside"], plain["merged"], plain["confidence"], plain["investigator"]) == ([], [], None, False)
    assert (data["investigators"][0]["name"], data["discarded"]) == ("investigator", ["it has no title"])


@pytest.mark.parametrize("format", ["markdown", "sarif"])
def test_a_review_with_no_findings_counts_what_it_discarded(format):
    text = render(report(discarded=("it has no title",) * 2), format)
    assert "1 file reviewed. 2 candidates discarded" in text and "✅" not in text


def field_names(value):
    if isinstance(value, dict):
        return {*value, *field_names(list(value.values()))}
    return set().union(*map(field_names, value)) if isinstance(value, list) else set()


def test_every_json_field_is_documented():
    manual = (Path(__file__).parents[2] / "docs/output.md").read_text(encoding="utf-8")
    data = json.loads(
        render(full_report(findings=(investigated(), *full_report().findings), estimate=Estimate(1, 1, None)), "json")
    )
    assert field_names(data) <= set(re.findall(r"`(\w+)`", manual))


def test_markdown_is_never_shortened():
    text = render(report(*[finding(explanation="word " * 200)] * 100), "markdown")
    assert text.count("Rule `logic/empty-input`") == 100


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(awkward_text)
def test_every_format_is_safe_in_a_log(text):
    outputs = {name: render(report_saying(text), name) for name in ("json", "sarif", "markdown")}
    assert_safe_in_log("\n".join(outputs.values()))
    assert json.loads(outputs["json"])["findings"][0]["path"] == text


def test_an_unknown_format_is_named():
    with pytest.raises(UsageError, match="xml"):
        render(report(), "xml")
