"""Prompts are the plain text files beside this module."""

import re
from datetime import date
from functools import cache
from pathlib import Path
from string import Template

_DATE_LINE = re.compile(r"^The date today \(UTC\) is \d{4}-\d\d-\d\d\.$", re.MULTILINE)


@cache
def _template(name: str) -> Template:
    return Template((Path(__file__).parent / f"{name}.txt").read_text(encoding="utf-8"))


def prompt(name: str, /, **values: object) -> str:
    """The text of `<name>.txt` with each `$key` filled in. Values are inserted as they are, never expanded."""
    return _template(name).substitute(values).strip()


def data_block(tag: str, text: str) -> str:
    """Wrap untrusted text in a tag that the text itself cannot close."""
    while f"</{tag}>" in text:
        tag += "_"
    return f"<{tag}>\n{text}\n</{tag}>"


def date_line(day: date) -> str:
    return f"The date today (UTC) is {day.isoformat()}."


def without_date(text: str) -> str:
    """A prompt less its `date_line`, so that it is the same on any day."""
    return _DATE_LINE.sub("", text, count=1)
