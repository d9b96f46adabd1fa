"""One finding as Markdown."""

from functools import partial

from quorum_review.findings import Finding, Place, Severity
from quorum_review.render import wording
from quorum_review.render.escape import code_block, code_span, fit, markdown_prose, markdown_text, suggestion_block
from quorum_review.render.links import Links, place_link, rule_link
from quorum_review.text import clip

COMMENT_LIMIT = 50_000  # GitHub takes 65,536 characters; the rest is for the caller's marker
ICONS: dict[Severity, str] = {"critical": "⛔", "high": "🔶", "medium": "🟡", "low": "🔹"}
_LONGEST_TITLE = 300
_LONGEST_SENTENCE = 1000
_LONGEST_EXPLANATION = 6000
_LONGEST_GIST = 600
_LONGEST_CITED = 100
_LONGEST_SUGGESTION = 20_000


def comment_body(finding: Finding, links: Links | None = None) -> str:
    """The text of an inline comment."""
    return fit(f"{title_line(finding)}\n\n{details(finding, links, committable=True)}", COMMENT_LIMIT)


def title_line(finding: Finding) -> str:
    title = markdown_text(clip(finding.title, _LONGEST_TITLE))
    lead = ": ".join(filter(None, [finding.severity.capitalize(), title]))
    return " ".join([ICONS[finding.severity], f"**{lead}**", *(f"({flag})" for flag in wording.flags(finding))])


def details(finding: Finding, links: Links | None, *, committable: bool = False) -> str:
    """All that follows the title. Only a comment on the finding's own lines can be `committable`."""
    moved = f"The problem is at {place_link(finding.place, links)}; this comment sits on the nearest changed line."
    blocks = [
        markdown_prose(clip(finding.explanation, _LONGEST_EXPLANATION)),
        moved if committable and _sits_elsewhere(finding) else "",
        *_other_code(finding, links),
        "\n- ".join(map(sentence, wording.dispute(finding))),
        _suggestion(finding.suggestion, committable),
        " · ".join([f"Rule {rule_link(finding, links)}", *map(sentence, wording.support(finding))]),
    ]
    return "\n\n".join(filter(None, blocks))


def gist(finding: Finding, links: Links | None) -> str:
    """Enough of `details` to act on, for a finding that is only listed."""
    blocks = [markdown_prose(clip(finding.explanation, _LONGEST_GIST)), *_other_code(finding, links)]
    return "\n\n".join(filter(None, blocks))


def _other_code(finding: Finding, links: Links | None) -> list[str]:
    link = partial(place_link, links=links)
    return [
        wording.evidence(finding, lambda place: link(place) + _first_line(place)),
        wording.elsewhere(finding, link),
        "\n- ".join(wording.same_cause(finding, link, sentence)),
    ]


def _first_line(place: Place) -> str:
    """Enough of cited code to save opening it."""
    lines = place.quote.strip().split("\n")
    shown = clip(" ".join(lines[0].split()) + " …" * (len(lines) > 1), _LONGEST_CITED)
    return f" has {code_span(shown)}" if shown else ""


def sentence(text: str) -> str:
    """Untrusted text as one inert line of bounded length."""
    return markdown_text(clip(text, _LONGEST_SENTENCE))


def _sits_elsewhere(finding: Finding) -> bool:
    anchor, place = finding.anchor, finding.place
    return anchor is not None and not (anchor.side == place.side and place.line <= anchor.end_line <= place.end_line)


def _suggestion(code: str | None, committable: bool) -> str:
    if code is None or len(block := code_block(code)) > _LONGEST_SUGGESTION:
        return ""
    if committable and (suggestion := suggestion_block(code)):
        return suggestion
    return f"Suggested fix:\n\n{block}" if code else "Suggested fix: delete these lines."
