"""Asking a model for notes and rules: the sources in batches, then the batches' drafts joined."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pydantic import BaseModel

from quorum_review.job import Job
from quorum_review.learning.sources import Source, in_batches, pull_requests_of
from quorum_review.models.types import Failure, Request, T
from quorum_review.parallel import in_parallel
from quorum_review.prompts import data_block, prompt
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.rulebook.rule import Rule
from quorum_review.text import clip, estimate_tokens, plural

_SHARE_FOR_READING = 0.5  # of the budget; the rest is for joining and checking
_JOINED_AT_ONCE = 6
_MOST_OF_A_KIND = 20  # notes, or rules, in one reply
_LONGEST_RULE = 300
_LONGEST_PART = 24_000  # characters of the team's rules, and of its conventions


class RawNote(BaseModel):
    text: str
    sources: list[int]


class RawRule(BaseModel):
    id: str
    check: str
    bad: str
    good: str
    sources: list[int]


class LearnReply(BaseModel):
    notes: list[RawNote]
    rules: list[RawRule]


@dataclass
class Draft:
    reply: LearnReply
    read: dict[int, Source] = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)


def ask(job: Job, seat: str, system: str, text: str, schema: type[T]) -> T | Failure:
    models = job.models.lineup.verifiers
    result, _ = job.models.ask_any(Request("learn", seat, models[0], system, text, schema), models)
    return result if isinstance(result, Failure) else result.value


def draft(job: Job, sources: Sequence[Source], known_rules: Sequence[Rule]) -> Draft:
    """Sources are numbered from 1 through all the batches. While a request waits, the reply is empty."""
    numbered = dict(enumerate(sources, 1))
    known = _describe_known(job, known_rules, {source.path for source in sources})
    batches = list(in_batches(job, numbered.items()))
    affordable = _affordable(job, known, batches)
    system = _system(job, is_last=len(affordable) == 1)

    def read(item: tuple[int, dict[int, str]]) -> LearnReply | Failure:
        text = known + data_block("sources", "\n".join(item[1].values()))
        return ask(job, f"read{item[0]}", system, text, LearnReply)

    result, replies = Draft(_together([])), []
    unread: dict[str, list[Source]] = {}
    over_budget = Failure("budget", "Raise max_cost_usd or max_input_tokens.", job.models.lineup.verifiers[0])
    answers = in_parallel(read, enumerate(affordable, 1)) + [over_budget] * (len(batches) - len(affordable))
    for batch, answer in zip(batches, answers, strict=True):
        if not isinstance(answer, Failure):
            replies.append(_citing_only(answer, batch))
            result.read |= {number: numbered[number] for number in batch}
        elif answer.kind != "waiting":
            unread.setdefault(answer.message, []).extend(numbered[number] for number in batch)
    result.gaps += [f"Not read: {_extent(left)}. {why}" for why, left in unread.items()]
    if not job.models.usage().waiting:
        result.reply = _joined(job, known, replies, result, is_final=len(affordable) == 1)
    return result


def _system(job: Job, *, is_last: bool) -> str:
    return prompt("learn", language=job.config.language, task=prompt("learn_choose" if is_last else "learn_collect"))


def _affordable(job: Job, known: str, batches: Sequence[dict[int, str]]) -> Sequence[dict[int, str]]:
    """The newest batches. The first is always tried: the gateway makes no call that could pass the budget."""
    usd, tokens = 0.0, 0
    for index, batch in enumerate(batches):
        sent = estimate_tokens(_system(job, is_last=False) + known + "".join(batch.values()))
        usd += job.models.estimate(job.models.lineup.verifiers[0], sent, 2 * job.models.typical_output("learn")) or 0
        tokens += sent
        if index and (
            usd > job.budget_usd * _SHARE_FOR_READING or tokens > job.config.max_input_tokens * _SHARE_FOR_READING
        ):
            return batches[:index]
    return batches


def _joined(job: Job, known: str, replies: list[LearnReply], result: Draft, *, is_final: bool) -> LearnReply:
    """A few replies at a time, until one is left. If that fails, the drafts are checked as they are."""

    def join(group: Sequence[LearnReply]) -> LearnReply | Failure:
        drafts = _together(group)
        if not drafts.notes and not drafts.rules:
            return drafts
        text = known + data_block("drafts", _describe_drafts(drafts, result.read))
        system = f"{_system(job, is_last=len(replies) <= _JOINED_AT_ONCE)}\n\n{prompt('learn_join')}"
        answer = ask(job, "join", system, text, LearnReply)
        return answer if isinstance(answer, Failure) else _citing_only(answer, result.read)

    while replies and not is_final:
        groups = [replies[start : start + _JOINED_AT_ONCE] for start in range(0, len(replies), _JOINED_AT_ONCE)]
        answers = in_parallel(join, groups)
        if job.models.usage().waiting:
            return _together([])
        if failure := next((answer for answer in answers if isinstance(answer, Failure)), None):
            result.gaps.append(f"The batches were not compared, so rules may be missing. {failure.message}")
            break
        replies, is_final = [answer for answer in answers if isinstance(answer, LearnReply)], len(groups) == 1
    return _together(replies)


def _together(replies: Sequence[LearnReply]) -> LearnReply:
    notes = [note for reply in replies for note in reply.notes]
    return LearnReply(notes=notes, rules=[rule for reply in replies for rule in reply.rules])


def _citing_only(reply: LearnReply, shown: Mapping[int, object]) -> LearnReply:
    reply = LearnReply(notes=reply.notes[:_MOST_OF_A_KIND], rules=reply.rules[:_MOST_OF_A_KIND])
    items: list[RawNote | RawRule] = [*reply.notes, *reply.rules]
    for item in items:
        item.sources = [number for number in dict.fromkeys(item.sources) if number in shown]
    return reply


def _describe_drafts(drafts: LearnReply, read: Mapping[int, Source]) -> str:
    items: list[RawNote | RawRule] = [*drafts.notes, *drafts.rules]
    rows = (item.model_dump() | {"pull_requests": pull_requests_of([read[n] for n in item.sources])} for item in items)
    return "\n".join(json.dumps(row, ensure_ascii=False) for row in rows)


def _describe_known(job: Job, rules: Sequence[Rule], paths: set[str]) -> str:
    def listed(rules: Sequence[Rule]) -> str:
        return "\n".join(f"{rule.id}: {clip(' '.join(rule.check.split()), _LONGEST_RULE)}" for rule in rules)

    conventions = job.rulebook.conventions_for(paths)
    rules = [rule for rule in rules if any(map(rule.applies_to, paths))]
    parts = {
        "built_in_rules": listed([rule for rule in rules if rule.source.builtin]),
        "team_rules": listed([rule for rule in rules if not rule.source.builtin]),
        "conventions": "\n\n".join(f"{convention.path}:\n{convention.text}" for convention in conventions),
        "team_notes": "\n".join(" ".join(["-", *note.globs, note.text]) for note in job.rulebook.team_notes),
    }
    masked = {tag: secret_mask(job.rulebook.secrets, "", text)(text) for tag, text in parts.items() if text}
    return "".join(f"{data_block(tag, clip(text, _LONGEST_PART))}\n" for tag, text in masked.items())


def _extent(sources: Sequence[Source]) -> str:
    pulls = pull_requests_of(sources)
    where = f"pull requests from #{pulls[0]} to #{pulls[-1]}" if len(pulls) > 1 else f"pull request #{pulls[0]}"
    return f"{plural(len(sources), 'source')} on {where}"
