"""Awkward text, and the judges of whether it stayed text."""

import re

from hypothesis import strategies as st
from markdown_it import MarkdownIt

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])

_PIECES = [
    *"`*_~[]()<>!#@&|\\$:-+=/ \n\r\t\x1b\x00\x85\u2028\u202e\u200b\ud800é",
    *["``", "```", "\n```\n", "\n```suggestion\n", "\n~~~\n", "\n\n", "\n    ", "\n- ", "\n1. ", "\n# ", "\n> "],
    *["<!--", "-->", "<img src=x>", "</details>", "![x](y)", "[x](y)", "\n[x]: y\n", "<http://a.test>", "&#64;"],
    *["@someone", "#12", "GH-12", "http://a.test", "www.a.test", "\n/review", "\n===\n", "\n---\n", "\n|a|\n|-|\n"],
    *["\n  ::error::x", "::", "##[error]", "\x1b[2J", "[red]", "word", "a", "1"],
]
awkward_text = st.lists(st.sampled_from(_PIECES), max_size=14).map("".join)


def tokens(markdown):
    return [token for block in PARSER.parse(markdown) for token in [block, *(block.children or [])]]


def shown(markdown):
    """What a reader sees, paragraph breaks aside."""
    text = (token.content for token in tokens(markdown) if token.type in ("text", "code_inline", "fence"))
    return "".join(text).replace("\u200b", "")


def assert_inert(markdown, own_tags=()):
    markdown.encode()
    assert not re.search(r"<!--|-->|[\x00\x1b\r\u202e]|^\s*/review", markdown, re.MULTILINE)
    for token in tokens(markdown):
        assert token.type not in ("image", "link_open", "table_open", "hr", "code_block", "em_open", "s_open")
        assert token.info != "suggestion"
        if token.type in ("html_inline", "html_block"):
            assert set(re.findall(r"</?(\w+)", token.content)) <= {"code", *own_tags}
        if token.type == "text":
            assert not re.search(r"@\w|#\d|(?<![a-zA-Z])GH-\d|://|www\.", token.content)


def assert_safe_in_log(text):
    text.encode()
    assert not re.search(r"[\x00\x1b\r\x85\u202e]|##\[|^\s*::", text.replace("\u200b", ""), re.MULTILINE)
