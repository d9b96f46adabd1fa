import io

from quorum_review.models.call import Failure, Model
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
