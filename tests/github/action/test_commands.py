from typing import get_args

import pytest

from quorum_review.github.action.commands import COMMANDS
from quorum_review.github.comments.reply_text import usage
from quorum_review.github.comments.slash_command import Kind, parse_command


@pytest.mark.parametrize("kind", get_args(Kind))
def test_every_kind_of_command_is_parsed_handled_and_in_the_help(kind):
    typed = "/review" if kind == "review" else f"/review {kind}"
    assert parse_command(typed).kind == kind
    assert kind in COMMANDS
    assert f"`{typed}" in usage([])
