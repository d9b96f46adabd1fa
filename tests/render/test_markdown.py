import pytest
from hypothesis import given, settings

from quorum_review.findings import SetAside
from quorum_review.render.links import Links
from quorum_review.render.markdown import Entry, Ledger, review_body, summary_body, usage_line
from quorum_review.report import FileReport, Usage
from support.inert import PARSER, assert_inert, awkward_text, tokens
from support.samples import dry_run, finding, full_report, investigated, minor, place, report, report_saying, vote

LINKS = Links("https://github.com", "o/r", "head1", "base1")


def test_gives_every_part_in_order():
    body = summary_body(full_report())
    parts = [
        "## ⛔ Changes needed: 3 findings (1 critical, 1 high, 1 low) · Partial review",
        "Fails: 1 finding at or above high (fail_on). Part of the review is missing",
        "Close the injection before merging.",
        "The budget ran out.",
        "a visitor can delete any table",
        "if items else 0",
        "### Past the comment cap (1)",
        "Two requests can now update one cart",
        "**Takes precedence:** Check the name",
        "```text\n1. Allow only known table names.\n2. Return 0",
        "### Set aside as refuted (1)\n\n- The total can be negative · `app/cart.py:12` · Prices are validated",
        "The name is vague",
        "`app/big.py`: over the budget",
        "`uv.lock`: lockfile",
        "`app/cart.py:3` silences errors/swallowed",
        "6 calls · 24,300 tokens in, 1,150 out · $0.0030 · 4.2 s",
    ]
    positions = [body.index(part) for part in parts]
    assert positions == sorted(positions)


def test_a_whole_review_may_say_no_findings_and_pass():
    assert summary_body(report(fail_on="low")).startswith("## ✅ No findings\n\nPasses")


@pytest.mark.parametrize(
    "changes",
    [{"status": "partial"}, {"status": "failed"}, {"status": "skipped"}, {"patterns_only": True}],
)
def test_any_other_review_never_reads_as_clear(changes):
    body = summary_body(report(fail_on="low", **changes)).lower()
    assert not any(words in body for words in ("no findings", "0 findings", "passes", "complete", "✅"))


def test_a_change_with_nothing_in_scope_says_so():
    assert "## Nothing to review" in summary_body(report(files=(FileReport("uv.lock", False, "lockfile"),)))


def test_a_disputed_finding_does_not_fail():
    assert "Passes: nothing undisputed" in summary_body(report(finding(vote=vote("undecided")), fail_on="low"))


def test_the_ledger_decides_what_is_open_and_what_needs_explaining():
    ledger = Ledger(
        "abcdef0123",
        open=(
            Entry(finding(explanation="Said inline."), "https://github.com/o/r/pull/1#discussion_r5", True, True),
            Entry(finding(severity="low", explanation="Said only here.", suggestion="x = 1")),
        ),
        fixed=(Entry(finding(title="Mended")),),
        dismissed=(Entry(finding(title="Waved off")),),
    )
    body = summary_body(report(fail_on="high"), LINKS, thread_state=ledger)
    assert "Changes needed: 2 open findings (1 high, 1 low)\n\nFails: 1 finding" in body
    assert "(https://github.com/o/r/pull/1#discussion_r5) · from an earlier run" in body
    assert "Said only here." in body and "Said inline." not in body and "```suggestion" not in body
    assert "Fixed (1)</summary>\n\n- Mended" in body and "Dismissed (1)</summary>\n\n- Waved off" in body
    assert "commit abcdef0 " in body


@pytest.mark.parametrize(
    ("changes", "heading"),
    [
        ({}, "## ⛔ 2 findings (1 critical, 1 low)"),
        ({"fail_on": "high"}, "## ⛔ Changes needed: 2 findings (1 critical, 1 low)"),
        ({"status": "failed"}, "## ⛔ 2 findings (1 critical, 1 low) · Review failed"),
        ({"findings": (finding(), finding())}, "## 🔶 2 high-severity findings"),
        ({"findings": (), "status": "failed"}, "## ⚠️ Review failed"),
        ({"findings": (), "patterns_only": True}, "## ⚠️ Partial review: only patterns ran"),
    ],
)
def test_the_heading_gives_the_verdict(changes, heading):
    review = report(finding(severity="low"), finding(severity="critical"), **changes)
    assert summary_body(review).split("\n")[0] == heading


def test_a_named_job_is_named_in_the_heading():
    assert summary_body(report(), thread_state=Ledger("abc", name="*shop*")).startswith(
        "## ✅ \\*shop\\* · No findings"
    )


def test_only_a_pull_request_is_told_how_to_answer_and_only_what_can_be_done():
    def lines(ledger):
        return [line for line in summary_body(report(), thread_state=ledger).split("\n") if "/review" in line]

    (whole,) = lines(Ledger("abc", (Entry(finding(), inline=True),)))
    assert all(word in whole for word in ("Dismiss", "Object", "Re-run"))
    assert lines(Ledger("abc", (Entry(finding()),))) == ["**Re-run:** comment `/review`"]
    assert lines(None) == []


def test_what_a_person_said_is_linked_and_open_but_not_said_again():
    entry = Entry(finding(), "https://github.com/o/r/pull/1#discussion_r9", said_by="ana")
    body = summary_body(report(fail_on="high"), LINKS, thread_state=Ledger("abc", (entry,)))
    assert f"[already raised by ana]({entry.url})" in body and "Fails: 1 finding" in body
    assert finding().explanation not in body


