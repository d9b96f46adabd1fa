"""A pull request's life: pushes, dismissals and what is remembered between them."""

import json
from dataclasses import replace

import pytest

from quorum_review import cli
from quorum_review.github.comments.markers import find_marker, with_marker
from quorum_review.history.records import pack
from support.repos import numbered
from support.shop import CART, LIMIT, MENDED, PATH, PRICE, RULES, SHELL, Issue


def test_the_first_review_is_one_ranked_review_and_one_summary(shop):
    bot = shop(PRICE, LIMIT)
    run = bot.open()
    assert (run.code, run.outputs["status"], run.outputs["findings"]) == (0, "complete", "2")
    assert bot.places == [(PATH, 15), (PATH, 2)]
    assert [(review.state, review.commit) for review in bot.pull.reviews] == [("COMMENTED", bot.pull.commit)]
    assert PRICE.title in bot.summary and PRICE.title in run.step_summary
    assert [finding["title"] for finding in run.report["findings"]] == [LIMIT.title, PRICE.title]


def test_forty_files_take_at_most_eighteen_requests(shop):
    base = {f"pkg/m{n}.py": f"def part_{n}(a):\n    return a\n" for n in range(39)}
    change = {path: text.replace("(a)", "(a, b)") for path, text in base.items()}
    bot = shop(PRICE, change=change | {PATH: CART}, base=base | {"AGENTS.md": "- Never log a card number.\n"})
    assert bot.open(effort="medium", fail_on="high").outputs["status"] == "complete"
    assert len(bot.hub.requests) <= 18, "\n".join(bot.hub.requests)


def test_350_files_take_at_most_forty_requests(shop):
    bot = shop(PRICE, change={f"pkg/m{n}.py": numbered(f"v{n}", 2) for n in range(349)} | {PATH: CART})
    assert bot.open().outputs["status"] == "complete"
    assert bot.places == [(PATH, 2)]
    assert len(bot.hub.requests) <= 40


def test_a_push_pays_only_for_new_code_and_stays_red(shop):
    bot = shop(LIMIT)
    bot.open()
    run = bot.push({"other.py": "fresh = 1\n"}, fail_on="high")
    assert bot.prompts and not any(LIMIT.evidence in prompt for prompt in bot.prompts)
    assert (run.code, run.outputs["findings"], len(bot.pull.reviews)) == (1, "1", 1)


def test_rebases_merges_and_renames_ask_and_repeat_nothing(shop):
    bot = shop(PRICE)
    bot.open()
    for number, command in enumerate([("rebase", "main"), ("merge", "main"), ("mv", PATH, "basket.py")]):
        bot.hub.repo.commit_on("main", {f"elsewhere{number}.py": "x = 1\n"})
        bot.hub.repo.git(*command)
        run = bot.push({})
        assert (bot.prompts, run.outputs["status"], run.outputs["findings"]) == ([], "complete", "1")
    assert (len(bot.pull.threads), run.report["findings"][0]["path"]) == (1, "basket.py")


def test_changed_rules_review_again(shop):
    bot = shop(PRICE)
    bot.open()
    bot.hub.repo.commit_on("main", {"REVIEW.md": "- Every sale writes a ledger entry.\n"})
    bot.push({})
    assert any(PRICE.evidence in prompt for prompt in bot.prompts)
    assert len(bot.pull.threads) == 1


def test_what_a_failed_run_missed_is_reviewed_by_the_next(shop):
    bot = shop(PRICE)
    with bot.models_down():
        assert bot.open().code == 3
    assert "failed" in bot.summary
    assert (bot.push({}).outputs["status"], bot.places) == ("complete", [(PATH, 2)])


@pytest.mark.parametrize("dismiss", [lambda t: t.resolve(), lambda t: t.react("-1")], ids=["resolved", "thumbs-down"])
def test_dismissed_stays_dismissed(shop, dismiss):
    bot = shop(LIMIT)
    bot.open()
    dismiss(bot.pull.threads[0])
    bot.pull.comments.clear()
    run = bot.push({PATH: numbered("top", 9) + CART}, fail_on="low")
    assert (run.code, run.outputs["findings"], len(bot.pull.threads)) == (0, "0", 1)


