"""What a push's review says about code that the push did not change."""

from dataclasses import asdict, replace

import pytest

from support.shop import PATH, Issue

NIT = Issue("logic/boundary", "return rows[2]", "low", "Short lists overrun", "A list may be shorter")
CODE = "".join(f"def step_{n}(rows):\n    check({n})\n    return rows[{n}]\n\n\n" for n in range(5))
ELSEWHERE = CODE.replace("rows[0]", "rows[0] + 1")


def pushed(shop, issue, after, before=CODE, config="effort: low\n"):
    """The workers miss the issue at first, and raise it on the push."""
    bot = shop(change={PATH: before}, config=config)
    bot.open()
    bot.issues = [issue]
    bot.replies["worker"] = lambda call: {
        "findings": [asdict(i) | {"group": "logic", "path": PATH} for i in bot.issues]
    }
    return bot, bot.push({PATH: after})


def listed(run):
    return [(item["title"], item["kind"]) for item in run.report["set_aside"]]


def test_it_is_listed_with_no_vote_and_stays_listed_until_the_gate_is_lowered(shop):
    bot, run = pushed(shop, NIT, ELSEWHERE, config="effort: high\n")
    assert (bot.places, listed(run), "verifier" in bot.roles) == ([], [(NIT.title, "minor")], False)
    assert "reviewed before" in run.report["set_aside"][0]["reason"]
    bot.issues = []
    assert listed(bot.push({"other.py": "x = 1\n"})) == [(NIT.title, "minor")]
    assert bot.push({"other.py": "x = 2\n"}, fail_on="low").code == 1


@pytest.mark.parametrize("raised_again", [True, False])
def test_the_review_command_posts_it(shop, raised_again):
    bot, _ = pushed(shop, NIT, ELSEWHERE)
    bot.issues = [NIT] * raised_again
    assert (listed(bot.say("/review")), bot.places) == ([], [(PATH, 13)])


@pytest.mark.parametrize(
    ("issue", "before", "after"),
    [
        (replace(NIT, severity="high"), CODE, ELSEWHERE),
        (replace(NIT, rule="money/exact"), CODE, ELSEWHERE),
        (replace(NIT, explanation="`step_0` now gives an index past the end"), CODE, ELSEWHERE),
        (NIT, CODE, CODE.replace("    check(2)\n", "")),
        (NIT, CODE.replace("check(2)", "step_0(2)"), ELSEWHERE.replace("check(2)", "step_0(2)")),
    ],
    ids=["severe", "the team's rule", "names changed code", "its guard is deleted", "calls changed code"],
)
def test_it_is_posted_if_protected_or_caused_by_the_push(shop, issue, before, after):
    bot, run = pushed(shop, issue, after, before)
    assert (len(bot.places), listed(run)) == (1, [])
