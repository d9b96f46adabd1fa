"""One finding as Markdown."""

from quorum_review.findings import Finding, Vote
from quorum_review.render import wording
from quorum_review.render.escape import code_block, fit, markdown_prose, markdown_text, shorten, suggestion_block
from quorum_review.render.links import Links, place_link, rule_link

COMMENT_LIMIT = 50_000  # GitHub takes 65,536 characters; the rest is for the caller's marker
_LONGEST_TITLE = 300
_LONGEST_SENTENCE = 1000
_LONGEST_EXPLANATION = 6000
_LONGEST_SUGGESTION = 20_000
_MOST_PLACES = 20


def comment_body(finding: Finding, links: Links | None = None) -> str:
    """The text of an inline comment."""
    return fit(f"{title_line(finding)}\n\n{details(finding, links, committable=True)}", COMMENT_LIMIT)


def title_line(finding: Finding) -> str:
    title = markdown_text(shorten(finding.title, _LONGEST_TITLE))
    lead = ": ".join(filter(None, [finding.severity.capitalize(), title]))
    return " · ".join(f"**{part}**" for part in [lead, *wording.flags(finding)])


def details(finding: Finding, links: Links | None, *, committable: bool = False) -> str:
    """All that follows the title. Only a comment on the finding's own lines can be `committable`."""
    blocks = [
        markdown_prose(shorten(finding.explanation, _LONGEST_EXPLANATION)),
        _elsewhere(finding, links, committable),
        _dispute(finding.vote) if finding.vote and finding.disputed else "",
        _suggestion(finding.suggestion, committable),
        " · ".join([f"Rule {rule_link(finding, links)}", *map(sentence, wording.support(finding))]),
    ]
    return "\n\n".join(filter(None, blocks))


def sentence(text: str) -> str:
    """Untrusted text as one inert line of bounded length."""
    return markdown_text(shorten(text, _LONGEST_SENTENCE))


def _elsewhere(finding: Finding, links: Links | None, inline: bool) -> str:
    sentences = []
    if inline and not finding.place.changed:
        sentences.append(f"This is about {place_link(finding.place, links)}, which the change affects.")
    if finding.also:
        places = ", ".join(place_link(place, links) for place in finding.also[:_MOST_PLACES])
        more = len(finding.also) - _MOST_PLACES
        sentences.append(f"Also at {places} and {more:,} more." if more > 0 else f"Also at {places}.")
    return " ".join(sentences)


def _dispute(vote: Vote) -> str:
    tally = f" ({wording.tally(vote)})" if vote.ballots else ""
    reasons = [
        f"- {ballot.verdict.capitalize()} by {sentence(ballot.family)}: {sentence(ballot.reason)}"
        for ballot in wording.sides(vote)
    ]
    return "\n".join([f"The verifiers did not agree{tally}, so this needs a person's judgement.", *reasons])


def _suggestion(code: str | None, committable: bool) -> str:
    if code is None or len(block := code_block(code)) > _LONGEST_SUGGESTION:
        return ""
    if committable and (suggestion := suggestion_block(code)):
        return suggestion
    return f"Suggested fix:\n\n{block}" if code else "Suggested fix: delete these lines."
