"""Prompts are the plain text files beside this module."""

from functools import cache
from pathlib import Path
from string import Template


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
