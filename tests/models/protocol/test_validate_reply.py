import pytest

from quorum_review.limits import MAX_REPLY_BYTES
from quorum_review.models.protocol.validate_reply import RedFlag, read_reply
from support.model_requests import request

REPLY = '{"notes": ["``` {\\"a\\": 1} </think>\\n"]}'


@pytest.mark.parametrize(
    "text",
    [
        REPLY,
        f"```json\r\n{REPLY}\r\n```",
        f"Here are my {{notes}}: {REPLY} Hope that helps.",
        f"{REPLY}\nA float cannot hold a price such as 0.1.",
        f'<think>Perhaps {{"notes": []}}?</think>{REPLY}',
        f'Perhaps {{"notes": []}}?\n</think>\n\n{REPLY}',
    ],
)
def test_whole_json_is_read_from_its_wrapping(text):
    assert read_reply(text, request()).notes == ['``` {"a": 1} </think>\n']


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Looks good to me.",
        "{}",
        '{"notes": null}',
        '{"notes": ["cut',
        '{"result": {"notes": []}, "more": ',
        '{result: {"notes": []}',
        '[{"notes": []}]',
        '{"notes": []}, "other": 1}',
        '{"notes": []}\n{"notes": ["real"]}',
        '{"notes": ["real"], "notes": []}',
        'Sorry, that is too long. The format is {"notes": []}',
        'I cannot see any diff. {"notes": []}',
        'The change could not be read. {"notes": []}',
        'I was unable to read the rest. {"notes": ["real"]}',
        '<think>I could say {"notes": []}',
        pytest.param('{"notes": ' + "[" * 100_000, id="deep"),
        pytest.param('{"notes": ["' + "x" * MAX_REPLY_BYTES + '"]}', id="long"),
    ],
)
def test_nothing_is_repaired(text):
    with pytest.raises(RedFlag):
        read_reply(text, request())


@pytest.mark.parametrize("prose", ["I couldn't find any real issues.", "I was unable to spot anything wrong:"])
def test_saying_that_nothing_was_found_is_an_answer(prose):
    assert read_reply(prose + '\n{"notes": []}', request()).notes == []
