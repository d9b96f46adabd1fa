import json
from dataclasses import replace

import pytest

from quorum_review.config import Config
from quorum_review.ensemble.observe.anchor import anchor_for, find_quote, place_of
from quorum_review.findings import Anchor
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.rule import Pattern, Rulebook
from quorum_review.scope.survey import NO_CODE_CHANGED, survey
from quorum_review.scope.view.notebook import code_only
from support.changes import change, rule

SECRET = rule("security/password", pattern=Pattern(regex=r'password = "(?P<secret>\w+)"', secret=True))
RULES = Rulebook((rule("logic/any"), SECRET), (SECRET,))
CODE = ['rate = rates["net"]\n', "\n", "total = rate * 2"]


def notebook(source=CODE, output="PICTURE", indent=1):
    outputs = [{"output_type": "display_data", "data": {"text/plain": [output], "source": [output]}}]
    cells = [
        {"cell_type": "markdown", "source": ["# Sales"]},
        {"cell_type": "code", "outputs": outputs, "source": source},
        {"source": ["print(total)"], "cell_type": "code"},
    ]
    return json.dumps({"cells": cells, "nbformat": 4}, indent=indent) + "\n"


def surveyed(after, before=None):
    return survey(change({"a.ipynb": after}, before and {"a.ipynb": before}), RULES, Config())


def shown(scope):
    return [[line.kind + line.text for line in block] for block in scope.view("a.ipynb").blocks]


@pytest.mark.parametrize("indent", [1, 2, None])
@pytest.mark.parametrize("source", [CODE, "".join(CODE)])
def test_code_is_shown_and_a_comment_sits_on_its_raw_line(source, indent):
    text = notebook(source, indent=indent)
    view = surveyed(text).view("a.ipynb")
    code = [line.text for block in view.blocks for line in block]
    assert code == ['rate = rates["net"]', "", "total = rate * 2", "print(total)"]
    number = next(n for n, line in enumerate(text.split("\n"), 1) if "rate * 2" in line)
    assert anchor_for(view, place_of("a.ipynb", find_quote(view.blocks, "total = rate * 2", 1))) == Anchor(
        number, number
    )
    assert not view.diff.verbatim
    assert "PICTURE" not in "".join([*view.after, *code_only(text.split("\n"))])


def test_an_edit_is_shown_among_its_cells():
    scope = surveyed(notebook([*CODE[:2], "total = 0"], "NEW"), notebook())
    assert shown(scope) == [[' rate = rates["net"]', " ", "-total = rate * 2", "+total = 0"], [" print(total)"]]


@pytest.mark.parametrize("indent", [1, 2, 4])
def test_with_only_the_diff_code_is_told_by_its_indentation(indent):
    after, before = notebook([*CODE[:2], "total = 0"], "NEW", indent), notebook(indent=indent)
    edit = change({"a.ipynb": after}, {"a.ipynb": before})
    scope = survey(replace(edit, head=MemoryRepository()), RULES, Config())
    assert shown(scope) == [[' rate = rates["net"]', " ", "-total = rate * 2", "+total = 0"]]


def test_running_it_again_needs_no_review():
    scope = surveyed(notebook(output="NEW"), notebook())
    assert [report.reason for report in scope.left_out] == [NO_CODE_CHANGED]
    assert scope.secrets_only == {"a.ipynb"}
    assert surveyed(notebook(output="NEW")).keys == surveyed(notebook()).keys


def test_large_outputs_do_not_count_towards_the_size_limit():
    assert list(surveyed(notebook(output="QUJD " * 500_000)).keys) == ["a.ipynb"]


def test_a_secret_behind_escapes_is_found_and_masked():
    scope = surveyed(notebook(['password = "hunter2hunter2"']))
    assert 'password = "hunter2hunter2"' in scope.plain_lines["a.ipynb"].values()
    assert shown(scope)[0] == ['+password = "[secret]"']


def test_a_broken_notebook_is_reviewed_as_text():
    assert "+<<<<<<< HEAD" in shown(surveyed("<<<<<<< HEAD\n" + notebook()))[0]
