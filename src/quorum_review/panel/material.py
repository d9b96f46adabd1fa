"""What a panel is shown: the question, the change and parts of the repository, all masked."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from quorum_review.ensemble.observe.anchor import find_quote, place_of
from quorum_review.errors import QuorumError, UsageError
from quorum_review.findings import Place
from quorum_review.job import Job
from quorum_review.limits import MAX_QUESTION_CHARACTERS
from quorum_review.panel.schemas import RawGround
from quorum_review.panel.statements import Ground, meant, tidy
from quorum_review.path_kinds import left_out_by_path
from quorum_review.prompts import data_block
from quorum_review.repository import Without
from quorum_review.scope.description import without_hidden
from quorum_review.scope.lookup.requests import Lookup
from quorum_review.scope.select.files import is_key_file, priority
from quorum_review.scope.shards import show_change
from quorum_review.scope.view.file_view import shown_path
from quorum_review.scope.view.secrets import hide_secrets
from quorum_review.text import clip, squash

MOST_NEEDS = 6
_CHANGE_TOKENS = 12_000
_MOST_PATHS = 400
_MOST_DOCUMENTS = 5
_DOCUMENT_CHARACTERS = 3000
_MOST_GROUNDS = 4
_SHORTEST_QUOTE = 4
_CITED_LINES = re.compile(r"(?::|#L)(\d{1,9})[\dL-]*$")  # they only pick between places that hold the quote
_PROSE = re.compile(r"\.(md|rst|adoc|txt)$", re.IGNORECASE)
_ADR = re.compile(r"(^|/)(adrs?|decisions)/", re.IGNORECASE)
_DOCUMENT = re.compile(r"docs?/|(readme|architecture|design)\.", re.IGNORECASE)


class Material:
    def __init__(self, job: Job, question: str, options: Sequence[str] = ()) -> None:
        if not question.strip():
            raise UsageError("a panel needs a question")
        if len(question) > MAX_QUESTION_CHARACTERS:
            raise UsageError(f"the question is longer than {MAX_QUESTION_CHARACTERS:,} characters")
        # What was asked is masked as a part of the change, so a secret found in either is hidden in both.
        lines = [" ".join(option.split()) for option in options]
        asked = "\n".join([*lines, question.strip()])
        about = f"{job.change.title}\n{without_hidden(job.change.description)}"
        head = Without(job.change.head, job.config.ignore)
        self._change = hide_secrets(replace(job.change, head=head, title=asked, description=about), job.rulebook)
        *self.options, self.question = self._change.title.split("\n", len(lines))
        self._job, self._topic = job, _stems(self._change.title)
        near = [file.path for file in job.change.files]
        self._lookup = Lookup.around(self._change, job.rulebook, job.config.ignore, near)

    def opening(self) -> str:
        """The question and the change."""
        shown = show_change(self._change, self._job.rulebook, self._job.config, _CHANGE_TOKENS)
        about = clip(self._change.description.strip(), _DOCUMENT_CHARACTERS)
        return blocks(question=self.question, change_description=about, change=shown)

    def listing(self) -> str:
        """The files that a model may ask for: source first, and those that the question names before all."""
        ranked = sorted(self._paths(), key=lambda path: (-self._relevance(path), priority(path), path.count("/"), path))
        return blocks(files="\n".join(map(shown_path, sorted(ranked[:_MOST_PATHS]))))

    def documents(self) -> str:
        """The start of the ADRs and docs whose names are nearest to the question; then the newest ADRs."""
        paths = [path for path in self._paths() if _PROSE.search(path) and (_ADR.search(path) or _DOCUMENT.match(path))]
        paths.sort(key=lambda path: (self._relevance(path), "/" not in path, bool(_ADR.search(path)), path))
        texts = (self._lookup.read([path]) for path in reversed(paths[-_MOST_DOCUMENTS:]))
        return blocks(documents="\n\n".join(clip(text, _DOCUMENT_CHARACTERS) for text in texts))

    def code(self, needs: Sequence[str]) -> str:
        if not self._job.config.context:
            return ""
        return blocks(code=self._lookup.read(needs, MOST_NEEDS))

    def grounds(self, raw: Sequence[RawGround]) -> tuple[Ground, ...]:
        """Each quote is looked for in the file that it names, which gives its lines."""
        return tuple(self._ground(ground) for ground in raw[:_MOST_GROUNDS] if ground.point.strip())

    def _ground(self, raw: RawGround) -> Ground:
        cited = (meant(raw.path) or "").strip("` ").removeprefix("./")
        path, *hint = _CITED_LINES.split(cited)
        if not path:
            return Ground(tidy(raw.point))
        point, quote = tidy(raw.point), raw.quote or ""
        if place := self._locate(path, quote, int(hint[0]) if hint else 0):
            return Ground(point, tidy(place.path), tidy(quote), True, place.line, place.end_line, place.side)
        return Ground(point, tidy(path), tidy(quote), False)

    def _locate(self, path: str, quote: str, near: int) -> Place | None:
        """In the change, else in the rest of the file, else in removed lines. A patch may come without its files."""
        if len(squash(quote)) < _SHORTEST_QUOTE or is_key_file(path):
            return None
        hunks = [hunk for file in self._change.files if file.path == path for hunk in file.hunks]
        if lines := find_quote([tuple(line for line in hunk if line.new) for hunk in hunks], quote, near):
            return place_of(path, lines)
        with suppress(QuorumError):
            if place := self._lookup.locate(path, quote):
                return place
        return place_of(path, lines) if (lines := find_quote(hunks, quote, near)) else None

    def _paths(self) -> list[str]:
        paths = self._change.head.paths() if self._job.config.context else ()
        return [path for path in paths if not (left_out_by_path(path) or is_key_file(path))]

    def _relevance(self, path: str) -> int:
        return len(_stems(path) & self._topic)


def blocks(**texts: str) -> str:
    """Each text that is not empty as data, under its name."""
    return joined(*(data_block(tag, text) for tag, text in texts.items() if text.strip()))


def joined(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def _stems(text: str) -> set[str]:
    return {word[:5] for word in re.findall(r"[^\W_]{4,}", text.casefold())}