def test_a_fix_is_marked_even_if_the_token_may_not_resolve_and_unmarked_when_it_is_undone(shop):
    bot = shop(PRICE)
    bot.open()
    (thread,) = bot.pull.threads
    run = bot.push({PATH: MENDED})
    assert (run.code, run.outputs["findings"], thread.resolved_by) == (0, "0", None)
    assert thread.body.startswith("> **Fixed**") and "Fixed (1)" in bot.summary
    assert bot.push({PATH: CART}).outputs["findings"] == "1"
    assert bot.pull.threads == [thread] and "Fixed" not in thread.body


@pytest.mark.parametrize("viewer", ["github-actions[bot]", "acme-reviews[bot]", "maintainer"])
def test_the_bots_own_resolving_is_no_dismissal_with_any_token(shop, viewer):
    bot = shop(PRICE, viewer=viewer)
    bot.hub.may_resolve = True
    bot.open()
    bot.push({PATH: MENDED})
    assert bot.pull.threads[0].resolved_by == viewer
    bot.pull.comments.clear()
    assert bot.push({PATH: CART}).outputs["findings"] == "1"
    assert [thread.resolved_by for thread in bot.pull.threads] == [viewer, None]
    bot.pull.threads[1].resolve("maintainer")
    assert (bot.push({}).outputs["findings"], len(bot.pull.threads)) == ("0", 2)


def test_findings_past_the_cap_stay_open_and_survive_a_deleted_summary(shop):
    bot = shop(PRICE, LIMIT, config="max_comments: 1\n")
    bot.open()
    assert (bot.push({}).outputs["findings"], bot.places) == ("2", [(PATH, 15)])
    assert PRICE.explanation in bot.summary
    bot.pull.comments.clear()
    assert (bot.push({}).outputs["findings"], bot.places) == ("2", [(PATH, 15), (PATH, 2)])


def test_a_file_without_a_patch_has_its_findings_in_the_summary(shop):
    bot = shop(PRICE)
    bot.hub.without_patch = {PATH}
    assert (bot.open().outputs["findings"], bot.pull.reviews, bot.hub.rejected) == ("1", [], [])
    assert bot.push({PATH: MENDED}).outputs["findings"] == "0"


@pytest.mark.parametrize(
    ("viewer", "author", "form"),
    [
        ("github-actions[bot]", "author", "{}"),
        ("maintainer", "maintainer", "Odd: {}"),
        ("maintainer", "maintainer", "{}?"),
    ],
)
def test_a_copied_marker_does_not_count(shop, viewer, author, form):
    bot = shop(viewer=viewer)
    bot.open()
    text = form.format(bot.pull.comments.pop().body)
    copy = bot.pull.add("comments", author, text)
    bot.push({})
    assert bot.prompts and copy.body == text and len(bot.pull.comments) == 2


def test_a_newer_summary_is_left_alone_and_a_damaged_one_is_replaced(shop):
    bot = shop(change={"run.py": SHELL})
    newer = bot.pull.add("comments", bot.hub.viewer, text := "Later\n\n<!-- quorum-review:2 summary any thing -->")
    damaged = bot.pull.add("comments", bot.hub.viewer, with_marker("Old", "summary", pack("{")))
    bot.open(keys=False)
    assert (newer.body, len(bot.pull.comments)) == (text, 2)
    assert "newer version" in damaged.body


def test_state_is_found_behind_a_hundred_other_comments_and_threads(shop):
    bot = shop(change={"run.py": SHELL})
    for _ in range(101):
        bot.pull.add("comments", "visitor", "+1")
        bot.pull.add("inline", "visitor", "Why?", path="run.py", line=1, side="RIGHT", commit=bot.pull.commit)
    bot.open(keys=False)
    assert bot.push({}, keys=False).outputs["findings"] == "1"
    assert (len(bot.pull.comments), len(bot.pull.threads)) == (102, 102)


