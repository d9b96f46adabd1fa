import json
import re

import pytest

from support.model_server import KEYS, Says, error, smallest
from support.repos import Repo

ASK = ("decide", "Where do refunds queue?", "--option", "Postgres", "--option", "Redis")
JSON = ("--format", "json")
ROLES = [{"title": f"Title{name}", "cares_about": f"private-{name}"} for name in "ABC"]
TOKEN = "ghp_" + "k9Xw2LmQ7rTb4NvY8cHs3JdF6gPz1AeU5oRi"


def stances(server):
    return [call for call in server.calls if "option" in call.schema["properties"]]


def member(call):
    return re.match(r"You are Member (\w)", call.prompt)[1]


def panel(stance=lambda name, number: {"option": "Postgres"}, **brief):
    def script(call):
        if "option" not in call.schema["properties"]:
            return {"roles": ROLES, "summary": "It is there already.", **brief}
        number = re.search(r"This is round (\d)", call.prompt)
        reply = stance(member(call), int(number[1]) if number else 0)
        return {"confidence": "high", **reply} if isinstance(reply, dict) else reply

    return script


def test_members_start_blind_and_later_see_only_what_was_shared(server, run):
    def stance(name, number):
        return {"option": "postgres", "reasons": [{"point": f"thought-{name}"}], "share": f"shared-{name}"}

    server.script = panel(stance)
    report = run(*ASK, *JSON).report
    assert [held["kind"] for held in report["rounds"]] == ["blind", "challenge", "discussion"]
    assert (report["choice"], report["confidence"], report["provisional"]) == ("Postgres", "high", False)
    assert (report["version"], report["status"], report["adr"]["status"]) == (1, "complete", "proposed")
    assert {call.provider for call in stances(server)} == {"anthropic", "openai"}
    for place, call in enumerate(stances(server)):
        assert set(re.findall(r"(?:private-|thought-|Title)(\w)", call.prompt)) == {member(call)}
        assert set(re.findall(r"shared-(\w)", call.prompt)) == (set() if place < 3 else set("ABC"))


def test_the_smallest_replies_end_in_a_result_outside_a_repository(run):
    done = run("decide", "Where do refunds queue?")
    assert done.code == 0
    assert done.out.startswith("Where do refunds queue?\nDecision (proposed): text.")
    assert "$0." in done.out


def test_a_member_who_keeps_moving_leaves_it_provisional_with_dissent_shown(server, run):
    def stance(name, number):
        return {"option": "" if number % 2 else "Redis", "concerns": ["Polling is slow."]} if name == "C" else None

    server.script = panel(lambda name, number: stance(name, number) or {"option": "Postgres"})
    lines = run(*ASK, "--format", "markdown").out.splitlines()
    assert lines[:4] == [
        "### Where do refunds queue?",
        "- **Decision (proposed, provisional):** Postgres. It is there already.",
        "- **Confidence:** medium. 2 of 3 members chose it. The panel did not converge in 5 rounds. "
        "Nothing was run: the panel only read.",
        "- **Dissent:** TitleC chose “Redis”. Polling is slow.",
    ]
    assert lines[5].startswith("<details>")
    assert "\n".join(lines).count("Polling is slow") == 1


def test_an_option_added_late_reaches_everyone_and_can_win(server, run):
    def stance(name, number):
        if number >= 2:
            return {"option": "sqs"}
        return {"option": "Redis" if name == "A" else "Postgres", "new_option": "SQS" if number else None}

    server.script = panel(stance)
    report = run(*ASK, *JSON).report
    assert (report["choice"], len(report["rounds"]), report["converged"]) == ("SQS", 3, True)
    assert [item["option"] for item in report["adr"]["rejected"]] == ["Postgres", "Redis"]
    assert all("Redis\nSQS\n" in call.prompt for call in stances(server)[6:])


@pytest.mark.parametrize("nothing", ["", {"option": " "}, {"option": "Abstain"}, Says(ending="refused")])
def test_an_empty_reply_is_an_abstention(server, run, nothing):
    server.script = panel(lambda name, number: nothing if name == "B" else {"option": "Redis"})
    report = run(*ASK, *JSON).report
    assert (report["choice"], report["abstained"], report["converged"]) == ("Redis", ["Member B"], True)


def test_loose_spelling_splits_no_vote_and_none_means_nothing(server, run):
    votes = {"A": "Postgres", "B": "**postgres (one table)**", "C": "Redis: it is fast"}
    nothing = {"new_option": "None", "concerns": ["None."], "reasons": [{"point": "So.", "path": "null"}]}
    server.script = panel(lambda name, number: {"option": votes[name], **nothing})
    report = run("decide", "Where?", "--option", "Postgres (one table)", "--option", "Redis", *JSON).report
    assert (report["options"], report["tied_with"]) == (["Postgres (one table)", "Redis"], [])
    assert (report["dissent"][0]["option"], report["dissent"][0]["concerns"]) == ("Redis", [])
    assert report["dissent"][0]["reasons"][0]["found"] is None


