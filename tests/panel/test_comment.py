import pytest

from quorum_review.errors import UsageError
from quorum_review.github.action.panel_command import answer
from quorum_review.job import Options, open_job
from quorum_review.panel.comment import split_options
from quorum_review.repository import MemoryRepository
from support.changes import change
from support.inert import assert_inert

AWKWARD = "@someone <!-- x --> ![a](http://a.test) </details>\n/review \x1b[2J"


@pytest.fixture
def job(server):
    return open_job(change({"refund.py": "def refund(): ...\n"}), MemoryRepository(), Options(environ=server.environ))


@pytest.mark.parametrize(
    "text",
    [
        "Where? --option Postgres --option Redis streams",
        'Where? --option=Postgres --option "Redis streams"',
        "\"Where?\" --option 'Postgres' —option “Redis streams”",
        '--option Postgres --option "Redis streams" Where?',
        "Where?\n--option Postgres\n--option Redis streams\n",
        "Where?\n- Postgres\n- Redis streams",
        "Where?\n\n1. Postgres\n2) Redis streams",
        "Where?\n- [ ] Postgres\n* [ ] Redis streams",
        "Where?\n\n**Options:**\n\n- **Postgres**\n\n- **Redis** streams",
        "Where? Options:\n• Postgres\n• Redis streams",
    ],
)
def test_options_as_people_type_them(text):
    assert split_options(text) == ("Where?", ["Postgres", "Redis streams"])


@pytest.mark.parametrize(
    "text", ["Where?\n- A\n- B\n\nFacts:\n- one\n- two", "Where?\nFacts:\n- one\n- two\n\nOptions:\n- A\n- B"]
)
def test_a_list_of_facts_stays_in_the_question(text):
    assert split_options(text) == ("Where?\nFacts:\n- one\n- two", ["A", "B"])


def test_a_list_may_be_offered_in_other_words():
    assert split_options("Where? Pick one:\n- A\n- B") == ("Where? Pick one:", ["A", "B"])


def test_notes_stay_under_their_options():
    text = "Where?\n- A\n  - cheap\n- B\n  - fast"
    assert split_options(text) == (text, ["A", "B"])


def test_effort_is_a_flag_and_no_part_of_an_option(server, job):
    server.script = lambda call: {"roles": [{"title": title} for title in "ABCDE"], "option": "A"}
    comment = answer(job, "decide", "Where? --option A --option B --effort Low").markdown
    assert "3 of 3 members" in comment
    assert "effort" not in comment


def test_options_may_come_before_the_question():
    assert split_options("--option A --option B Where do they go?") == ("Where do they go?", ["A", "B"])


@pytest.mark.parametrize(
    "text",
    [
        "Postgres or Redis?",
        "Is it the team's --optional flag?",
        "Keep?\n```\n- a\n- b\n```",
        "Keep?\n- one note",
        "A or B? Bear in mind:\n- one\n- two",
    ],
)
def test_other_text_is_all_question(text):
    assert split_options(text) == (text, [])


@pytest.mark.parametrize(("kind", "text"), [("decide", ""), ("decide", "--option A"), ("deliberate", "--stress")])
def test_a_question_is_needed(job, kind, text):
    with pytest.raises(UsageError, match="needs a question"):
        answer(job, kind, text)


@pytest.mark.parametrize(("kind", "flags"), [("decide", "--write"), ("deliberate", "--rounds 1")])
def test_the_comment_is_inert_and_nothing_is_written(server, job, tmp_path, kind, flags):
    cited = {"artifacts": ["attack-1", "trace-1"], "result": "BROKEN", "reason": AWKWARD}
    server.script = lambda call: {
        **dict.fromkeys(("option", "summary", "context", "answer"), AWKWARD),
        "concerns": [AWKWARD],
        "roles": [{"title": AWKWARD}],
        "claims": [{"text": AWKWARD, "test": AWKWARD}],
        "attack_trace": {**cited, "moves": [{"claim": "C1", "status": "refuted"}]},
        "rests_on": ["C1"],
    }
    reply = answer(job, kind, f"{flags} {AWKWARD}")
    assert reply.status == "complete"
    assert_inert(reply.markdown, own_tags=("details", "summary"))
    assert "someone" in reply.markdown.splitlines()[1]
    assert "def refund" in server.calls[1].prompt
    assert not any(tmp_path.iterdir())
