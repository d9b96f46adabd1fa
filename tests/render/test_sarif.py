import pytest

from quorum_review.render.sarif import report_sarif
from support.samples import finding, full_report, investigated, minor, place, report


def run_of(review):
    (run,) = report_sarif(review)["runs"]
    return run


def test_results_point_at_their_rules_and_lines():
    run = run_of(full_report())
    rules = run["tool"]["driver"]["rules"]
    assert [rules[result["ruleIndex"]]["id"] for result in run["results"]] == [f.rule for f in full_report().findings]
    assert [result["level"] for result in run["results"]] == ["note", "error", "note"]  # the first is disputed
    assert run["results"][0]["locations"][0]["physicalLocation"]["region"] == {"startLine": 40, "endLine": 41}
    assert len(run["results"][1]["relatedLocations"]) == 1
    assert [rule["properties"].get("security-severity") for rule in rules] == [None, "9.5"]


@pytest.mark.parametrize(("path", "uri"), [("a b/é#1.py", "a%20b/%C3%A9%231.py"), ("c:\udce9", "c%3A%E9")])
def test_paths_are_relative_uris(path, uri):
    (result,) = run_of(report(finding(place=place(path))))["results"]
    assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == uri


def test_removed_code_does_not_point_at_an_unrelated_new_line():
    (result,) = run_of(report(finding(place=place(side="LEFT"))))["results"]
    assert result["locations"][0]["physicalLocation"]["region"]["startLine"] == 1
    assert "removed code, which was at app/cart.py:12" in result["message"]["text"]


def test_fingerprints_survive_moves_and_rewording_and_tell_twins_apart():
    def fingerprints(*findings):
        return [result["partialFingerprints"] for result in run_of(report(*findings))["results"]]

    first, twin = fingerprints(finding(), finding(place=place(line=50)))
    assert first != twin
    assert fingerprints(finding(place=place(line=90), title="Other words")) == [first]


def test_a_message_holds_no_link_or_placeholder():
    (result,) = run_of(report(finding(title="See [this](1) and {0}")))["results"]
    assert result["message"]["text"].startswith("See \\[this\\](1) and {{0}}")


@pytest.mark.parametrize(
    ("status", "successful", "levels"),
    [
        ("complete", True, []),
        ("partial", True, ["warning"]),
        ("failed", False, ["error"]),
        ("skipped", False, ["warning"]),
    ],
)
def test_an_empty_run_says_whether_it_looked(status, successful, levels):
    (invocation,) = run_of(report(status=status))["invocations"]
    assert invocation["executionSuccessful"] is successful
    assert [notification["level"] for notification in invocation["toolExecutionNotifications"]] == levels


def test_outside_code_and_joined_findings_are_related_locations_and_minor_points_are_only_counted():
    run = run_of(report(investigated(), set_aside=(minor("Idle", 5),)))
    (result,) = run["results"]
    related = [
        (r["physicalLocation"]["artifactLocation"]["uri"], r["message"]["text"]) for r in result["relatedLocations"]
    ]
    assert related == [
        ("app/users.py", "Evidence"),
        ("app/mail.py", "The receipt is never sent"),
        ("app/wishlist.py", finding().title),
    ]
    assert (result["properties"]["confidence"], run["properties"]["minor"]) == (85, 1)
