"""Splitting a change that does not fit one prompt."""

import posixpath
import re
from collections.abc import Iterator, Sequence

from quorum_review.config import Config
from quorum_review.path_kinds import is_source
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change
from quorum_review.scope.select.files import priority
from quorum_review.scope.survey import survey
from quorum_review.scope.view.file_view import FileView, shown_path
from quorum_review.text import plural

Shard = tuple[FileView, ...]

_TEST_AFFIX = re.compile(r"^test_|[_-](test|spec)$|Tests?$")
_MOST_NAMED = 40


def by_importance(views: Sequence[FileView]) -> list[FileView]:
    return sorted(
        views,
        key=lambda view: (priority(view.path), not is_source(view.path), view.diff.status == "removed", view.path),
    )


def pack(views: Sequence[FileView], limit: int) -> list[Shard]:
    """As few shards as keep related files together: by folder, and a test beside what it tests."""
    sources: dict[str, str] = {}
    for view in views:
        if priority(view.path) == 0:
            sources.setdefault(_stem(view.path), view.path)
    units: dict[str, list[FileView]] = {}
    for view in by_importance(views):
        home = sources.get(_stem(view.path), view.path) if priority(view.path) == 1 else view.path
        units.setdefault(home, []).extend(_pieces(view, limit))
    shards: list[list[FileView]] = []
    room = 0
    for home in sorted(units, key=lambda path: (priority(path), posixpath.split(path))):
        size = sum(view.tokens for view in units[home])
        if room < size <= limit:
            room = 0
        for view in units[home]:
            if view.tokens > room:
                shards.append([])
                room = limit
            shards[-1].append(view)
            room -= view.tokens
    return [tuple(shard) for shard in shards]


def halve(shard: Shard) -> tuple[Shard, Shard] | None:
    if len(shard) > 1:
        return shard[: len(shard) // 2], shard[len(shard) // 2 :]
    halves = shard[0].halves()
    return ((halves[0],), (halves[1],)) if halves else None


def _stem(path: str) -> str:
    return _TEST_AFFIX.sub("", posixpath.basename(path).partition(".")[0])


def _pieces(view: FileView, limit: int) -> Iterator[FileView]:
    halves = view.halves() if view.tokens > limit else None
    if halves is None:
        yield view
    else:
        for half in halves:
            yield from _pieces(half, limit)


def show_within(views: Sequence[FileView], max_tokens: int) -> str:
    """As many of the views as fit, in the order given, and the names of the rest."""
    shown = []
    rest: dict[str, None] = {}
    for view in [piece for whole in views for piece in _pieces(whole, max_tokens)]:
        if view.tokens <= max_tokens:
            shown.append(view.text)
            max_tokens -= view.tokens
        else:
            rest[shown_path(view.path)] = None
    if rest:
        shown.append(f"Not shown, or shown in part ({plural(len(rest), 'file')}): {', '.join([*rest][:_MOST_NAMED])}")
    return "\n\n".join(shown)


def show_change(change: Change, rulebook: Rulebook, config: Config, max_tokens: int) -> str:
    scope = survey(change, rulebook, config)
    return show_within(by_importance([scope.view(path) for path in scope.keys]), max_tokens)
