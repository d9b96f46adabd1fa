"""What the author of a change wrote about it, as a reader on GitHub sees it."""

import re
from functools import lru_cache

_CODE = r"^ {0,3}(?P<fence>```|~~~).*?(?:^ {0,3}(?P=fence)|\Z)|`[^`\n]*`"
_CODE_OR_COMMENT = re.compile(rf"{_CODE}|(?P<starts_line>^ {{0,3}})?(?P<comment><!--.*?(?:-->|\Z))", re.S | re.M)
_CLOSES = r"\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?)[*_]*(?::[*_]*[ \t]*|[ \t]+)(?:\[[^\[\]\n]*\]\(|<)?"


@lru_cache(maxsize=16)
def without_hidden(text: str) -> str:
    """Markdown less its HTML comments. One in code is shown, and so is a `<!--` in a sentence that nothing closes."""

    def shown(found: re.Match[str]) -> str:
        is_hidden = found["comment"] and (found[0].endswith("-->") or found["starts_line"] is not None)
        return "" if is_hidden else found[0]

    return re.sub(r"\n\s*\n", "\n\n", _CODE_OR_COMMENT.sub(shown, text.replace("\r\n", "\n"))).strip()


def closed_issues(description: str, repository: str, server_url: str) -> list[int]:
    """The issues of OWNER/NAME that follow one of GitHub's closing keywords, outside code and hidden comments."""
    name, server = re.escape(repository), re.escape(server_url)
    reference = rf"{_CLOSES}(?:#|GH-|{name}#|{server}/{name}/issues/)([1-9][0-9]{{0,8}})\b"
    prose = _CODE_OR_COMMENT.sub("\n", without_hidden(description))
    return list(dict.fromkeys(map(int, re.findall(reference, prose, re.IGNORECASE))))
