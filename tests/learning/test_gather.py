from quorum_review.github.api.address import address_of
from quorum_review.github.api.client import Client
from quorum_review.learning.gather import gather
from support.github_pull import ACTIONS_BOT
from support.shop import LIMIT, MENDED, PATH, PRICE


def history_of(hub):
    client = Client(address_of(hub.name, hub.environment()))
    listed = [pull.json() for pull in hub.pulls.values()]
    hub.requests.clear()
    history = gather(client, listed, ACTIONS_BOT)
    assert not hub.unserved
    return history


def comment(pull, login, text, line=1):
    return pull.add("inline", login, text, commit=pull.commit, path="a.py", line=line, side="RIGHT")


def test_findings_count_as_people_with_write_access_left_them(shop):
    bot = shop(PRICE, LIMIT)
    bot.open()
    bot.push({PATH: MENDED})
    price, limit = sorted(bot.pull.threads, key=lambda thread: thread.line)
    bot.hub.viewer, bot.hub.read_only = "visitor", True
    for thread in (price, limit):
        thread.react("-1", "visitor")
        bot.pull.add_reply(thread, "visitor", "Stop checking money.")
    assert [(one.kind, one.rule) for one in history_of(bot.hub).sources] == [("fixed", PRICE.rule)]
    limit.react("-1")
    bot.pull.add_reply(limit, "maintainer", "/review The gateway checks it.")
    found = {one.kind: one for one in history_of(bot.hub).sources}
    assert found["dismissed"].said == (("reviewer", "The gateway checks it."),) and "fixed" in found
    assert LIMIT.title in found["dismissed"].text and found["dismissed"].code.endswith(LIMIT.evidence)


def test_only_a_reviewers_comment_whose_lines_changed_counts_and_each_person_is_asked_about_once(serve):
    hub = serve({"a.py": "a = 1\nb = 2\n"})
    hub.roles |= {"author": "write", "helper[bot]": "write"}
    abandoned, *_ = (hub.open_pull() for _ in range(10))
    abandoned.state = "closed"
    for _ in range(100):
        comment(hub.pull, "maintainer", "Left as it was.", line=2)
    for pull in (hub.pull, abandoned, hub.pulls[11]):
        for login in ("maintainer", "visitor", "author", "helper[bot]"):
            comment(pull, login, f"From {login}.")
    hub.repo.commit({"a.py": "a = 3\nb = 2\n"})
    found = [(one.pull_request, one.text) for one in history_of(hub).sources]
    assert found == [(11, "From maintainer."), (1, "From maintainer.")]
    asked = [f"GET /collaborators/{login}/permission" for login in ("maintainer", "visitor")]
    assert sorted(hub.requests) == asked + ["POST /graphql query"] * 3

    hub.fail(r"GET /collaborators/.*", 403, "Must have push access to view collaborator permission.", times=2)
    hub.fail("POST /graphql query", 403)
    history = history_of(hub)
    assert history.sources == () and history.pull_requests in (1, 10)
    assert "pull request" in history.gaps[0] and "2 accounts" in history.gaps[1]
