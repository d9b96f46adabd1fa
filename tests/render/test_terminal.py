import io

from hypothesis import given, settings
from rich.console import Console

from quorum_review.render.terminal import print_report
from quorum_review.report import FileReport
from support.inert import assert_safe_in_log, awkward_text
from support.samples import dry_run, finding, full_report, investigated, minor, place, report, report_saying


def printed(review, encoding="utf-8", **options):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    print_report(review, Console(file=stream, _environ={}, **options))
    return stream.buffer.getvalue().decode(encoding)


def test_a_finding_shows_its_code_fix_and_support():
    assert printed(report(finding(suggestion="    return 0"))).splitlines()[:8] == [
        "HIGH An empty cart divides by zero",
        "  app/cart.py:12",
        "   12 │ return total / len(items)",
        "  fix │ return 0",
        "  `items` is empty for a new user, so the page raises ZeroDivisionError.",
        "  logic/empty-input · 3 of 3 workers · Claude, GPT",
        "",
        "1 high-severity finding. 1 file reviewed.",
    ]


def test_says_what_was_set_aside_missed_and_spent():
    text = printed(full_report())
    parts = ["(uncorroborated) (disputed)", "Set aside (2)", "app/big.py: over the budget", "Fails: 1", "$0.0030"]
    assert [part for part in parts if part not in text] == []


def test_long_lists_and_quotes_are_cut_with_a_count():
    files = tuple(FileReport(f"{n}.py", False, "over the budget", missed=True) for n in range(100))
    text = printed(report(finding(place=place(end_line=41, quote="x\n" * 30)), files=files))
    assert "18 more lines" in text and "88 more" in text


def test_a_dry_run_shows_scope_plan_and_estimate():
    text = printed(dry_run())
    assert "In scope (1)\n  app/cart.py" in text and "w2 · openai:gpt-6-luna · 11 rules: logic, errors" in text
    assert "Dry run. No model was called.\nEstimate: 6 calls, 30,000 input tokens, $0.0040." in text
    assert "\n  investigator · anthropic:" in text and "the investigator and the editor" in text


def test_gives_outside_code_joined_findings_minor_points_and_discards():
    text = printed(report(investigated(), set_aside=(minor("Idle", 5), minor("Nearly", 35)), discarded=("no title",)))
    parts = [
        "  Evidence: app/users.py:5-6.\n  Also at app/wishlist.py:8.",
        "  - app/mail.py:2: The receipt is never sent\n  - Here: The mean",
        "Minor points (2)\n  Nearly · app/cart.py:12\n    Why: Nearly.\n    Only listed: Rated below the cut.\n  Idle",
        "2 minor points listed separately. 1 candidate discarded",
    ]
    assert [part for part in parts if part not in text] == [] and "Set aside" not in text


def test_only_a_terminal_gets_colour_and_wrapping():
    review = report(finding(explanation="word " * 30))
    assert "word " * 29 in printed(review, width=40) and "\x1b" not in printed(review)
    assert "\x1b[1;31mHIGH" in printed(review, force_terminal=True, color_system="standard")
    assert max(map(len, printed(review, force_terminal=True, color_system=None, width=40).splitlines())) <= 40


def test_an_ascii_stream_gets_ascii():
    text = printed(report(finding(title="Café")), "ascii")
    assert "Caf\\xe9" in text and "12 | return" in text


def test_rich_markup_is_not_read():
    assert "[bold]x[/nothing] :smile:" in printed(report(finding(title="[bold]x[/nothing] :smile:")))


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(awkward_text)
def test_untrusted_text_is_safe_even_when_wrapped(text):
    assert_safe_in_log(printed(report_saying(text), force_terminal=True, color_system=None, width=14))
