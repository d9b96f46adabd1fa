"""Answering a model's request for a file, a name or a search: read-only, size-capped, masked and never a key file.

The investigator, verifiers, panels and the judge all read the repository through this. prompts/needs.txt tells them
what they may ask for.
"""

import posixpath
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, takewhile, zip_longest

from quorum_review.errors import QuorumError
from quorum_review.findings import Place
from quorum_review.globs import matches
from quorum_review.masking import Mask
from quorum_review.parallel import in_parallel
from quorum_review.path_kinds import is_notebook, left_out_by_path
from quorum_review.repository import Repository, lists_every_file, searches_every_file
from quorum_review.rulebook.notes import NOTES_PATH
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.lookup.callers import first_written_by_hand, nearest_first, uses
from quorum_review.scope.lookup.definitions import FUNCTION_WORDS, TYPE_WORDS, VALUE_WORDS, definitions
from quorum_review.scope.lookup.excerpts import Answer, Excerpt, fitted, some_of
from quorum_review.scope.old_side import OldSide
from quorum_review.scope.select.files import is_key_file
from quorum_review.scope.view.notebook import code_only
from quorum_review.scope.view.secrets import MaskedRepository
from quorum_review.syntax import language_of
from quorum_review.text import decode_source, is_binary, lines_holding, plural, split_lines

MOST_NEEDS = 4
BEFORE = "before:"  # in front of a path, it means the file as it was before the change
_CHARACTERS_A_NEED = 20_000
_CHARACTERS_A_ROUND = 56_000
_LONGEST_NEED = 300
_AROUND_A_LINE = 60
_MOST_FILES_READ = 30
_MOST_GENERATED_READ = 5
_MOST_DEFINITIONS = 3
_MOST_USES = 10
_MOST_MATCHES = 40
_MOST_FILES_NAMED = 8
_MOST_LISTED = 100
_DECLARING = ("NAME =", ") NAME(", "} NAME;", "NAME (", 'NAME" (')  # beside a keyword before the name
_SEARCH = re.compile(r"search: ?(?P<text>.*?)(?: in:(?P<place>\S+))?", re.IGNORECASE | re.DOTALL)
_NAME = re.compile(r"(?:[^\W\d]|\$)[\w$]*")
_NEVER_SEARCHED = " Key files, ignored files, submodules and very large files are not searched."
_PARTLY_SEARCHED = " Only a part of the repository could be searched, so there may be more."

Files = Mapping[str, Sequence[str]]  # the lines of each


