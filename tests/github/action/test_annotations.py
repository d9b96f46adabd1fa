from hypothesis import given, settings

from quorum_review.github.action.outputs import annotation
from support.inert import assert_safe_in_log, awkward_text
from support.samples import finding, investigated, place, report_saying


def test_properties_and_message_are_escaped():
    line = annotation(finding(place=place("a,b:c.py"), severity="medium", title="100%", explanation="x\ny, %0A"))
    assert line.startswith("::warning file=a%2Cb%3Ac.py,line=12,endLine=12,title=Medium%3A 100%25::x%0Ay, %250A%0A")


def test_removed_code_is_annotated_on_the_file():
    assert annotation(finding(place=place(side="LEFT"))).startswith("::error file=app/cart.py,title=")


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(awkward_text)
def test_is_one_command(text):
    (line,) = annotation(report_saying(text).findings[0]).splitlines()
    assert_safe_in_log(line.removeprefix("::"))
    properties = line.split("::")[1].removeprefix("notice ").split(",")
    assert [pair.partition("=")[0] for pair in properties] == ["file", "line", "endLine", "title"]


def test_names_outside_code_and_joined_findings():
    line = annotation(investigated())
    assert "%0AEvidence: app/users.py:5-6.%0A" in line and "%0A- app/mail.py:2: The receipt is never sent%0A" in line
