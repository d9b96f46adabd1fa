"""Answering a model's request for a file or a symbol: read-only, size-capped and never a key file."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from quorum_review.errors import QuorumError
from quorum_review.masking import Mask
from quorum_review.repository import Repository
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.context import context_block, numbered, shown_path
from quorum_review.scope.secrets import MaskedRepository
from quorum_review.scope.selection import is_key_file
from quorum_review.scope.symbols import files_naming, uses
from quorum_review.syntax import functions, language_of
from quorum_review.text import decode_source, is_binary, split_lines, squash

MOST_NEEDS = 4
_MOST_CHARACTERS = 10_000  # for one need
_AROUND = 60
_MOST_DEFINITIONS = 3
_MOST_USES = 8
_DECLARES = r"\b(class|struct|enum|interface|trait|type|record|model|module|const|let|var|val|def|fn|func|define)\s+"


class Lookup:
    def __init__(self, repository: Repository, rulebook: Rulebook, near: Sequence[str] = ()) -> None:
        """Where a name is found in many files, those close to `near` come first."""
        self._repository = MaskedRepository(repository, rulebook, Mask())
        self._near = near

    def read(self, needs: Sequence[str]) -> str:
        """Each need is `path`, `path:line`, `path:symbol` or `symbol`."""
        unique = list(dict.fromkeys(need.strip().strip("`'\"")[:300] for need in needs))
        return "\n\n".join(self._capped(need) for need in unique[:MOST_NEEDS])

    def holds(self, path: str, quote: str) -> bool:
        lines = self._lines(path)
        return lines is not None and squash(quote) in squash("".join(lines))

    def _capped(self, need: str) -> str:
        try:
            text = self._answer(need)
        except QuorumError:
            text = f"### {shown_path(need)}\nThe repository could not be read."
        if len(text) <= _MOST_CHARACTERS:
            return text
        return text[:_MOST_CHARACTERS].rpartition("\n")[0] + "\n[Cut here. Ask for path:line to read on.]"

    def _answer(self, need: str) -> str:
        name, _, detail = need.replace("#", ":").partition(":")
        path = self._path(name)
        if is_key_file(path or name) and (path or "/" in name or name.startswith(".")):
            return f"### {shown_path(need)}\nKey and .env files are never shown."
        if path is None:
            names = re.findall(r"[A-Za-z_$][\w$]*", need.partition("(")[0])
            if several := [shown_path(other) for other in self._ending(name)[:_MOST_USES]]:
                return f"### {shown_path(need)}\nSeveral files have this name: {', '.join(several)}"
            if "/" in need or language_of(name) or not names:
                return f"### {shown_path(need)}\nThe repository has no such file."
            return self._symbol(names[-1], files_naming(self._repository, names[-1:], self._near))
        lines = self._lines(path)
        if lines is None:
            return f"### {shown_path(path)}\nThis file is binary or too large."
        if span := re.match(r"L?(\d{1,9})(?:-L?(\d{1,9}))?", detail):
            first, last = int(span[1]), int(span[2] or 0)
            return _excerpt(path, lines, *((first, last) if last else (first - _AROUND, first + _AROUND)))
        if symbol := re.findall(r"[\w$]+", detail):
            return self._symbol(symbol[-1], {path: lines})
        return _excerpt(path, lines, 1, len(lines))

    def _path(self, name: str) -> str | None:
        name = name.removeprefix("./")
        if name in self._repository.paths():
            return name
        return ending[0] if len(ending := self._ending(name)) == 1 else None

    def _ending(self, name: str) -> list[str]:
        return [path for path in self._repository.paths() if path.endswith(f"/{name}") and ("." in name or "/" in name)]

    def _lines(self, path: str) -> list[str] | None:
        data = None if is_key_file(path) else self._repository.read([path]).get(path)
        return None if data is None or is_binary(data) else split_lines(decode_source(data))

    def _symbol(self, name: str, files: Mapping[str, Sequence[str]]) -> str:
        sites = list(uses(name, files))
        if not sites:
            return f"### {name}\nThis name was not found. It may come from a dependency."
        defined = [
            (path, function.line, function.end_line)
            for path in dict.fromkeys(path for path, _ in sites)
            for function in functions(path, "\n".join(files[path]))
            if function.name == name
        ]
        declaration = re.compile(rf"{_DECLARES}{re.escape(name)}\b|^{re.escape(name)}\s*[:=]")
        defined = defined or [(path, n, n + 30) for path, n in sites if declaration.search(files[path][n - 1])]
        others = ((p, n) for p, n in sites if not any(p == path and a <= n <= b for path, a, b in defined))
        parts = [_excerpt(path, files[path], a - 3, min(b, a + 100)) for path, a, b in defined[:_MOST_DEFINITIONS]]
        parts += [_excerpt(path, files[path], n - 3, n + 3) for path, n in islice(others, _MOST_USES)]
        return "\n".join(parts)


def _excerpt(path: str, lines: Sequence[str], first: int, last: int) -> str:
    return f"### {shown_path(path)}\n{numbered(context_block(lines, first, last))}"