def test_the_reason_for_a_minor_point_is_one_inert_sentence():
    point = SetAside(finding(explanation="See:\n```\nopen"), "minor", "rare </details>\n# ask @octocat first")
    body = summary_body(report(set_aside=(point, SetAside(finding(title="Other"), "minor", " "))))
    [line] = [line for line in body.split("\n") if "Only listed" in line]
    assert line.startswith("  Only listed: rare") and line.endswith("first.")
    assert "</details>" not in line and " @octocat" not in line
    assert body.partition(line)[0].count("```") % 2 == 0


def test_minor_points_are_counted_folded_and_explained_best_first():
    repeat = SetAside(finding(title="Said before", severity="low"), "repeat", "It rewords an open finding.")
    body = summary_body(report(set_aside=(minor("Idle", 5), repeat, minor("Nearly", 35))))
    parts = [
        "No findings\n\n1 file reviewed. 2 minor points listed separately.",
        "<details><summary>Minor points (2)</summary>",
        "**Low: Nearly** · `app/cart.py:12`\n\n  Why: Nearly.",
        "Why: Idle.",
        "Repeats of earlier findings (1)</summary>\n\n- Said before",
    ]
    positions = [body.index(part) for part in parts]
    assert positions == sorted(positions) and "Set aside" not in body


@pytest.mark.parametrize(("severity", "lead"), [("high", "### "), ("medium", "<details><summary>")])
def test_refuted_findings_are_folded_unless_one_is_severe(severity, lead):
    refuted = SetAside(finding(severity=severity), "refuted", "It is guarded.")
    assert f"{lead}Set aside as refuted (1)" in summary_body(report(set_aside=(refuted,)))


def test_a_listed_finding_counts_its_other_places_and_a_gate_says_how_to_recount():
    ledger = Ledger("abc", (Entry(investigated(), inline=True),))
    gated, ungated = (summary_body(report(fail_on=fail_on), thread_state=ledger) for fail_on in ("high", "never"))
    assert "`app/cart.py:12` and 2 more places" in gated
    assert "`/review status`" in gated and "`/review status`" not in ungated


@pytest.mark.parametrize("kind", ["minor", "refuted", "repeat", "uncorroborated"])
def test_a_finding_that_is_set_aside_names_all_that_was_joined_to_it(kind):
    body = summary_body(report(set_aside=(SetAside(investigated(), kind, "Why."),)))
    parts = ["`app/wishlist.py:8`", "`app/mail.py:2`: The receipt is never sent", "Here: The mean of no items"]
    assert [part for part in parts if part not in body] == []


def test_discarded_candidates_are_counted_by_reason():
    body = summary_body(report(discarded=("no such file", "no such quote", "no such quote")))
    assert "Discarded (3)</summary>\n\n- 2 candidates: no such quote\n- 1 candidate: no such file" in body


def test_the_body_of_a_review_gives_the_counts_and_links_the_summary():
    findings, url = [finding(severity="low"), finding()], "https://github.com/o/r/pull/1#issuecomment-7"
    body = review_body(findings, url, "shop")
    assert body.startswith(f"🔶 **2 new findings: 1 high, 1 low.** [The summary]({url}) from quorum-review (shop)")
    assert "`/review`" in body and "](" not in review_body(findings)


def huge_report():
    findings = tuple(finding(title=f"Fault {n}", place=place(line=n), suggestion="x = 1") for n in range(1, 501))
    files = tuple(FileReport(f"pkg/module_{n}.py", False, "over the budget", missed=n % 2 == 0) for n in range(3000))
    return full_report(findings=findings, files=files)


@pytest.mark.parametrize("limit", [60_000, 8000, 1500, 200, 0])
def test_fits_any_limit_and_stays_well_formed(limit):
    body = summary_body(huge_report(), LINKS, limit=limit)
    html = PARSER.render(f"{body}\n\nend")
    assert limit * 0.8 <= len(body) <= limit
    assert html.endswith("<p>end</p>\n") and html.count("<details>") == html.count("</details>")


def test_files_give_way_before_findings_and_every_cut_is_counted():
    body = summary_body(huge_report(), limit=60_000)
    assert "Fault 500**" in body and "The total can be negative" in body and "$0.0030" in body
    assert "Not reviewed (1,500)" in body and body.count("1,490 more not shown") == 2


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(awkward_text)
def test_untrusted_text_cannot_change_the_outline(text):
    def outline(markdown):
        return [token.content for token in tokens(markdown) if token.type == "html_block"], markdown.count("\n#")

    body = summary_body(report_saying(text))
    assert_inert(body, own_tags=("details", "summary", "sub"))
    assert outline(body) == outline(summary_body(report_saying("plain")))


def test_a_dry_run_shows_scope_plan_and_estimate():
    body = summary_body(dry_run())
    assert body.startswith("## Dry run") and "30,000 input tokens, $0.0040" in body
    assert "In scope (1)" in body and "w2 · `openai:gpt-6-luna` · 11 rules: logic, errors" in body
    assert "Plan (3)" in body and "- investigator · `anthropic:" in body


@pytest.mark.parametrize(
    ("usage", "line"),
    [
        (Usage(), "no model calls"),
        (Usage(1, 10, 2, None), "1 call · 10 tokens in, 2 out · cost unknown"),
        (Usage(1, 10, 2, 0.00001), "1 call · 10 tokens in, 2 out · under $0.0001"),
        (Usage(replayed=6, list_price_usd=1.5), "6 replayed at no cost ($1.50 at list price)"),
        (Usage(waiting=2), "no model calls · 2 waiting for a reply"),
    ],
)
def test_usage_line(usage, line):
    assert usage_line(usage, 1.26) == f"{line} · 1.3 s"


def test_a_severe_finding_that_was_taken_for_a_repeat_is_not_folded_away():
    body = summary_body(report(set_aside=(SetAside(finding(title="Said before", severity="high"), "repeat", "Why."),)))
    assert "Said before" in body and "<details>" not in body
