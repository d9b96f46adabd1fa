"""Matches that get no comment: silenced for a linter, evidently meant, or not in code that runs."""

import re
from collections.abc import Mapping
from contextlib import suppress

from quorum_review.rulebook.patterns import regexes
from quorum_review.rulebook.patterns.credentials import Credentials
from quorum_review.rulebook.patterns.match import Match
from quorum_review.rulebook.patterns.noqa import LinterComments

_NEAR = 3  # lines above a match
_MINIFIED_LINE = 500  # characters
# Code that is only shown or parsed. `example` in the singular is also the name of many a Java package.
_SPECIMENS = re.compile(r"(?i)(^|/)(examples|samples|docs?|_*fixtures?_*|test[_-]?data|test/resources)/")


class Exemptions:
    """For one file. A team's own pattern is exempt only by the keys that it sets."""

    def __init__(self, path: str, lines: Mapping[int, str]) -> None:
        self._path, self._lines = path, lines
        self._linter_comments = LinterComments(lines)
        self._credentials = Credentials(path, lines)

    def cover(self, match: Match) -> bool:
        if self._is_explained(match) or self._linter_comments.silence(match):
            return True
        if not match.rule.source.builtin:
            return False
        if match.pattern.secret:
            return not self._credentials.look_real(match)
        return bool(_SPECIMENS.search(self._path)) or len(self._lines[match.line]) > _MINIFIED_LINE

    def _is_explained(self, match: Match) -> bool:
        if match.pattern.unless_near:
            with suppress(TimeoutError):  # the match then gets its comment
                return any(regexes.find(match.pattern.unless_near, match.text_in(self._lines, above=_NEAR)))
        return False
