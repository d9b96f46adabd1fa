"""What a panel's models wrote, made ready to read: no internal ids, and no sentence twice."""

import re
from collections.abc import Iterable, Mapping

from quorum_review.panel.statements import wording

_SENTENCE = re.compile(r"(?:`[^`]*`|“[^”]*”|[^.!?。]|[.!?](?! +[^\sa-z]))+[.!?。]*\s*")
_KIND = r"(?:(?i:claims?|checks?|decisions?|artifacts?) )?"


class Prose:
    """One page's text, given in the order in which it is read."""

    def __init__(self, names: Mapping[str, str]) -> None:
        """`names` has the words to put in place of each id."""
        self._names = names
        self._said: set[str] = set()
        ids = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
        bare = rf"(?<![\w./-])(?:{ids})(?![\w/]|[.-]\w)"
        one = rf"{_KIND}(?:`(?:{ids})`|{bare})"
        several = rf"{one}(?:[ ,;:×&/]+(?:and )?{one})*"
        self._id = re.compile(bare)
        self._citation = re.compile(rf" ?[(\[](?:see |per )?{several}[)\]]|(?:^|(?<=[.!?] )){several}: ")
        self._mention = re.compile(rf"(?P<ids>{one}(?: {one})*)|`[^`]*`")

    def plain(self, text: str) -> str:
        """Ids that only cite are dropped, and those that a sentence needs are put into words. Code is left alone."""

        def in_words(found: re.Match[str]) -> str:
            if not found["ids"]:
                return found[0]
            words = " ".join(self._names[name] for name in self._id.findall(found["ids"]))
            opens_sentence = re.search(r"(?:^|[.!?] )$", found.string[: found.start()])
            return words[:1].upper() + words[1:] if opens_sentence else words

        def dropped(found: re.Match[str]) -> str:
            in_code = found.string.count("`", 0, found.start()) % 2
            return found[0] if in_code or re.search(r"\w[(\[]$", found.string[: found.start() + 1]) else ""

        return self._mention.sub(in_words, self._citation.sub(dropped, text)).strip()

    def once(self, text: str) -> str:
        """The sentences that the page does not have yet."""
        new = []
        for sentence in _SENTENCE.findall(self.plain(text)):
            if (key := wording(sentence)) not in self._said:
                self._said.add(key)
                new.append(sentence)
        return "".join(new).strip()

    def rows(self, texts: Iterable[str]) -> list[str]:
        return [row for text in texts if (row := self.once(text))]