def test_a_secret_is_in_no_comment_or_marker_and_is_reported_once(shop):
    secret = "ghp_" + "Zq8xR2mK7vL4nB9cT1wY6hJ3fD5sA0gE2uPo"
    bot = shop(change={"settings.py": f'TOKEN = "{secret}"\n'})
    bot.open(keys=False)
    run = bot.push({"settings.py": f'DEBUG = 0\nTOKEN = "{secret}"\n'}, keys=False)
    bodies = [comment.body for comment in (*bot.pull.inline, *bot.pull.comments)]
    assert (len(bot.pull.threads), run.outputs["findings"]) == (1, "1")
    assert secret not in repr([bodies, [find_marker(body).data for body in bodies], run, run.report])


def test_a_push_during_a_review_misplaces_nothing_and_fixes_nothing(shop):
    bot = shop(PRICE)
    bot.open()
    bot.issues.append(LIMIT)
    bot.hub.repo.commit({PATH: MENDED})
    reviewed = bot.pull.commit
    bot.during_review(lambda: bot.hub.repo.commit({PATH: numbered("top", 5) + CART}))
    bot.run(bot.pull.event("synchronize"))
    assert [(thread.line, thread.commit) for thread in bot.pull.threads[1:]] == [(15, reviewed)]
    assert "Fixed" not in bot.pull.threads[0].body + bot.summary
    assert (bot.push({}).outputs["findings"], len(bot.pull.threads)) == ("2", 2)


def test_a_stale_run_leaves_a_newer_summary_alone(shop):
    bot = shop(PRICE)
    newer = with_marker("Newer", "summary", pack(json.dumps({"commit": "f" * 40})))
    bot.during_review(lambda: (bot.hub.repo.commit({PATH: MENDED}), bot.pull.add("comments", bot.hub.viewer, newer)))
    run = bot.open()
    assert (run.code, bot.summary, bot.pull.reviews) == (0, newer, [])
    assert "later commit" in run.step_summary


def test_review_with_post_shares_the_actions_state(shop, monkeypatch, capsys):
    bot = shop(PRICE, enterprise=True)
    bot.open()
    for name, value in (bot.hub.environment() | bot.keys).items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("GITHUB_GRAPHQL_URL")
    assert cli.main(["review", "--pr", bot.pull.url, "--post", "--format", "json", "--fail-on", "low"]) == 1
    assert [finding["line"] for finding in json.loads(capsys.readouterr().out)["findings"]] == [2]
    assert (len(bot.pull.threads), len(bot.pull.comments)) == (1, 1)


def test_an_edited_line_is_not_fixed_until_workers_have_read_it(shop):
    bot, edited = shop(PRICE), replace(PRICE, evidence=PRICE.evidence.replace("100", "1000"))
    bot.hub.may_resolve = True
    bot.open()
    bot.issues = [edited]
    with bot.models_down():
        assert bot.push({PATH: CART.replace(PRICE.evidence, edited.evidence)}).outputs["findings"] == "1"
    assert bot.push({}).outputs["findings"] == "1"
    assert [thread.resolved_by for thread in bot.pull.threads] == [None]


def test_what_a_vote_set_aside_stays_listed_and_unposted_until_its_code_goes(shop):
    hit = Issue("none/held", SHELL.splitlines()[-1].strip(), "high", "Shell command", "")
    bot = shop(PRICE, hit, change={PATH: CART, "run.py": SHELL}, config="effort: high\n")
    bot.verdict = "REFUTED"
    bot.open()
    bot.verdict = "CONFIRMED"
    for files, listed in (({}, 2), ({"other.py": "fresh = 1\n"}, 2), ({PATH: MENDED}, 1)):
        assert bot.push(files).outputs["findings"] == "0"
        assert f"refuted ({listed})" in bot.summary
    assert (bot.say("/review").outputs["findings"], "refuted" in bot.summary) == ("1", False)


def test_a_rules_new_severity_holds_for_its_open_findings(shop):
    bot = shop(LIMIT)
    assert bot.open(fail_on="high").code == 1
    bot.hub.repo.commit_on(
        "main", {path: text.replace("limit,", "limit, severity: low,") for path, text in RULES.items()}
    )
    assert (bot.push({}, fail_on="high").code, len(bot.pull.threads)) == (0, 1)
