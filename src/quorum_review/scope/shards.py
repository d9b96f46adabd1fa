"""Splitting a change that does not fit one prompt."""

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from quorum_review.config import Config
from quorum_review.path_kinds import is_source
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change
from quorum_review.scope.select.files import priority
from quorum_review.scope.select.partition import Links, partition
from quorum_review.scope.survey import survey
from quorum_review.scope.view.file_view import FileView, shown_path
from quorum_review.text import plural

Shard = tuple[FileView, ...]

_TEST_AFFIX = re.compile(r"^test_|[_-](test|spec)$|Tests?$")
_MOST_NAMED = 40
_MOST_DEFINERS = 3  # a name that more files define, such as `run`, does not say which one is meant
_NAMED_AFTER = 10  # a test's file name counts for as much as this many names that only it uses


def by_importance(views: Sequence[FileView]) -> list[FileView]:
    return sorted(
        views,
        key=lambda view: (priority(view.path), not is_source(view.path), view.diff.status == "removed", view.path),
    )


def pack(views: Sequence[FileView], limit: int) -> list[Shard]:
    """As few shards as hold the views, with related ones together and the most important shard first."""
    ranks = {view.path: priority(view.path) for view in views}
    homes = _homes(ranks)
    order = {path: (ranks[home], posixpath.split(home)) for path, home in homes.items()}
    views = sorted(by_importance(views), key=lambda view: order[view.path])
    pieces = [piece for view in views for piece in _pieces(view, limit)]
    sizes = [piece.tokens for piece in pieces]
    if sum(sizes) <= limit:
        return [tuple(pieces)] if pieces else []
    links = [*_by_reference(pieces, ranks, homes), _by_folder(pieces, order)]
    return [tuple(pieces[index] for index in group) for group in partition(sizes, links, limit)]


def _homes(ranks: Mapping[str, int]) -> dict[str, str]:
    """For a test, the changed source file that it is named after. Any other path is its own home."""
    best_last = sorted(ranks, key=lambda path: (not is_source(path), path), reverse=True)
    sources = {_stem(path): path for path in best_last if ranks[path] == 0}
    return {path: sources.get(_stem(path), path) if rank == 1 else path for path, rank in ranks.items()}


def _by_reference(pieces: Sequence[FileView], ranks: Mapping[str, int], homes: Mapping[str, str]) -> list[Links]:
    """Links from changed definitions to the source that uses them, and then from tests to what they test."""
    code = {index: piece for index, piece in enumerate(pieces) if ranks[piece.path] <= 2}
    definers, by_path = defaultdict(list), defaultdict(list)
    for index, piece in code.items():
        by_path[piece.path].append(index)
        for name in piece.names.defined:
            definers[name].append(index)
    telling = {name for name, found in definers.items() if len(found) <= _MOST_DEFINERS}
    uses = {index: sorted((piece.names.used & telling) - piece.names.defined) for index, piece in code.items()}
    users = Counter(name for names in uses.values() for name in names)
    source: Links = defaultdict(float)
    tests: Links = defaultdict(float)
    for index, piece in code.items():
        is_test = ranks[piece.path] == 1
        for name in uses[index]:
            for definer in definers[name]:
                if is_test or ranks[pieces[definer].path] != 1:
                    # A name that many files hold is more likely a common word.
                    (tests if is_test else source)[definer, index] += 1 / len(definers[name]) / users[name] ** 0.5
        if homes[piece.path] != piece.path:
            for tested in by_path[homes[piece.path]]:
                tests[tested, index] += _NAMED_AFTER
    return [source, tests]


def _by_folder(pieces: Sequence[FileView], order: Mapping[str, tuple[int, tuple[str, str]]]) -> Links:
    """Links between neighbours of one kind in one folder."""
    places = [(rank, folder) for rank, (folder, _) in (order[piece.path] for piece in pieces)]
    return {(index - 1, index): 1 for index in range(1, len(pieces)) if places[index - 1] == places[index]}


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
