import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quorum_review.render import escape
from support.inert import PARSER, assert_inert, assert_safe_in_log, awkward_text, shown, tokens

seeded = settings(derandomize=True, max_examples=200, deadline=None, database=None)


@pytest.mark.parametrize(
    "text",
    [
        "Refund can exceed the payment (it's unbounded): see retry_count, too!",
        "`len(items)` is 0 when a < b, x -> y or n * 2 >= 10 & more",
        "Costs $5 in C:\\temp via std::vector::at",
        "空のカートでゼロ除算が起きます。Größe ändern. می\u200cخواهم",
    ],
)
def test_plain_text_is_written_as_it_is(text):
    assert escape.markdown_text(text) == escape.markdown_prose(text) == text


@pytest.mark.parametrize("text", ["List<T> and __init__", "items[0](x) *p", "@Override on #12", "1. a | b", "&lt; \\*"])
def test_punctuation_reads_as_it_was_written(text):
    assert shown(escape.markdown_text(text)) == text


@seeded
@given(awkward_text)
def test_a_line_stays_one_inert_paragraph_and_one_table_cell(text):
    line = escape.markdown_text(text)
    assert_inert(line)
    assert [token.type for token in PARSER.parse(line)] in ([], ["paragraph_open", "inline", "paragraph_close"])
    cells = [token.content for token in PARSER.parse(f"|a|b|\n|-|-|\n| {line} | end |") if token.type == "inline"]
    assert cells[-1] == "end"


@seeded
@given(awkward_text)
def test_prose_is_inert_and_leaves_nothing_open(text):
    prose = escape.markdown_prose(text)
    assert_inert(prose)
    assert not {"heading_open", "blockquote_open", "strong_open"} & {token.type for token in tokens(prose)}
    assert PARSER.render(f"{prose}\n\nend").endswith("<p>end</p>\n")


def test_prose_keeps_lists_and_code_but_not_a_suggestion():
    prose = escape.markdown_prose("Either:\n\n\n- `a<b>`\n- c\n\n```suggestion\nif x:\n    y()\n```")
    assert prose == "Either:\n\n- `a<b>`\n- c\n\n```\nif x:\n    y()\n```"


@seeded
@given(awkward_text)
def test_code_cannot_get_out(text):
    span, block = escape.code_span(text), escape.code_block(text)
    assert_inert(f"{span}\n\n{block}")
    assert [token.type for token in PARSER.parse(span)[1].children] == ["code_inline"]
    assert [token.type for token in PARSER.parse(block)] == ["fence"]


@seeded
@given(awkward_text)
def test_logs_and_json_hold_no_command(text):
    assert_safe_in_log(escape.log_text(text))
    assert_safe_in_log(escape.json_text({"text": text}))
    assert json.loads(escape.json_text(text)) == text


def test_no_span_or_fence_has_more_backticks_than_github_counts():
    code = "`" * 300 + "\n![x](y)"
    assert "`" * 80 not in f"{escape.code_span(code)} {escape.code_block(code)}"
    assert escape.suggestion_block(code) is None


def test_hidden_characters_are_spelled_out():
    assert escape.log_text("a\x1b[2J\u202e\udc80\rb\r\n\tc") == "a\\x1b[2J\\u202e\\udc80\\rb\n\tc"


@seeded
@given(awkward_text, st.integers(0, 120))
def test_a_cut_exposes_nothing_and_closes_what_it_opened(text, limit):
    whole = f"<details><summary>More</summary>\n\n{escape.markdown_prose(text)}\n\n</details>"
    cut = escape.fit(whole, limit)
    assert len(cut) <= limit
    assert cut == whole or len(whole) > limit
    assert_inert(cut, own_tags=("details", "summary"))
    html = PARSER.render(f"{cut}\n\nend")
    assert html.endswith("<p>end</p>\n")
    assert html.count("<details>") == html.count("</details>")


def test_a_cut_keeps_the_spans_before_it():
    assert escape.fit("Use `a` and not `<img src=x>` here", 25) == "Use `a` and not …"
