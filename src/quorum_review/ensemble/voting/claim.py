"""A finding and its code, as verifiers and critics see them. They are never told who raised it or how many did."""

from dataclasses import replace

from quorum_review.findings import Finding, Place
from quorum_review.prompts import data_block
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.shards import show_within
from quorum_review.scope.survey import Scope
from quorum_review.scope.view.file_view import context_block

_OWN_LINES = 100  # on each side of the finding
_OTHER_TOKENS = 1500
_OUTSIDE_LINES = 30


def describe_claim(finding: Finding, rulebook: Rulebook) -> str:
    place = finding.place
    lines = [f"Place: {_name(place)}"]
    lines += [f"Rule: {rule.check.strip()}" for rule in rulebook.rules if rule.id == finding.rule]
    lines += [f"Code:\n{place.quote}", f"Claim: {finding.title}\n{finding.explanation}".strip()]
    lines += [f"It cites: {_name(cited)}\n{cited.quote}".strip() for cited in finding.outside]
    return data_block("claim", "\n".join(lines))


def _name(place: Place) -> str:
    return f"{place.path}:{place.line}" + " (removed code)" * (place.side == "LEFT")


def code_around(finding: Finding, scope: Scope) -> str:
    """The code at the finding, then as much of the rest of that file's change as a small budget allows."""
    place = finding.place
    view = scope.view(place.path)
    own, rest = context_block(view.after or (), place.line - _OUTSIDE_LINES, place.end_line + _OUTSIDE_LINES), []
    for block in view.blocks:
        numbers = [line.new if place.side == "RIGHT" else line.old for line in block]
        if place.line in numbers:
            at = numbers.index(place.line)
            own = block[max(at - _OWN_LINES, 0) : at + place.end_line - place.line + _OWN_LINES]
        else:
            rest.append(block)
    others = [replace(view, blocks=(block,), callers=()) for block in rest]
    others.sort(key=lambda other: abs((other.blocks[0][0].new or other.blocks[0][0].old or 0) - place.line))
    return f"{replace(view, blocks=(own,)).text}\n\n{show_within(others, _OTHER_TOKENS)}".strip()