class Lookup:
    """Safe to share between threads."""

    def __init__(
        self, repository: Repository, rulebook: Rulebook, near: Sequence[str] = (), changed: Sequence[FileDiff] = ()
    ) -> None:
        """Where something is found in many files, those close to `near` come first. `before:` undoes `changed`."""
        is_masked = isinstance(repository, MaskedRepository)
        self._repository = repository if is_masked else MaskedRepository(repository, rulebook, Mask())
        self._near = near
        self._read: dict[str, Sequence[str] | None] = {}
        self._changed = {name: file for file in changed for name in (file.old_path, file.path) if name}
        self._before = Lookup(OldSide(self._repository, changed), rulebook, near) if changed else None

    @classmethod
    def around(cls, change: Change, rulebook: Rulebook, ignore: tuple[str, ...], near: Sequence[str]) -> "Lookup":
        """For a change whose secrets are masked. A key file or an ignored one, by either name, has no old side."""

        def as_shown(file: FileDiff) -> FileDiff:
            names = filter(None, (file.path, file.old_path))
            is_hidden = any(is_key_file(name) or (ignore and matches(ignore, name)) for name in names)
            return FileDiff(file.path, "added") if is_hidden else file

        return cls(change.head, rulebook, near, tuple(map(as_shown, change.files)))

    def read(self, needs: Sequence[str], most: int = MOST_NEEDS) -> str:
        unique = list(dict.fromkeys(_unwrapped(need)[:_LONGEST_NEED] for need in needs))
        answers = in_parallel(self._answer, unique[:most])
        if len(unique) > most:
            answers.append(Answer("Not looked up", f"Only {most} are read at a time: {some_of(unique[most:])}."))
        return fitted(answers, _CHARACTERS_A_NEED, _CHARACTERS_A_ROUND)

    def holds(self, path: str, quote: str) -> bool:
        return self.locate(path, quote) is not None

    def locate(self, path: str, quote: str) -> Place | None:
        """Where the file first has this quote, or else had it. White space aside, it must be verbatim."""
        name = path.removeprefix(BEFORE)
        if name != path:
            return self._locate_before(name, quote) or self._locate(name, quote)
        return self._locate(name, quote) or self._locate_before(name, quote)

    def _locate_before(self, path: str, quote: str) -> Place | None:
        file = self._changed_file(path)
        place = self._before._locate(file.old_path or file.path, quote) if file and self._before else None
        return place and replace(place, side="LEFT")

    def _changed_file(self, name: str) -> FileDiff | None:
        """By its old name or its new one, or by the end of either."""
        name = name.removeprefix("./")
        return self._changed.get(self._resolve(name) or (self._before and self._before._resolve(name)) or name)

    def _locate(self, path: str, quote: str) -> Place | None:
        path = self._resolve(path) or path
        lines = self._lines([path]).get(path, ())
        if (span := next(lines_holding(quote, lines), None)) is None:
            return None
        whole = "\n".join(line.removesuffix("\r") for line in lines[span])
        return Place(path, span.start + 1, span.stop, quote=whole[:_CHARACTERS_A_NEED], changed=False)

    def _answer(self, need: str) -> Answer:
        try:
            if need.lower().startswith(BEFORE):
                return self._as_it_was(need, _unwrapped(need[len(BEFORE) :]))
            if search := _SEARCH.fullmatch(need):
                return self._search(need, search["text"], search["place"] or "")
            return self._path_or_name(need)
        except QuorumError:
            return Answer(need, "The repository could not be read, so this is unknown.")

    def _as_it_was(self, need: str, wanted: str) -> Answer:
        name, colon, detail = (wanted, "", "") if wanted in self._changed else wanted.partition(":")
        if file := self._changed_file(name):
            if file.status == "added":
                return Answer(need, "There is no earlier version to show: the file is new, ignored or a key file.")
            wanted = f"{file.old_path or file.path}{colon}{detail}"
        answer = (self._before or self)._path_or_name(wanted)
        excerpts = [replace(excerpt, path=BEFORE + excerpt.path) for excerpt in answer.excerpts]
        return Answer(need, answer.remark, excerpts)

    def _path_or_name(self, need: str) -> Answer:
        name, _, detail = (need, "", "") if need in self._paths else need.replace("#", ":").partition(":")
        name = name.removeprefix("./")
        path = self._resolve(name)
        if is_key_file(path or name) and (path or "/" in name or name.startswith(".")):
            return Answer(need, "Key and .env files are never shown.")
        if path == NOTES_PATH:
            return Answer(need, "The team's notes cannot be looked up. You have been given any that apply.")
        if path:
            return self._part_of_file(need, path, detail)
        if len(namesakes := self._ending(name)) > 1:
            return Answer(need, f"Several files have this name: {some_of(namesakes)}")
        if (gone := self._changed.get(name)) and (gone.status == "removed" or gone.old_path == name):
            return Answer(need, f"The change removes or renames this file. Ask for `{BEFORE}{name}` to read it.")
        listing = self._folder(name)
        words = _NAME.findall(need.partition("(")[0])
        if words and "/" not in need and not language_of(name) and (found := self._name(need, words)):
            return found
        if listing:
            return Answer(need, f"This folder holds: {some_of(listing, _MOST_LISTED)}")
        if _NAME.fullmatch(name) and (as_text := self._search(need, name, "")).excerpts:
            return replace(as_text, remark=f"No definition was found, only this text. {as_text.remark}")
        return Answer(need, self._not_found(name))

    def _part_of_file(self, need: str, path: str, detail: str) -> Answer:
        lines = self._lines([path]).get(path)
        if lines is None:
            return Answer(need, f"{path} exists, but is binary or too large to show, or its text is not known.")
        if span := re.match(r"L?(\d{1,9})(?:-L?(\d{1,9}))?", detail):
            first, last = int(span[1]), int(span[2] or 0)
            first, last = (first, last) if last else (first - _AROUND_A_LINE, first + _AROUND_A_LINE)
            remark = f"The file has {plural(len(lines), 'line')}." if first > len(lines) else ""
            return Answer(need, remark, [Excerpt(path, lines, first, last)])
        if words := _NAME.findall(detail.partition("(")[0]):
            found = _definitions_and_uses(need, words[-1], {path: lines}, ())
            return found or Answer(need, f"The code of {path} does not have this name.")
        return Answer(need, "" if lines else "The file is empty.", [Excerpt(path, lines, 1, len(lines))])

    def _name(self, need: str, words: Sequence[str]) -> Answer | None:
        """A qualified name, as in `Cart.total`, counts only in files that also have the word before it."""
        name, owner = words[-1], words[-2] if len(words) > 1 else ""
        paths = self._holding([name])
        if owner and paths:
            with_owner = set(self._repository.search([owner]))
            paths = [path for path in paths if path in with_owner or owner in path]
        may_define = paths
        if len(paths) > _MOST_FILES_READ:  # a much-used name is not defined in the files that happen to be nearest
            declaring = [f"{word} {name}" for word in (*TYPE_WORDS, *FUNCTION_WORDS, *VALUE_WORDS)]
            likely = set(self._repository.search([*declaring, *(form.replace("NAME", name) for form in _DECLARING)]))
            named = (name.lower(), owner.lower())
            paths.sort(key=lambda path: (_stem(path) not in named, path not in likely))
            may_define = list(takewhile(lambda path: path in likely or _stem(path) in named, paths))
        files = dict(self._lines(first_written_by_hand(paths, _MOST_FILES_READ)))
        if not _defines(files, name):  # generated or vendored code may
            files |= self._lines(list(islice(filter(left_out_by_path, may_define), _MOST_GENERATED_READ)))
        spelled = re.compile(rf"\b{re.escape(owner)}\W+{re.escape(name)}\b")
        is_defined = _defines(files, name)
        if owner and not is_defined and not any(spelled.search(line) for lines in files.values() for line in lines):
            return None  # such as `go.work`: a file that is not there, and no use of `work`
        unread = [path for path in paths if path not in files] if len(files) >= _MOST_FILES_READ else []
        found = _definitions_and_uses(need, name, files, unread)
        return found and replace(found, remark=found.remark + self._limits(found_it=is_defined))

    def _search(self, need: str, text: str, place: str) -> Answer:
        if len(text.strip()) < 2 or not text.replace("\t", " ").isprintable():
            return Answer(need, "Give at least two characters of one line to search for.")
        within = [path for path in self._holding([text]) if _is_in(place, path)]
        if not within and place and not any(_is_in(place, path) and not is_key_file(path) for path in self._paths):
            return Answer(need, "Nothing was searched: no file that can be read is at that place. Leave out `in:`.")
        if not within and (bare := _unwrapped(text)) != text:
            return self._search(need, bare, place)
        files = self._lines(within[:_MOST_FILES_READ])
        sites = [(path, n) for path, lines in files.items() for n, line in enumerate(lines, 1) if text in line]
        shown = _files_in_turn(sites, _MOST_MATCHES)
        unread = within[_MOST_FILES_READ:]
        remark = f"{plural(len(sites), 'matching line')}{' in the nearest files' * bool(unread)}."
        remark += _rest(text, sites, shown, unread) + self._limits(found_it=bool(sites))
        return Answer(need, remark, _around(shown, files, 2 if len(shown) <= _MOST_MATCHES // 2 else 0, text))

    def _limits(self, *, found_it: bool) -> str:
        """What a search passed over, so that finding nothing is not taken for proof."""
        if not searches_every_file(self._repository):
            return _PARTLY_SEARCHED
        return "" if found_it else _NEVER_SEARCHED

    def _not_found(self, name: str) -> str:
        if not (lists_every_file(self._repository) and ("/" in name or searches_every_file(self._repository))):
            return "It was not found, but only a part of the repository is listed, so it may exist. Give a full path."
        if "/" not in name and not language_of(name):
            elsewhere = "It may be inherited, or come from a dependency."
            return f"There is no such file, and the name was not found. {elsewhere}{_NEVER_SEARCHED}"
        similar = nearest_first([path for path in self._paths if _stem(path) == _stem(name)], [name])
        hint = f" Files of a like name: {some_of(similar)}" if similar else ""
        return f"The repository has no such file, unless it is ignored or in a submodule.{hint}"

    @cached_property
    def _paths(self) -> frozenset[str]:
        return frozenset(self._repository.paths())

    def _resolve(self, name: str) -> str | None:
        name = name.removeprefix("./")
        if name in self._paths or (not lists_every_file(self._repository) and self._lines([name])):
            return name
        return ending[0] if len(ending := self._ending(name)) == 1 else None

    def _ending(self, name: str) -> list[str]:
        ending = f"/{name}"
        return sorted(path for path in self._paths if path.endswith(ending)) if "." in name or "/" in name else []

    def _folder(self, name: str) -> list[str]:
        start = f"{name.rstrip('/')}/" if name.strip("./") else ""
        inside = (path.removeprefix(start) for path in self._paths if path.startswith(start))
        return sorted({"".join(path.partition("/")[:2]) for path in inside})

    def _holding(self, texts: Sequence[str]) -> list[str]:
        found = [path for path in self._repository.search(texts) if _may_show(path)]
        return nearest_first(found, self._near)

    def _lines(self, paths: Sequence[str]) -> Files:
        """Those of the files that are text and may be shown."""
        wanted = [path for path in paths if path not in self._read and _may_show(path)]
        stored = self._repository.read(wanted) if wanted else {}
        for path in wanted:
            data = stored.get(path)
            text = None if data is None or is_binary(data) else split_lines(decode_source(data))
            self._read[path] = code_only(text) if text and is_notebook(path) else text
        return {path: lines for path in paths if (lines := self._read.get(path)) is not None}


def _may_show(path: str) -> bool:
    """The notes here are the change's own, and some of those who look things up must see none."""
    return not is_key_file(path) and path != NOTES_PATH


def _is_in(place: str, path: str) -> bool:
    """`place` is a file, a folder or a glob. Empty, it is the whole repository."""
    place = re.sub(r"^\.?(/|$)", "", _unwrapped(place))
    if path.startswith(place) or f"/{place}" in path:
        return True
    try:
        return "*" in place and matches((place, f"**/{place}"), path)
    except (ValueError, re.error):
        return False


def _defines(files: Files, name: str) -> bool:
    return any(definitions(name, path, lines) for path, lines in files.items())


def _definitions_and_uses(need: str, name: str, files: Files, unread: Sequence[str]) -> Answer | None:
    sites = list(uses(name, files))
    if not sites:
        return None
    found = [(p, d) for p in dict.fromkeys(path for path, _ in sites) for d in definitions(name, p, files[p])]
    defined = ([(path, d) for path, d in found if not d.local] or found)[:_MOST_DEFINITIONS]
    others = [(p, n) for p, n in sites if not any(p == path and d.line <= n <= d.end_line for path, d in defined)]
    shown = _files_in_turn(others, _MOST_USES)
    remark = "Its definition comes first, then uses." if defined else "Only uses were found, and no definition."
    excerpts = [Excerpt(path, files[path], d.line - 3, d.end_line) for path, d in defined]
    return Answer(need, remark + _rest(name, others, shown, unread), [*excerpts, *_around(shown, files, 3, name)])


def _files_in_turn(sites: Sequence[tuple[str, int]], most: int) -> list[tuple[str, int]]:
    """The first of the sites, with files taking turns so that one cannot fill the answer. Their order is kept."""
    by_path: dict[str, list[tuple[str, int]]] = {}
    for site in sites:
        by_path.setdefault(site[0], []).append(site)
    chosen = set([site for turn in zip_longest(*by_path.values()) for site in turn if site][:most])
    return [site for site in sites if site in chosen]


def _around(sites: Sequence[tuple[str, int]], files: Files, margin: int, focus: str) -> list[Excerpt]:
    excerpts: list[Excerpt] = []
    for path, number in sites:
        first = number - margin
        if excerpts and excerpts[-1].path == path and first <= excerpts[-1].last + 1:
            first = excerpts.pop().first
        excerpts.append(Excerpt(path, files[path], first, number + margin, focus))
    return excerpts


def _rest(text: str, sites: Sequence[tuple[str, int]], shown: Sequence[tuple[str, int]], unread: Sequence[str]) -> str:
    rest = [*dict.fromkeys(path for path, number in sites if (path, number) not in shown), *unread]
    if not rest:
        return ""
    where = f"{plural(len(rest), 'file')}: {some_of(rest, _MOST_FILES_NAMED)}"
    return f" More is in {where}. Ask for `search:{text} in:PATH` to see what one file or folder has."


def _stem(path: str) -> str:
    return posixpath.basename(path).partition(".")[0].lower()


def _unwrapped(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "`'\"" else text
