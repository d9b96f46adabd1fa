"""Whether what a built-in secret pattern matched looks like a credential that works.

This decides only whether there is a comment. Every match is masked.
"""

import re
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from quorum_review.path_kinds import is_source
from quorum_review.rulebook.rule import Match

_SAMPLE_FILE = re.compile(
    r"(?i)(^|/)(_?examples|samples|demos?)/|^(example|sample)/"
    r"|((^|[/._-])(examples?|samples?|demo)|[._-](template|tmpl|tpl|dist))([._-][^/]*)?$"
)
_TEST_CODE = re.compile(
    r"(?i:(^|/)(_*(tests?|mocks?|fixtures?)_*|specs?|e2e|testing|test[_-]?data|[^/]*\.tests?)/|(^|/)(conf)?test[_.-][^/]*$"
    r"|[._-](tests?|spec|e2e|cy|stories|mock|snap)(\.\w+)?$)|Tests?\.\w+$"
)
# Code that fills a database with made-up records. A factory elsewhere builds the real thing.
_SEEDING_CODE = re.compile(
    r"(?i)(^|/)((db|database|data|prisma)/(.*/)?factor(y|ies)/|factories\.(py|rb|exs?)$)|^factories/"
    r"|(^|[/._-])seed(s|ers?)?[/._-]|seed(ers?|_?data)\.\w+$"
)
# These two are matched against the words of a path.
_FOR_DEVELOPMENT = re.compile(
    r"\b(dev|development|demos?|mocks?|mocked|fakes?|stubs?|dummy|fixtures?|playground|emulators?"
    r"|test (data|utils?|helpers?|support|keys?|certs?))\b"
)
_FOR_PRODUCTION = re.compile(r"\bprod(uction)?\b")
_RECORDING = re.compile(r"(?i)cassettes?/|recordings?/|\.har$")  # real traffic, though it lies among the tests
_DOCUMENT = re.compile(r"(?i)\.(mdx?|rst|adoc)$|(^|/)docs?/")
_TESTS_WITH_MADE_UP_DATA = re.compile(
    r"(?i)redact|mask|saniti[sz]|scrub|censor|obfuscat|leak|detect|scan|fake|dummy|mock|stub|patch|fixture|invalid"
    r"|assert|expect|t\.Error|t\.Fatal"
)
_SAYS_MADE_UP = re.compile(
    r"\b(?:samples?|examples?(?! (?:com|org|net)\b)|(?:place)?holders?|dummy|fake|mock(?:ed)?|demo|test|e g|hint"
    r"|redacted|revoked|invalid|bogus)\b|示例|例如"
)
_REMARK = re.compile(r"(?i)\s(?:#|//) *(?:an? |just an? )?(?:fake|dummy|placeholder|revoked|made.up|not (?:a )?real)\b")
_PLACEHOLDER = re.compile(r"(?i)example|sample|dummy|placeholder|redacted|changeme|notreal|deadbeef|qwerty|foobar")
_PLACEHOLDER_WORD = re.compile(r"fake|mock|test|your|secret|token|FAKE|MOCK|TEST|YOUR|SECRET|TOKEN|Fake|Mock|Test")
_PHRASE = re.compile(
    r"(?:[A-Z](?=[a-z]{0,2}[aeiou])[a-z]{2,}){5}|(?:_[A-Z]{2,}){4}|(?:_[a-z]{2,}){4}|(?i:replace|insert|notareal)"
)
_AWS_KEY_ID = re.compile(r"A[KS]IA[A-Z0-9]{16}")
_AWS_SECRET = re.compile(r"(?<![\w+/])(?=[\w+/]{0,39}[a-z])(?=[\w+/]{0,39}[A-Z])[A-Za-z0-9+/]{40}(?![\w+/=])")
_CI_SETTINGS = re.compile(r"(^|/)\.(travis\.yml|gitlab-ci\.yml|circleci/|github/workflows/)")
_READS_A_SECRET = re.compile(r"(?i)secret\w*\W{1,8}(\$|(os|process|system|environment)\.|env\b|getenv|var\.|secure:)")
_ENDS_IN_LINK_OR_BLOB = re.compile(r"(?i)(?:[?&;][\w-]+=|%3D|Credential\W{1,4}|AWS |[/+-])$")
_UNBRANDED_KEY = re.compile(r"sk-[A-Za-z0-9]+")
_PRIVATE_KEY_RULE = "security/secret-private-key"
_SELF_ISSUED_RULES = (_PRIVATE_KEY_RULE, "security/secret-url-password")  # no provider hands these out
_SETTINGS_RULE = "security/secret-assignment"
_CERTIFICATE = re.compile(r"MII.{3}CC.{3}gAwIBAgI")  # how X.509 starts, in base64
_SHORTEST_PRIVATE_KEY = 60  # characters of base64; an Ed25519 key has 64
_WIDEST = 200  # characters read before a value
_JUDGED = 100  # characters of a value; any longer random text holds a chance run or word


