import io

from quorum_review.models.types import Failure, Model
from quorum_review.render.progress import live_progress

MODEL = Model("openai", "gpt-6-luna", "GPT")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_log_gets_one_safe_line_for_each_model_and_fault():
    log = io.StringIO()
    with live_progress(log) as progress:
        for seat in ("w1", "w2", "w3"):
            progress.started("worker", seat, MODEL)
            progress.finished("worker", seat, MODEL, Failure("unavailable", "No credit.\n##[error]", MODEL))
    assert log.getvalue() == "Reviewing with openai:gpt-6-luna\nNo credit. ## [error]\n"


def test_a_terminal_gets_a_row_for_each_call(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen = Terminal()
    with live_progress(screen) as progress:
        for seat in ("w1", "w2", "w3"):
            progress.started("worker", seat, MODEL)
        progress.finished("worker", "w1", MODEL, None)
        progress.finished("worker", "w2", MODEL, Failure("red_flag", "Cut off.", MODEL))
    parts = ["Reviewing: 2 of 3 calls done", "w3 openai:gpt-6-luna", "red flag"]
    assert [part for part in parts if part not in screen.getvalue()] == []


def test_a_log_says_what_is_waited_for_but_not_for_every_short_pause():
    log = io.StringIO()
    with live_progress(log) as progress:
        for seconds in (1, 2, 60):
            progress.waiting("openai", seconds, "over its rate limit")
    assert log.getvalue().splitlines() == [f"Waiting {n} s for openai, which is over its rate limit" for n in (1, 60)]


def test_a_terminal_shows_roles_that_run_side_by_side_and_what_they_wait_for(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen = Terminal()
    with live_progress(screen) as progress:
        progress.started("worker", "w1", MODEL)
        progress.started("investigator", "i1", MODEL)
        progress.waiting("openai", 60, "over its rate limit")
    parts = ["Reviewing: 0 of 1", "Investigating: 0 of 1", "for openai, which is over its rate limit"]
    assert [part for part in parts if part not in screen.getvalue()] == []