def test_none_can_be_an_option_and_null_is_an_abstention(server, run):
    null = json.dumps({"reasons": [], "concerns": [], "option": None, "confidence": "low", "share": ""})
    server.script = panel(lambda name, number: null if name == "B" else {"option": "none"})
    report = run("decide", "Which cache?", "--option", "None", "--option", "Redis", *JSON).report
    assert (report["choice"], report["abstained"], report["status"]) == ("None", ["Member B"], "complete")


def test_when_everyone_abstains_there_is_no_decision_to_write(server, run, tmp_path):
    server.script = panel(lambda name, number: {"option": ""})
    done = run(*ASK, "--write", stdin="y\n")
    assert (done.code, len(server.calls)) == (0, 4)
    assert "Every member abstained." in done.out
    assert not (tmp_path / "docs").exists()


def test_members_read_real_code_and_citations_are_checked(server, run, tmp_path):
    files = {"jobs.py": f"def enqueue():\n    return db.insert('{TOKEN}')\n", ".env": "PLAIN=unshown-value\n"}
    Repo(tmp_path, {**files, "docs/adr/0001-one-store.md": "We keep one data store.\n"})
    cited = [("jobs.py:2", "return  db.insert("), ("jobs.py", "redis.push("), (".env", "PLAIN="), ("jobs.py", "")]
    reasons = [{"point": f"point {n}", "path": path, "quote": quote} for n, (path, quote) in enumerate(cited)]
    server.script = panel(lambda *_: {"option": "Postgres", "reasons": reasons}, needs=["enqueue", ".env"])
    done = run("decide", f"Where, with {TOKEN} and {KEYS['OPENAI_API_KEY']}?", *ASK[2:], *JSON)
    assert [r["found"] for r in done.report["rounds"][0]["stances"][0]["reasons"]] == [True, False, False, False]
    assert done.report["adr"]["reasons"] == ["point 0"]
    assert all("def enqueue" in call.prompt and "one data store" in call.prompt for call in stances(server))
    everything = done.out + "".join(call.prompt for call in server.calls)
    assert not any(secret in everything for secret in (TOKEN, KEYS["OPENAI_API_KEY"], "unshown-value"))


def test_the_reader_sees_which_quotes_were_found(server, run, tmp_path):
    Repo(tmp_path, {"jobs.py": "db.insert(job)\n"})
    reasons = [{"point": "So.", "path": "jobs.py", "quote": quote} for quote in ("redis.push(job)", "db.insert(job)")]
    server.script = panel(lambda *_: {"option": "Postgres", "reasons": reasons})
    assert "- `jobs.py:1`: `db.insert(job)`\n  - So. (unverified:" in run(*ASK).out


def test_lines_come_from_the_quote_and_each_place_is_cited_once(server, run, tmp_path):
    repo = Repo(tmp_path, {"app/jobs.py": "import db\nold_lock()\n", "app/far.py": "\n\nfirst()\nsecond()\n"})
    repo.write({"app/jobs.py": "import db\n\nflush()\ndb.insert(job)\nflush()\n"})
    cited = {
        "A": [("app/jobs.py:99", "db.insert(job)"), ("far.py", "first()\nsecond()"), ("app/jobs.py", "old_lock()")],
        "B": [("app/far.py", "second()"), ("app/jobs.py:5", "flush()")],
        "C": [],
    }
    reasons = {name: [{"point": "So.", "path": p, "quote": q} for p, q in pairs] for name, pairs in cited.items()}
    server.script = panel(lambda name, number: {"option": "Postgres", "reasons": reasons[name]})
    assert run(*ASK).out.partition("Evidence\n")[2].split("\n\n")[0].splitlines() == [
        "  - `app/jobs.py:4`: `db.insert(job)`",
        "  - `app/far.py:3-4`: `first() second()`",
        "  - `app/jobs.py:2`, removed code: `old_lock()`",
        "  - `app/jobs.py:5`: `flush()`",
    ]


def test_the_record_repeats_nothing_and_names_members_by_role(server, run):
    def script(call):
        written = {"reasons": ["It is there already.", "Member B runs it."], "risks": ["it is there already"]}
        return panel()(call) | (written if "risks" in call.schema["properties"] else {})

    server.script = script
    out = run(*ASK).out
    assert out.lower().count("there already") == 1
    assert "- The TitleB runs it." in out


