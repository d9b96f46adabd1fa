"""The Markdown task that a coding agent is given."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from quorum_review.ensemble.background import describe_background
from quorum_review.ensemble.workers.investigator import describe_conventions
from quorum_review.ensemble.workers.worker import describe_code, describe_rule
from quorum_review.history.ids import short_id
from quorum_review.history.records import Record
from quorum_review.job import Job
from quorum_review.prompts import prompt
from quorum_review.render.escape import code_span, one_line
from quorum_review.render.wording import place_name
from quorum_review.scope.shards import Shard
from quorum_review.scope.view.file_view import shown_path
from quorum_review.text import clip

_LEGEND = "Each line is `NUMBER MARK|code`: + is added, - is removed (with its old number). `[secret]` is masked."
_READ_CONVENTIONS = ' Read the files under "Convention files" for what they ask of code, unless you have already.'
_LONGEST_EXPLANATION = 400
_LONGEST_CONVENTIONS = 6000


def task_text(job: Job, shard: Shard, still_open: Sequence[Record], dismissed: Sequence[Record], answer: Path) -> str:
    change, paths = job.scope.change, [view.path for view in shard]
    conventions = _conventions(job, shard)
    sections = [
        _section("The part of the change that is not reviewed yet", describe_code(change, shard), _LEGEND),
        _section("Open findings", "\n".join(map(_open_finding, still_open))),
        _section("Dismissed findings: do not report them again", "\n".join(map(_named, dismissed))),
        _section("Rules", "\n".join(map(describe_rule, job.rulebook.for_models(paths)))),
        _section("Background", describe_background(job, change, paths)),
        *conventions,
    ]
    text = prompt(
        "agent_task",
        root=code_span(str(answer.parents[1])),
        answer=code_span(str(answer)),
        language=code_span(job.config.language),
        conventions=_READ_CONVENTIONS if conventions[-1] else "",
        verdicts=', "mended": [], "still_there": []' if still_open else "",
        earlier=prompt("agent_task_earlier") + "\n" if still_open else "",
        data="\n\n".join(filter(None, sections)),
    )
    return text + "\n"


def _conventions(job: Job, shard: Shard) -> list[str]:
    """Short text that is written for reviewers is shown. The agent can open the rest, and has often read it already."""
    files = job.rulebook.conventions_for(view.path for view in shard)
    for_review = replace(job.rulebook, conventions=tuple(file for file in files if file.for_review))
    text = describe_conventions(replace(job, rulebook=for_review), shard)
    text = text if len(text) <= _LONGEST_CONVENTIONS else ""
    named = dict.fromkeys(shown_path(file.path) for file in files if not (text and file.for_review))
    return [_section("The team's conventions for reviews", text), _section("Convention files", "\n".join(named))]


def _section(title: str, data: str, lead: str = "") -> str:
    """The data stays exactly as it is, so that it can be quoted, in a fence that it cannot close."""
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", data))])
    return "\n\n".join(filter(None, [f"### {title}", lead, f"{fence}text\n{data.strip()}\n{fence}"])) if data else ""


def _named(record: Record) -> str:
    place = record.finding.place
    where = f"{place.path} (its line was edited or removed)" if record.gone else place_name(place)
    return one_line(f"{short_id(record)} {record.rule} at {where}: {record.title}")


def _open_finding(record: Record) -> str:
    return f"{_named(record)}\n  {one_line(clip(record.explanation, _LONGEST_EXPLANATION))}"
