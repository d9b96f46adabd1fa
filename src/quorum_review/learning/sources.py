"""What a team did in past reviews, and how a model is shown it."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from quorum_review.globs import matches
from quorum_review.job import Job
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.scope.description import without_hidden
from quorum_review.scope.select.files import is_key_file
from quorum_review.text import clip

_LONGEST_TEXT = 1200
_LONGEST_CODE = 800
_MOST_REPLIES = 6
_BATCH_CHARACTERS = 60_000


@dataclass(frozen=True)
class Source:
    """One of the bot's findings, or a person's review comment that led to a change."""

    kind: Literal["dismissed", "withdrawn", "fixed", "comment"]
    pull_request: int
    url: str
    path: str
    text: str
    said: tuple[tuple[str, str], ...] = ()  # replies by people with write access: "author" or "reviewer", and the words
    code: str = ""  # the diff, down to the line commented on
    rule: str = ""
    severity: str = ""


@dataclass(frozen=True)
class History:
    pull_requests: int  # how many were read
    sources: tuple[Source, ...]  # the newest pull request first
    gaps: tuple[str, ...] = ()  # a sentence on each thing that could not be read


def may_be_shown(job: Job, source: Source) -> bool:
    """A file that a review keeps from models is kept from them here too."""
    return not is_key_file(source.path) and not matches(job.config.ignore, source.path)


def row(job: Job, number: int, source: Source) -> str:
    """One line, so that nothing in a comment can pass for another source. Secrets are masked before any cut."""
    unmarked = "\n".join(line[1:] for line in source.code.split("\n"))
    whole = "\n".join([unmarked, source.text, *(words for _, words in source.said)])
    mask = secret_mask(job.rulebook.secrets, source.path, whole)

    def shown(text: str) -> str:
        return clip(without_hidden(mask(text)), _LONGEST_TEXT)

    code = mask(source.code)
    fields = {
        "kind": source.kind,
        "pull_request": source.pull_request,
        "path": source.path,
        "rule": source.rule,
        "severity": source.severity,
        "code": code if len(code) <= _LONGEST_CODE else f"…{code[-_LONGEST_CODE:]}",
        "text": shown(source.text),
        "said": [{who: shown(words)} for who, words in source.said[-_MOST_REPLIES:]],
    }
    return f"{number}. {json.dumps({name: value for name, value in fields.items() if value}, ensure_ascii=False)}"


def in_batches(job: Job, numbered: Iterable[tuple[int, Source]]) -> Iterator[dict[int, str]]:
    """The rows by their numbers, as many at a time as suit one call."""
    batch: dict[int, str] = {}
    size = 0
    for number, source in numbered:
        text = row(job, number, source)
        if batch and size + len(text) > _BATCH_CHARACTERS:
            yield batch
            batch, size = {}, 0
        batch[number] = text
        size += len(text)
    if batch:
        yield batch


def pull_requests_of(sources: Sequence[Source]) -> list[int]:
    return sorted({source.pull_request for source in sources})
