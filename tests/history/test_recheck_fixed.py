"""Findings that close although their own line stays."""

from dataclasses import asdict, replace

from support.shop import CART, LIMIT, PATH, PRICE, RULES

GUARD = "    require(basket.claimed_total == basket.total)\n"
GUARDED = CART.replace(f"    {LIMIT.evidence}", f"{GUARD}    {LIMIT.evidence}")


def opened(shop, **settings):
    """LIMIT has been posted. Workers do not raise it again, and verifiers would find it gone."""
    bot = shop(LIMIT, config="effort: low\nfail_on: high\n", **settings)
    bot.open()
    bot.issues, bot.verdict = [replace(LIMIT, rule="held/by-no-worker")], "REFUTED"
    return bot


def test_a_guard_fixes_a_finding_once_and_its_revert_reopens_it(shop):
    bot = opened(shop)
    (thread,) = bot.pull.threads
    run = bot.push({PATH: GUARDED})
    assert (run.code, bot.pull.status()["state"], run.report["usage"]["calls"]) == (0, "success", len(bot.prompts))
    assert thread.body.startswith("> **Fixed**") and "Fixed (1)" in bot.summary
    bot.hub.repo.git("mv", PATH, "basket.py")
    assert (bot.push({}).code, bot.prompts) == (0, [])
    assert (bot.push({"basket.py": CART}).code, "verifier" in bot.roles) == (1, False)
    assert bot.pull.threads == [thread] and "Fixed" not in thread.body


def test_resolving_a_fixed_findings_thread_does_not_dismiss_its_return(shop):
    bot = opened(shop)
    bot.push({PATH: GUARDED})
    bot.pull.threads[0].resolve("author")
    bot.issues = [LIMIT]
    assert bot.push({PATH: CART}).code == 1
    assert [thread.resolved_by for thread in bot.pull.threads] == ["author", None]


def test_verifiers_are_asked_once_and_only_when_the_function_changes(shop):
    bot = opened(shop)
    bot.verdict = "CONFIRMED"
    assert (bot.push({PATH: "top = 1\n" + CART}).code, "verifier" in bot.roles) == (1, False)
    assert (bot.push({PATH: CART.replace("def pay", "@checked\ndef pay")}).code, "verifier" in bot.roles) == (1, True)
    assert (bot.push({}).code, bot.prompts) == (1, [])


def test_a_vote_that_cannot_be_held_leaves_it_open_until_the_next_run(shop):
    bot = opened(shop)
    bot.replies["verifier"] = lambda call: "I would rather not say."
    assert (bot.push({PATH: GUARDED}).code, "could not check" in bot.summary) == (1, True)
    bot.replies.clear()
    assert bot.push({}).code == 0


def test_review_judges_every_open_finding_and_one_that_is_raised_again_reopens(shop):
    bot = opened(shop, change={PATH: CART, "other/tool.py": "unrelated = 1\n"})
    assert (bot.say("/review other/").code, "verifier" in bot.roles) == (1, False)
    assert (bot.say("/review fixed").code, "Fixed (1)" in bot.summary) == (0, True)
    bot.issues = [LIMIT]
    assert (bot.say("/review").code, len(bot.pull.threads)) == (1, 1)


def test_a_fix_in_another_file_is_watched_too(shop):
    bot = opened(shop)
    bot.push({"checks.py": f"def check(basket):\n{GUARD}"})
    bot.replies["verifier"] = lambda call: (
        {"verdict": "REFUTED", "evidence": GUARD} if GUARD.strip() in call.prompt else {"needs": ["checks.py"]}
    )
    assert bot.say("/review").code == 0
    assert bot.push({"checks.py": "def check(basket):\n    pass\n"}).code == 1


def test_a_push_to_a_cited_file_has_the_finding_judged(shop):
    bot = shop(replace(LIMIT, rule="held/by-no-worker"), base={"card.py": "def charge(cents):\n    send(cents)\n"})
    cited = asdict(LIMIT) | {"group": "money", "path": PATH, "outside": [{"path": "card.py", "quote": "send(cents)"}]}
    bot.replies["investigator"] = lambda call: {"findings": [cited] * (LIMIT.evidence in call.prompt)}
    bot.open(effort="medium")
    (finding,) = bot.push({}, effort="medium").report["findings"]
    assert (finding["outside"][0]["path"], finding["investigator"]) == ("card.py", True)
    bot.verdict = "REFUTED"
    run = bot.push({"card.py": "def charge(cents):\n    verify(cents)\n    send(cents)\n"}, effort="medium")
    assert (run.outputs["findings"], "Fixed (1)" in bot.summary) == ("0", True)


def test_an_objection_after_a_fix_counts_as_fixed_not_dismissed(shop):
    bot = opened(shop)
    bot.hub.repo.commit({PATH: GUARDED})
    bot.run(bot.pull.reply(bot.pull.threads[0], "/review corrigé"))
    assert bot.pull.inline[-1].body.startswith("**Fixed.**")
    assert (bot.pull.status()["state"], "Fixed (1)" in bot.summary) == ("success", True)


def test_a_deleted_rule_closes_its_finding_and_a_renamed_one_keeps_it(shop):
    bot = shop(PRICE)
    bot.open()
    bot.hub.repo.commit_on("main", dict.fromkeys(RULES))
    assert bot.say("/review status").outputs["findings"] == "0"
    assert bot.pull.threads[0].body.startswith("> **Closed**")
    bot.hub.repo.commit_on("main", {path: text.replace("exact", "no-float") for path, text in RULES.items()})
    bot.issues = [replace(PRICE, rule="money/no-float")]
    (finding,) = bot.push({}).report["findings"]
    assert (finding["rule"], ["Closed" in thread.body for thread in bot.pull.threads]) == ("money/no-float", [False])
