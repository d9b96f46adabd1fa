import pytest

from quorum_review.findings import INVESTIGATOR, SEVERITIES, Anchor, Merged, RuleSource, Support
from quorum_review.render.comment import comment_body
from quorum_review.render.links import Links
from support.inert import tokens
from support.samples import finding, investigated, place, report_saying, vote

LINKS = Links("https://git.example.com/", "o/r", "head1", "base1")


def test_leads_with_severity_and_title_and_ends_with_rule_and_support():
    assert comment_body(finding(), LINKS).split("\n\n") == [
        "🔶 **High: An empty cart divides by zero**",
        "`items` is empty for a new user, so the page raises ZeroDivisionError.",
        "Rule `logic/empty-input` · 3 of 3 workers · Claude, GPT",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"support": Support(0, 0, ("patterns",))}, "` · pattern match"),
        ({"support": Support(1, 3, ("GPT", "patterns"))}, "1 of 3 workers · GPT · pattern match"),
        ({"support": Support(1, 4, ("GPT",), (INVESTIGATOR,))}, "` · raised by the investigator · GPT"),
        ({"merged": tuple(Merged(place(line=n), "Too") for n in range(20, 45))}, "L39): Too\n- and 5 more"),
        ({"uncorroborated": True}, "zero** (uncorroborated)"),
        ({"vote": vote("CONFIRMED", "CONFIRMED", "CONFIRMED")}, "vote: 2 confirmed"),
        ({"vote": vote("failed")}, "the vote could not be completed"),
        ({"anchor": Anchor(20, 20)}, "The problem is at [`app/cart.py:12`]"),
        ({"source": RuleSource("AGENTS.md", 7)}, "(https://git.example.com/o/r/blob/base1/AGENTS.md?plain=1#L7)"),
        ({"source": RuleSource("logic.yml", 7, builtin=True)}, "Rule `logic/empty-input` ·"),
        ({"also": (place("a (b)/é#.py", 3, end_line=4),)}, "/head1/a%20%28b%29/%C3%A9%23.py#L3-L4)"),
        ({"also": (place(side="LEFT"),)}, "/base1/app/cart.py#L12) (removed code)"),
        ({"also": (place(),) * 25}, " and 5 more."),
    ],
)
def test_says(changes, words):
    assert words in comment_body(finding(**changes), LINKS)


def test_a_dispute_shows_the_tally_and_each_side():
    body = comment_body(finding(vote=vote("undecided", "REFUTED", "CONFIRMED", "REFUTED")))
    assert "(disputed)" in body and "1 confirmed, 2 refuted" in body
    assert "- Confirmed by GPT: Reason for confirmed.\n- Refuted by GPT: Reason for refuted." in body


@pytest.mark.parametrize("code", ["\tx = '@a' < b", 'doc = """\n```py\n````\n"""', "", "a\r\nb\r", "a\n"])
def test_a_suggestion_is_verbatim(code):
    body = comment_body(finding(suggestion=code))
    assert code in body
    (fence,) = (token for token in tokens(body) if token.type == "fence")
    assert (fence.info, fence.content) == ("suggestion", code.replace("\r", "") + "\n" if code else "")


@pytest.mark.parametrize("code", ["<!-- state -->", "a\u202eb", "a\x1b[0m", "a\rb", "\ud800"])
def test_code_that_cannot_be_written_verbatim_is_shown_but_not_committable(code):
    body = comment_body(finding(suggestion=code))
    assert "Suggested fix" in body and "```suggestion" not in body and code not in body


@pytest.mark.parametrize("piece", ["x", "<", "`", "\U000e0041", "`a` "])
def test_leaves_room_for_a_marker(piece):
    assert len(comment_body(report_saying(piece * 30_000).findings[0], LINKS)) <= 50_000


def test_links_outside_code_and_names_every_joined_finding_once():
    blob = "https://git.example.com/o/r/blob/head1/app"
    assert comment_body(investigated(), LINKS).split("\n\n")[2:] == [
        f"Evidence: [`app/users.py:5-6`]({blob}/users.py#L5-L6) has `cart = []`.",
        f"Also at [`app/wishlist.py:8`]({blob}/wishlist.py#L8).",
        f"With the same cause:\n- [`app/mail.py:2`]({blob}/mail.py#L2): The receipt is never sent\n"
        "- Here: The mean of no items is taken",
        "Rule `logic/empty-input` · raised by the investigator and 2 of 3 workers · Claude",
    ]


def test_a_joined_finding_with_the_same_title_and_place_adds_nothing():
    assert comment_body(finding(merged=(Merged(place(), finding().title),))) == comment_body(finding())


def test_a_rule_links_to_the_commit_that_it_was_read_from():
    links = Links("https://git.example.com", "o/r", "head1", "base1", rules="tip1")
    assert "/blob/tip1/team.yml#L7" in comment_body(finding(source=RuleSource("team.yml", 7)), links)


def test_each_severity_has_its_own_icon():
    assert len({comment_body(finding(severity=severity))[0] for severity in SEVERITIES}) == len(SEVERITIES)
