import pytest

from quorum_review.limits import MAX_REPLY_BYTES
from quorum_review.models.red_flags import RedFlag, read_reply
from support.model_requests import request

REPLY = '{"notes": ["``` {\\"a\\": 1} </think>\\n"]}'


@pytest.mark.parametrize(
    "text",
    [
        REPLY,
        f"```json\r\n{REPLY}\r\n```",
        f"Here are my {{notes}}: {REPLY} Hope that helps.",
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
        '<think>I could say {"notes": []}',
        pytest.param('{"notes": ' + "[" * 100_000, id="deep"),
        pytest.param('{"notes": ["' + "x" * MAX_REPLY_BYTES + '"]}', id="long"),
    ],
)
def test_nothing_is_repaired(text):
    with pytest.raises(RedFlag):
        read_reply(text, request())
