"""A place where a pattern matched."""

from collections.abc import Mapping
from dataclasses import dataclass

from quorum_review.rulebook.rule import Pattern, Rule


@dataclass(frozen=True)
class Match:
    rule: Rule
    line: int
    end_line: int
    values: tuple[str, ...]  # the matched text, or what the regex's group named `secret` took of it

    @property
    def pattern(self) -> Pattern:
        return self.rule.pattern or Pattern()

    def text_in(self, lines: Mapping[int, str], above: int = 0, below: int = 0) -> str:
        """Its lines in full, and as many of those around them as asked for."""
        numbers = range(self.line - above, self.end_line + below + 1)
        return "\n".join(lines[number].removesuffix("\r") for number in numbers if number in lines)
