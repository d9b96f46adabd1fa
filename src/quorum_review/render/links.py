"""Links from a comment to lines of the repository."""

from dataclasses import dataclass
from urllib.parse import quote

from quorum_review.findings import Finding, Place
from quorum_review.render.escape import code_span
from quorum_review.render.wording import location, side_note
from quorum_review.text import clip

_LONGEST_NAME = 500
_LONGEST_URL = 2000


@dataclass(frozen=True)
class Links:
    """Where the repository is on the web. Markdown written for a local change takes None in its place."""

    server_url: str  # such as https://github.com
    repository: str  # OWNER/NAME
    head: str  # the reviewed commit
    base: str  # the commit that removed lines are read from
    rules: str = ""  # the commit that rules are read from, if not `base`

    def lines(self, commit: str, path: str, line: int, end_line: int) -> str:
        # GitHub renders documents, without line anchors, unless asked for their source.
        query = "?plain=1" if path.lower().endswith((".md", ".mdc", ".markdown", ".rst", ".adoc")) else ""
        span = f"L{line}-L{end_line}" if end_line > line else f"L{line}"
        return f"{self.server_url.rstrip('/')}/{self.repository}/blob/{commit}/{url_path(path)}{query}#{span}"


def url_path(path: str) -> str:
    """A path percent-encoded. Bytes of a file name that is not UTF-8 keep their values."""
    try:
        return quote(path, errors="surrogateescape")
    except UnicodeEncodeError:
        return quote(path, errors="replace")


def linked_name(name: str, url: str | None) -> str:
    return linked(code_span(clip(name, _LONGEST_NAME)), url)


def linked(label: str, url: str | None) -> str:
    """`label` is Markdown that is already safe."""
    return f"[{label}]({quote(url, safe=':/?#=&%')})" if url and len(url) <= _LONGEST_URL else label


def place_link(place: Place, links: Links | None, url: str | None = None) -> str:
    """`path:line`, leading to `url` or else to those lines."""
    if links and not url:
        url = links.lines(links.base if place.side == "LEFT" else links.head, place.path, place.line, place.end_line)
    return linked_name(location(place), url) + side_note(place)


def rule_link(finding: Finding, links: Links | None) -> str:
    source = finding.source
    if links and source and not source.builtin:
        return linked_name(finding.rule, links.lines(links.rules or links.base, source.path, source.line, source.line))
    return linked_name(finding.rule, None)
