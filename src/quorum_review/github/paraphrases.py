"""Asking the editor whether a person has already said, in other words, what a new finding says."""

import json
from collections.abc import Sequence
from dataclasses import replace

from pydantic import BaseModel

from quorum_review.findings import Finding
from quorum_review.github.remarks import Paraphrases, Remark, on_its_lines, saying_the_same
from quorum_review.job import Job
from quorum_review.models.call import Failure, Request
from quorum_review.prompts import data_block, prompt
from quorum_review.report import Report
from quorum_review.rulebook.patterns import secret_mask
from quorum_review.text import clip

_MOST_PAIRS = 40
_LONGEST_TEXT = 1000


class RemarksReply(BaseModel):
    already_said: list[int]


def find_paraphrases(job: Job, report: Report, remarks: Sequence[Remark]) -> tuple[Report, Paraphrases]:
    """One call, made only if shared words leave a pair undecided. If it fails, the findings get comments of their own.

    Only findings that the editor has rated are shown, as those come from files that a model may read.
    """
    pairs = [
        (finding, remark)
        for finding in report.findings
        if finding.confidence is not None and finding.anchor and not saying_the_same(finding, remarks)
        for remark in on_its_lines(finding, remarks)
    ][:_MOST_PAIRS]
    if not pairs:
        return report, frozenset()
    rows = "\n".join(f"{number}. {_row(job, *pair)}" for number, pair in enumerate(pairs, 1))
    models = job.models.lineup.verifiers
    request = Request("editor", "remarks", models[0], prompt("remarks"), data_block("pairs", rows), RemarksReply)
    result, _ = job.models.ask_any(request, models)
    numbers = () if isinstance(result, Failure) else result.value.already_said
    found = frozenset((finding.claim, remark.id) for n, (finding, remark) in enumerate(pairs, 1) if n in numbers)
    return replace(report, usage=job.models.usage()), found


def _row(job: Job, finding: Finding, remark: Remark) -> str:
    """One line, so that nothing in a remark can pass for another row."""
    mask = secret_mask(job.rulebook.secrets, "", remark.text)
    texts = {"code": finding.place.quote, "finding": finding.claim, "remark": mask(remark.text)}
    return json.dumps({name: clip(text, _LONGEST_TEXT) for name, text in texts.items()}, ensure_ascii=False)
