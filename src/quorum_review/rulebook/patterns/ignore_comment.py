"""The `quorum-review: ignore[rule]` code comment."""

import re
from collections.abc import Mapping

_COMMENT = re.compile(r"quorum-review:[ \t]*ignore(?:[ \t]*\[([^\]]*)\]|(?![\w-]|[ \t]*\[))", re.IGNORECASE)
_COMMENT_START = re.compile(r"#|//|/\*|--|;|%|\(\*|\{-|^\s*(?:\*|'|REM\b|::)", re.IGNORECASE)
_OWN_LINE = re.compile(r"\s*(?:#|//|\{?/\*|\*|<!--|--|;|%|\(\*|\{[-#]|<%#|'|REM\b|::)", re.IGNORECASE)


def ignored_rules(line: str) -> tuple[str, ...] | None:
    """The names in a line's ignore comment, `("*",)` if it names none, or None if there is no such comment."""
    found = _COMMENT.search(line)
    if not found or not _COMMENT_START.search(line, 0, found.start()):
        return None
    if found[1] is None:
        return ("*",)
    return tuple(re.findall(r"""[^\s,"']+""", found[1].lower())) or None


def is_suppressed(rule_id: str, lines: Mapping[int, str], line: int, end_line: int) -> bool:
    """Whether a comment on these lines, or alone on the line above them, names the rule, its bare name or its group."""
    group, _, name = rule_id.lower().partition("/")
    above = lines.get(line - 1, "")
    texts = [above] if _OWN_LINE.match(above) else []
    texts += [lines.get(number, "") for number in range(line, end_line + 1)]
    wanted = {"*", group, name, f"{group}/{name}", f"{group}/*"}
    return any(wanted.intersection(ignored_rules(text) or ()) for text in texts)
