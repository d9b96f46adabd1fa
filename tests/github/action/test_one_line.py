"""Several problems on one line, and one problem in several wordings, over the life of a pull request."""

import re
from dataclasses import replace

import pytest

from support.shop import CART, LIMIT, MENDED, PATH, PRICE, Issue

EDITED, UNEDITED = "effort: low\nedit: true\nfail_on: high\n", "effort: low\nfail_on: high\n"
# Three problems in words so alike that only the editor can tell them apart.
TOTAL = replace(LIMIT, severity="medium", title="Charged total is unchecked", explanation="The buyer can lower it")
SIGN = replace(LIMIT, title="Charged total may be negative", explanation="The buyer can get money back")
TWICE = replace(LIMIT, severity="high", title="Total is charged twice on a retry", explanation="The buyer pays again")
REWORDED = replace(TOTAL, title="Client picks its price", explanation="No sum is worked out on the server")
NUDGED = CART.replace("def pay(card, basket):\n", "def pay(card, basket):\n    log(basket)\n")


def editing(shop, *issues, config=EDITED):
    """The editor takes each title for a problem of its own, but knows REWORDED for TOTAL."""

    def edit(call):
        groups = {}
        for number, title in re.findall(r"(?m)^(\d+)\. \S+ \[.*?\] ([^.]*)", call.prompt.split("<candidates")[-1]):
            groups.setdefault(TOTAL.title if title == REWORDED.title else title, []).append(int(number))
        return {"groups": [{"members": members, "act": 80, "harm": "real"} for members in groups.values()]}

    bot = shop(*issues, config=config)
    bot.replies["editor"] = edit
    return bot


def read_again(bot, how):
    return bot.say("/review") if how == "/review" else bot.push({PATH: NUDGED})


def titles(run):
    return sorted(finding["title"] for finding in run.report["findings"])


def threads_of(bot, issue):
    return [thread for thread in bot.pull.threads if issue.title in thread.body]


@pytest.mark.parametrize("how", ["/review", "push"])
@pytest.mark.parametrize("is_dismissed", [False, True])
def test_a_second_problem_on_a_findings_line_is_posted_once_and_fails_the_gate(shop, how, is_dismissed):
    bot = editing(shop, TOTAL)
    assert bot.open().code == 0
    if is_dismissed:
        bot.pull.threads[0].resolve()
    bot.issues = [TOTAL, SIGN]
    for run in (read_again(bot, how), bot.say("/review")):
        assert (run.code, titles(run)) == (1, [TOTAL.title] * (not is_dismissed) + [SIGN.title])
    assert (len(bot.pull.threads), threads_of(bot, SIGN)) == (2, bot.pull.threads[1:])


@pytest.mark.parametrize("how", ["/review", "push"])
def test_a_rewording_that_the_editor_links_is_not_posted(shop, how):
    bot = editing(shop, TOTAL)
    bot.open()
    bot.issues = [REWORDED]
    assert (titles(read_again(bot, how)), len(bot.pull.threads), "editor" in bot.roles) == ([TOTAL.title], 1, True)


@pytest.mark.parametrize("config", [EDITED, UNEDITED], ids=["editor", "no editor"])
def test_three_problems_on_one_line_stay_three_and_end_one_by_one(shop, config):
    bot = editing(shop, TOTAL, SIGN, TWICE, config=config)
    for run in (bot.open(), bot.push({PATH: NUDGED}), bot.say("/review")):
        assert titles(run) == sorted(issue.title for issue in bot.issues)
    (total,), (sign,), (twice,) = (threads_of(bot, issue) for issue in bot.issues)
    sign.resolve()
    run = bot.say("/review")
    assert (run.code, titles(run)) == (1, [TOTAL.title, TWICE.title])

    bot.issues = [TOTAL, SIGN]
    bot.replies["verifier"] = lambda call: {
        "verdict": "REFUTED" if TWICE.title in call.prompt else "CONFIRMED",
        "evidence": LIMIT.evidence,
    }
    run = bot.push({PATH: NUDGED.replace("log(basket)", "charge_only_once(basket)")})
    assert (run.code, titles(run), len(bot.pull.threads)) == (0, [TOTAL.title], 3)
    assert ["**Fixed**" in thread.body for thread in (total, sign, twice)] == [False, False, True]


@pytest.mark.parametrize("config", [EDITED, UNEDITED], ids=["editor", "no editor"])
def test_an_edit_of_the_line_fixes_only_the_problem_that_is_not_raised_again(shop, config):
    bot = editing(shop, TOTAL, SIGN, TWICE, config=config)
    bot.open()
    line = "card.charge(abs(basket.claimed_total))"
    bot.issues = [replace(issue, evidence=line) for issue in (TOTAL, TWICE)]
    run = bot.push({PATH: CART.replace(LIMIT.evidence, line)})
    assert (titles(run), len(bot.pull.threads), "Fixed (1)" in bot.summary) == ([TOTAL.title, TWICE.title], 3, True)


@pytest.mark.parametrize(("issue", "threads"), [(SIGN, 2), (replace(TOTAL, title=REWORDED.title), 1)])
def test_on_an_edited_line_the_editor_tells_a_new_problem_from_the_old_one(shop, issue, threads):
    bot, line = editing(shop, TOTAL), "card.charge(basket.checked_total)"
    bot.open()
    bot.issues = [replace(issue, evidence=line)]
    run = bot.push({PATH: CART.replace(LIMIT.evidence, line)})
    assert (titles(run), len(bot.pull.threads)) == ([SIGN.title if issue is SIGN else TOTAL.title], threads)


def test_with_no_editor_a_finding_in_like_words_is_not_repeated(shop):
    bot = editing(shop, TOTAL, config=UNEDITED)
    bot.open()
    bot.issues = [replace(TOTAL, title="The charged total is never checked")]
    for how in ("push", "/review"):
        assert (titles(read_again(bot, how)), len(bot.pull.threads)) == ([TOTAL.title], 1)


def test_the_editor_is_shown_a_fixed_finding_beside_advice_that_would_undo_it(shop):
    undo = Issue("logic/wrong-value", "price = Decimal(item.cents) / 100", "low", "Decimal is slow", "Use a float")
    bot = editing(shop, PRICE, undo)
    bot.open()
    bot.replies["editor"] = lambda call: {"groups": [{"members": [1], "act": 5, "reason": "It undoes a fix."}]}
    run = bot.push({PATH: MENDED})
    (prompt,) = [prompt for prompt in bot.prompts if "<candidates" in prompt]
    candidates, earlier = prompt.split("<candidates")[-1].split("<earlier_findings")
    assert undo.title in candidates and f"fixed] {PRICE.title}" in earlier
    assert (titles(run), len(bot.pull.threads), "Fixed (1)" in bot.summary) == ([], 1, True)
