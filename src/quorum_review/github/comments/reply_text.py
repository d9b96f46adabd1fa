"""What the bot says in answer to a comment."""

import re
from collections.abc import Sequence

from quorum_review.findings import Ballot, Finding, Verdict, Vote
from quorum_review.github.comments.slash_command import Unknown
from quorum_review.render.escape import code_block, code_span, markdown_prose, one_line
from quorum_review.render.wording import tally
from quorum_review.rulebook.notes import NOTES_PATH
from quorum_review.scope.description import without_hidden
from quorum_review.text import clip

_USAGE = """\
| Comment | What it does |
|---|---|
| `/review` | Reviews the whole pull request again |
| `/review high` | The same at that effort: `low`, `medium`, `high` or `max` |
| `/review security src/api` | Only those rule groups, only those changed paths |
| `/review` and your objection, in a finding's thread | Puts that finding to the vote again |
| `/review status` | Counts dismissals again and updates the summary and the status, with no model call |
| `/review decide QUESTION` | Has a panel choose between options |
| `/review deliberate QUESTION` | Has a panel stress-test a claim about the change |
| `/review help` | Shows this |

To dismiss a finding, resolve its thread or give it a thumbs-down."""
_VERDICTS: tuple[Verdict, ...] = ("CONFIRMED", "PLAUSIBLE", "REFUTED")
_LEADS = {
    "REFUTED": "**Withdrawn.** The vote refuted this finding. It will not be raised again on this code.",
    "CONFIRMED": "**Upheld.** With the objection before them, the verifiers confirmed this finding.",
    "PLAUSIBLE": "**Upheld**, without proof: the verifiers could neither confirm this finding nor rule it out.",
    "undecided": "**Disputed.** The verifiers disagree, so this finding stays as it was.",
    "failed": "**Could not vote.** The verifiers gave no usable answer or may not read this file, so nothing changes.",
}
_MENDED = "**Fixed.** The code around this finding has changed, and the verifiers found the problem gone."
_DISMISS = "If you disagree, resolve this thread or give the finding a thumbs-down."
_STAYS_DISMISSED = "It was dismissed before this vote, and stays dismissed."
_LONGEST_REASON = 2000
_LONGEST_IN_NOTE = 300

NO_VERIFIER = f"**Could not vote.** This run has no model key, so nothing changes.\n\n{_DISMISS}"
ALREADY_FIXED = "This finding's code has changed or gone, so there is no vote. The summary says if it counts as fixed."
ALREADY_WITHDRAWN = "This finding has been withdrawn already."
CLOSED = "This pull request is closed, so nothing was done. Reopen it, then comment again."


def usage(groups: Sequence[str], unknown: Unknown | None = None) -> str:
    lead = "These comments need write access to the repository."
    if unknown:
        guess = f" Did you mean {code_span(unknown.nearest)}?" if unknown.nearest else ""
        word = code_span(clip(unknown.word, 100))
        lead = f"Nothing was reviewed: {word} is not an effort, a rule group or a changed path.{guess}"
    return f"{lead}\n\n{_USAGE}\n\nRule groups: {', '.join(map(code_span, groups)) or 'none'}."


def open_again(commit: str, new_comment: str | None) -> str:
    said = f"**Open again.** The code has changed, and as of {commit[:7]} the finding still stands."
    if new_comment:
        return f"{said} To dismiss it on this code, resolve [its new thread]({new_comment})."
    return f"{said} The summary says how to dismiss it on this code."


def verdict(vote: Vote, *, dismissed: bool, mended: bool = False) -> str:
    ballots = [vote.first(v) for v in _VERDICTS if vote.outcome in (v, "undecided")]
    blocks = [_MENDED if mended else _LEADS[vote.outcome], *(_grounds(ballot) for ballot in ballots if ballot)]
    advice = _STAYS_DISMISSED if dismissed else _DISMISS
    closing = [f"Votes: {tally(vote)}." if vote.ballots else "", "" if vote.outcome == "REFUTED" else advice]
    return "\n\n".join([*blocks, " ".join(closing).strip()])


def note_offer(finding: Finding, reason: str) -> str:
    """An item for the notes file. In its glob, `?` stands for a character that a glob or a code span would misread."""
    path = re.sub(r"[^\w./@+()$-]", "?", finding.place.path)
    title, why = (clip(one_line(without_hidden(text)), _LONGEST_IN_NOTE) for text in (finding.title, reason))
    glob = path if "/" in path else f"/{path}"
    note = f'- `{glob}` Findings like "{title}" do not apply here. {why}'.strip()
    lead = f"To hold back such findings on later pull requests, add a note to {code_span(NOTES_PATH)}, such as:"
    return f"{lead}\n\n{code_block(note, 'markdown')}"


def _grounds(ballot: Ballot) -> str:
    reason = markdown_prose(clip(ballot.reason, _LONGEST_REASON))
    return f"{reason}\n\n{code_block(clip(ballot.evidence, _LONGEST_REASON))}" if ballot.evidence.strip() else reason
