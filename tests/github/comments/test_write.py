"""Faults while posting."""

import pytest
import requests

from quorum_review.github.api import client
from quorum_review.github.comments.markers import BODY_LIMIT
from quorum_review.history import match, update
from support.loopback import HANG_UP, Response
from support.shop import PATH, PRICE, SHELL

REVIEW, SUMMARY = "POST /pulls/1/reviews", "POST /issues/1/comments"
FIVE = {
    "a.py": SHELL,
    "b.py": "import yaml\n\nconfig = yaml.load(text, Loader=yaml.Loader)\n",
    "c.py": "import requests\n\nrequests.get(url, timeout=5, verify=False)\n",
    "d.py": "def add(item, items=[]):\n    items.append(item)\n    return items\n",
    "e.py": 'def find(cursor, name):\n    cursor.execute(f"SELECT * FROM users WHERE name = {name}")\n',
}


def refuse(hub, *paths):
    def check(request):
        if any(comment["path"] in paths for comment in request.json["comments"]):
            return Response(422, {"message": "Unprocessable Entity", "errors": ["Line could not be resolved"]})
        return None

    hub.on(REVIEW, check, times=999)


@pytest.mark.parametrize("route", [REVIEW, SUMMARY])
@pytest.mark.parametrize(("fault", "after"), [(Response(502), True), (Response(502), False), (HANG_UP, True)])
def test_a_create_that_fails_lands_exactly_once(shop, route, fault, after):
    bot = shop(change={"run.py": SHELL})
    bot.hub.on(route, lambda _: fault, after=after)
    assert bot.open(keys=False).code == 0
    assert (len(bot.pull.reviews), len(bot.pull.threads), len(bot.pull.comments)) == (1, 1, 1)


@pytest.mark.parametrize("route", [REVIEW, SUMMARY])
def test_a_create_that_lands_seconds_after_its_error_is_not_sent_again(shop, monkeypatch, route):
    bot, held, waited = shop(change={"run.py": SHELL}), [], []
    bot.hub.on(route, lambda request: held.append(request) or Response(502))

    def pause(seconds):
        waited.append(seconds)
        if sum(waited) >= 5 and held:
            late = held.pop()
            headers = {"Authorization": f"token {bot.hub.token}"}
            requests.post(bot.hub.url + late.path, json=late.json, headers=headers, timeout=5).raise_for_status()

    monkeypatch.setattr(client, "pause", pause)
    assert bot.open(keys=False).code == 0
    assert (held, len(bot.pull.reviews), len(bot.pull.comments)) == ([], 1, 1)


def test_a_reply_that_was_created_is_not_sent_again(shop):
    bot = shop()
    bot.hub.fail(SUMMARY, after=True)
    assert (bot.say("/review help").code, len(bot.pull.own_comments)) == (0, 1)


def test_nothing_is_resent_when_it_cannot_be_looked_for(shop):
    bot = shop(change={"run.py": SHELL})
    bot.hub.on(REVIEW, lambda _: bot.hub.fail("POST /graphql query", times=99) or Response(502), after=True)
    assert bot.open(keys=False).code == 3
    bot.hub.clear_hooks()
    assert (bot.push({}, keys=False).outputs["findings"], len(bot.pull.threads)) == ("1", 1)


@pytest.mark.parametrize(("refused", "most_reviews"), [(["c.py"], 1), (["a.py", "e.py"], 3), (list(FIVE), 0)])
def test_refused_comments_move_to_the_summary_and_the_others_land(shop, refused, most_reviews):
    bot = shop(change=FIVE)
    refuse(bot.hub, *refused)
    run = bot.open(keys=False)
    assert (run.code, run.outputs["findings"]) == (0, "5")
    assert sorted(path for path, _ in bot.places) == sorted(FIVE.keys() - refused)
    assert len(bot.pull.reviews) <= most_reviews and all(path in bot.summary for path in refused)
    bot.hub.requests.clear()
    assert bot.push({}, keys=False).outputs["findings"] == "5"
    assert REVIEW not in bot.hub.requests


def test_findings_that_could_not_be_posted_are_kept_and_posted_by_the_next_run(shop):
    bot = shop(PRICE)
    bot.hub.fail(REVIEW, times=99)
    run = bot.open(sarif_file="out/review.sarif")
    assert (run.code, run.outputs["status"], run.outputs["findings"]) == (3, "failed", "1")
    for text in (run.step_summary, bot.summary, str(run.report), (run.workspace / "out/review.sarif").read_text()):
        assert PRICE.title in text
    bot.hub.clear_hooks()
    assert (bot.push({}).outputs["findings"], bot.places) == ("1", [(PATH, 2)])


def test_a_summary_deleted_at_the_last_moment_is_made_again(shop):
    bot = shop(change={"run.py": SHELL})
    bot.open(keys=False)
    bot.hub.on(r"PATCH /issues/comments/\d+", lambda _: bot.pull.comments.clear())
    assert (bot.push({}, keys=False).code, len(bot.pull.comments)) == (0, 1)


def test_a_pending_review_is_not_taken_for_a_bad_anchor(shop):
    bot = shop(change=FIVE)
    bot.hub.fail(REVIEW, 422, "User can only have one pending review per pull request", times=99)
    run = bot.open(keys=False)
    assert (run.code, bot.hub.requests.count(REVIEW)) == (3, 1)
    assert "pending review" in run.log


def test_bodies_stay_within_the_limit_and_a_flood_is_not_repeated(shop, monkeypatch):
    for module in (update, match):
        monkeypatch.setattr(module, "MOST_SPOTS", 2)
    rule = "  - {{id: r{0}, check: {1}, pattern: {{regex: 'w{0};'}}}}\n"
    rules = "group: words\nrules:\n" + "".join(rule.format(n, f"w{n} " * 300) for n in range(80))
    words = "".join(f"w{n};\n\n\n\n\n" for n in range(80)) + "".join(f"w0; {n}\n" for n in range(12))
    bot = shop(change={f"{'folder/' * 50}words.txt": words}, base={".github/review-rules/words.yml": rules})
    first, second = bot.open(keys=False), bot.push({}, keys=False)
    assert (first.outputs["findings"], second.outputs["findings"], len(bot.pull.threads)) == ("80", "80", 5)
    assert BODY_LIMIT / 2 < len(bot.summary) <= BODY_LIMIT and not bot.hub.rejected


def test_findings_outlive_an_outage_that_begins_during_the_review(shop):
    bot = shop(PRICE)
    bot.during_review(lambda: bot.hub.fail(".*", 503, times=99))
    run = bot.open()
    assert (run.code, run.outputs["findings"]) == (3, "1") and PRICE.title in run.step_summary


def test_every_good_comment_of_the_largest_review_lands(shop):
    rules = "".join(f"  - {{id: r{n}, check: word{n}, pattern: {{regex: 'w{n};'}}}}\n" for n in range(25))
    base = {".github/review-rules/words.yml": f"group: words\nrules:\n{rules}"}
    bot = shop(change={f"{n:02}.txt": f"w{n};\n" for n in range(25)}, base=base)
    refuse(bot.hub, "01.txt", "07.txt", "13.txt", "20.txt")
    bot.open(keys=False, effort="max")
    assert len(bot.places) == 21