def test_without_context_only_the_change_is_shown(server, run, config, tmp_path):
    repo = Repo(tmp_path, {"jobs.py": "def enqueue(): ...\n", "README.md": "One data store.\n"})
    repo.write({"refund.py": "def refund(): ...\n"})
    server.script = panel(needs=["jobs.py"])
    run(*ASK, *config("context: false"))
    assert all("def refund" in call.prompt for call in stances(server))
    assert not any(re.search("jobs.py|enqueue|One data store", call.prompt) for call in server.calls)


@pytest.mark.parametrize(("named", "top_calls"), [((), 1), (("--model", "anthropic:claude-haiku-5-5"), 0)])
def test_at_most_one_call_is_top_tier_and_named_models_stay(server, run, named, top_calls):
    run(*ASK, "--effort", "high", *named)
    assert sum(bool(re.search("fable|astra", call.model)) for call in server.calls) == top_calls


def test_a_seat_moves_when_its_provider_goes_down(server, run):
    server.script = lambda call: (
        error(401) if call.provider == "openai" and "This is round" in call.prompt else panel()(call)
    )
    done = run(*ASK, *JSON)
    assert (done.code, done.report["status"], done.report["provisional"]) == (0, "partial", True)
    assert [held["stances"][1]["model"][:6] for held in done.report["rounds"]] == ["openai", "anthro", "anthro"]
    assert sum(call.provider == "openai" for call in server.calls) == 2


def test_when_the_budget_runs_out_the_votes_so_far_stand(server, run, config):
    dear = {"input_tokens": 100, "output_tokens": 30_000}
    server.script = lambda call: (
        Says({"option": "Redis"}, usage=dear) if "option" in call.schema["properties"] else None
    )
    done = run(*ASK, *JSON, "--model", "anthropic:claude-sonnet-5-5", *config("max_cost_usd: 0.95"))
    report = done.report
    assert (done.code, report["choice"], report["provisional"], len(report["rounds"])) == (0, "Redis", True, 1)
    assert "max_cost_usd" in report["notes"][0]


def test_no_usable_reply_at_all_is_a_failure(server, run):
    server.script = lambda call: error(401)
    done = run(*ASK)
    assert (done.code, len(server.calls)) == (3, 2)
    assert "No decision" in done.out


@pytest.mark.parametrize("command", ["decide", "deliberate"])
def test_no_key_and_no_question_are_usage_errors(server, run, monkeypatch, command):
    assert (run(command, " ").code, run(command, "why " * 3000).code) == (2, 2)
    for name in KEYS:
        monkeypatch.delenv(name)
    done = run(command, "Why?")
    assert (done.code, done.out, server.calls) == (2, "", [])
    assert "ANTHROPIC_API_KEY" in done.err


@pytest.mark.parametrize(
    ("command", "waves"), [(ASK, [1, 3, 3, 3, 1]), (("deliberate", "Safe?", "--rounds", "2"), [1, 4, 1, 4, 2])]
)
def test_requests_wait_one_wave_at_a_time_and_none_goes_stale(server, run, monkeypatch, tmp_path, command, waves):
    for name in KEYS:
        monkeypatch.delenv(name)
    Repo(tmp_path, {"a.py": "a = 1\n"})
    flags = (*JSON, "--replies", "replies", "--model", "anthropic:claude-sonnet-5-5")
    for wave in waves:
        done = run(*command, *flags)
        waiting = [json.loads(path.read_text()) for path in tmp_path.glob("replies/waiting/*/*.json")]
        assert (done.code, done.report["status"], len(waiting)) == (0, "partial", wave)
        assert f"{wave} request" in done.err
        for request in waiting:
            (tmp_path / "replies" / request["answer_file"]).write_text(json.dumps(smallest(request["schema"])))
    assert run(*command, *flags).report["status"] == "complete"
    assert not server.calls


@pytest.mark.parametrize(("typed", "written"), [("y\n", True), ("n\n", False), ("", False)])
def test_write_asks_first_and_takes_the_next_number(server, run, tmp_path, typed, written):
    Repo(tmp_path, {"docs/adr/0007-old.md": "old\n"})
    server.script = panel()
    assert "0008-where-do-refunds-queue.md? [y/N]" in run(*ASK, "--write", stdin=typed).err
    new = [path.read_text() for path in tmp_path.glob("docs/adr/0008-*")]
    assert len(new) == written
    assert all("Status: proposed\n" in text and "**Dissent:** none." in text for text in new)


def test_write_is_local_only(server, run):
    assert run(*ASK, "--write", "--pr", f"{server.url}/o/r/pull/1").code == 2
    assert not server.calls
