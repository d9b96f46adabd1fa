"""From the text of `/review decide …` or `/review deliberate …` to the comment that answers it."""

import re
from dataclasses import dataclass, replace
from typing import Literal, cast

from quorum_review.config import Effort
from quorum_review.job import Job
from quorum_review.panel.comment import FLAG, split_options, unquoted
from quorum_review.panel.decide import decide, plan_decision
from quorum_review.panel.deliberate import DEFAULT_ROUNDS, deliberate, plan_deliberation
from quorum_review.render.decision import decision_page
from quorum_review.render.deliberation import deliberation_page
from quorum_review.render.panel import as_comment
from quorum_review.render.panel_plan import plan_page
from quorum_review.report import Status

_EFFORT = re.compile(rf"{FLAG}effort[= ](low|medium|high|max)(?!\S)", re.IGNORECASE)
_WRITE = re.compile(rf"{FLAG}write(?!\S)", re.IGNORECASE)
_DRY_RUN = re.compile(rf"{FLAG}dry[-_ ]?run(?!\S)", re.IGNORECASE)
_STRESS = re.compile(rf"{FLAG}stress(?!\S)", re.IGNORECASE)
_ROUNDS = re.compile(rf"{FLAG}rounds[= ](\d{{1,4}})(?!\S)", re.IGNORECASE)


@dataclass(frozen=True)
class PanelReply:
    markdown: str
    status: Status


def answer(job: Job, kind: Literal["decide", "deliberate"], text: str) -> PanelReply:
    """`text` is all that follows the keyword."""
    if effort := _EFFORT.search(text):
        job = job.at_effort(cast(Effort, effort[1].lower()))
        text = _EFFORT.sub("", text)
    text, is_dry_run = _DRY_RUN.subn("", text)
    if kind == "decide":
        asked = split_options(_WRITE.sub("", text))
        page = plan_page(plan_decision(job, *asked)) if is_dry_run else decision_page(decide(job, *asked))
        if _WRITE.search(text):
            page = replace(page, notes=(*page.notes, "Nothing was written: `--write` works only in a terminal."))
    else:
        most_rounds = int(rounds[1]) if (rounds := _ROUNDS.search(text)) else DEFAULT_ROUNDS
        question = unquoted(_ROUNDS.sub("", _STRESS.sub("", text)))
        stress = bool(_STRESS.search(text))
        if is_dry_run:
            page = plan_page(plan_deliberation(job, question, stress=stress, most_rounds=most_rounds))
        else:
            page = deliberation_page(deliberate(job, question, stress=stress, most_rounds=most_rounds))
    return PanelReply(as_comment(page), page.conduct.status)