class Credentials:
    def __init__(self, path: str, lines: Mapping[int, str]) -> None:
        self._path, self._lines = path, lines

    def look_real(self, match: Match) -> bool:
        value, text = match.values[0], match.text_in(self._lines)
        before = text.partition(value)[0][-_WIDEST:]
        if _SAMPLE_FILE.search(self._path) or self._is_called_made_up(match, before):
            return False
        if match.rule.id in _SELF_ISSUED_RULES and self._is_for_development:
            return False
        in_test = self._is_in_test(match) or (self._is_for_development and bool(_SEEDING_CODE.search(self._path)))
        if in_test and self._has_made_up_data:
            return False
        illustrative = in_test or bool(_DOCUMENT.search(self._path))
        if match.rule.id == _PRIVATE_KEY_RULE:
            return not illustrative and _is_whole_private_key(match, self._lines)
        if is_made_up(value) or (illustrative and _UNBRANDED_KEY.fullmatch(value)):
            return False
        if value.startswith("GOCSPX-"):  # an installed app has to ship its Google secret; a server's settings need not
            return match.rule.id == _SETTINGS_RULE
        if _AWS_KEY_ID.fullmatch(value):
            return self._aws_key_may_be_whole(match, before, illustrative)
        return True

    def _aws_key_may_be_whole(self, match: Match, before: str, illustrative: bool) -> bool:
        """An id opens nothing by itself, and signed links carry it in the clear. One that starts ASIA soon expires."""
        if match.values[0].startswith("ASIA") or _ENDS_IN_LINK_OR_BLOB.search(before):
            return False
        around = match.text_in(self._lines, above=3, below=3)
        if secrets := _AWS_SECRET.findall(around):
            return not all(map(is_made_up, secrets))
        kept_elsewhere = _CI_SETTINGS.search(self._path) or _READS_A_SECRET.search(around)
        return not (illustrative or kept_elsewhere or _RECORDING.search(self._path))

    def _is_called_made_up(self, match: Match, before: str) -> bool:
        """Whether the name that holds the value, or a comment above or beside it, says so."""
        above = self._lines.get(match.line - 1, "").strip()[-_WIDEST:]
        introduces = above.endswith(("=", ":", "(", "[", "`")) or above.startswith(("#", "//", "/*", "*"))
        words = _as_words(f"{above if introduces else ''} {before}")
        remark = _REMARK.search(self._lines.get(match.end_line, "")[-_WIDEST:])
        return bool(_SAYS_MADE_UP.search(words) or remark)

    def _is_in_test(self, match: Match) -> bool:
        in_test_file = bool(_TEST_CODE.search(self._path)) and not _RECORDING.search(self._path)
        return in_test_file or self._rust_tests_start < match.line

    @cached_property
    def _is_for_development(self) -> bool:
        words = _as_words(self._path)
        return bool(_SEEDING_CODE.search(self._path) or _FOR_DEVELOPMENT.search(words)) and not _FOR_PRODUCTION.search(
            words
        )

    @cached_property
    def _rust_tests_start(self) -> float:
        starts = (number for number, text in self._lines.items() if text.startswith("#[cfg(test)]"))
        return min(starts, default=float("inf"))

    @cached_property
    def _has_made_up_data(self) -> bool:
        return any(map(_TESTS_WITH_MADE_UP_DATA.search, (self._path, *self._lines.values())))


def is_lone_key_id(match: Match, path: str, lines: Mapping[int, str]) -> bool:
    """An AWS key id in source that does not hold its secret too. It is worth a look, but opens nothing."""
    is_key_id = match.rule.source.builtin and _AWS_KEY_ID.fullmatch(match.values[0])
    return bool(is_key_id) and is_source(path) and not _AWS_SECRET.search(match.text_in(lines, above=20, below=20))


def is_made_up(value: str) -> bool:
    """Whether a person typed this value: it counts, repeats or spells words, as random text almost never does."""
    value = value[:_JUDGED]
    folded = value.lower()
    return bool(
        _PLACEHOLDER.search(value)
        or _PLACEHOLDER_WORD.search(value)
        or _PHRASE.search(value)
        or re.fullmatch(r"gh._[0-9a-f]+", folded)  # as in GitHub's manual; a real one uses the whole alphabet
        or re.search(r"(.)\1{5}|(.{2,3})\2{3}|(.{7}).*\3", value)
        or _counts(folded, 6)
        or _counts(re.sub(r"[^a-z]", "", folded), 6)  # as in a1B2c3D4e5F6
        or _counts(re.sub(r"\D", "", folded), 8)
    )


def _as_words(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", text).lower()


def _counts(text: str, length: int) -> bool:
    """Whether this many characters in a row go up, or down, by one."""
    steps = "".join({1: "+", -1: "-"}.get(ord(second) - ord(first), " ") for first, second in pairwise(text))
    return "+" * (length - 1) in steps or "-" * (length - 1) in steps


def _is_whole_private_key(match: Match, lines: Mapping[int, str]) -> bool:
    """Not cut short for show, nor locked by a passphrase. Repeats prove nothing: real keys hold runs of `A`."""
    body, text = "".join(match.values), match.text_in(lines, below=1)
    shortened = re.search(r"\.\.\.|…", text.partition(match.values[-1])[2][:12])
    typed = _counts(body[:_JUDGED].lower(), 8) or _PLACEHOLDER.search(body)
    is_public = _CERTIFICATE.match(body)
    return len(body) >= _SHORTEST_PRIVATE_KEY and not (shortened or typed or is_public or "ENCRYPTED" in text)
