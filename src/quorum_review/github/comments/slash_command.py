"""`/review` comments, as people type them."""

import difflib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from quorum_review.config import Effort

# Four spaces or a tab in front would make it a code block.
# Thai, Chinese, Japanese and their punctuation follow it with no space.
_COMMAND = re.compile(r"(?:\s*\n)? {0,3}/review(?=[.,:;!?…]*(?:\s|$|[\u0e00-\u0eff\u2e80-\uffef]))[,:]?", re.IGNORECASE)
_QUOTATION = re.compile(r"\A(?:[ \t]*\n| {0,3}>.*\n)+")  # with the blank lines around it
# Not `*name*`, which may be a glob, nor `__name__`.
_EMPHASISED_WORD = re.compile(r"(?<!\S)(\*\*|_|`)([^\W_]+[.!:]?)\1(?![^\s.,:;!?])")
_PANEL = re.compile(r"\s*(?:please,?\s+)?(decide|deliberate)(?:[.,:]?\s+|:|$)", re.IGNORECASE)
_HELP = re.compile(r"\s*(?:please\s+)?(?:-{0,2}help|-h)(?:,?\s+(?:me|please))*[.!?]*[ \t]*(?:\n|$)", re.IGNORECASE)
_STATUS = re.compile(r"\s*(?:please\s+)?-{0,2}status(?:,?\s+please)?[.!?]*[ \t]*(?:\n|$)", re.IGNORECASE)
_WORD = re.compile(r"`[^`]+`\S*|\"[^\"]+\"\S*|(?:[^\s,{]|\{[^\s}]*\}?)+,?|,")
_EFFORTS: "dict[str, Effort]" = {"low": "low", "medium": "medium", "high": "high", "max": "max"}
_FILLERS = re.compile(
    r"please|pl[sz]|thanks?|thx|you|again|now|this|it|pr|the|all|everything|only|just|and|for|in|on|at|with|effort"
)
_FLAG = re.compile(r"--?[a-z].*|[a-z_-]+=[!-~]*", re.IGNORECASE)
_PATH = re.compile(r"[!-~]*(?:/|\.[a-z]|\*\.)[!-~]*", re.IGNORECASE)
# A link, an HTML tag, a call, a team, a reference to an issue, or an abbreviation such as "n/a" or "z.B".
_NO_PATH = re.compile(r".*(://|\]\(|\(\)|#\d).*|[<@].*|\w([./]\w)+")
_MOST_WORDS = 100

Kind = Literal["review", "help", "status", "decide", "deliberate"]


@dataclass(frozen=True)
class Command:
    kind: Kind
    text: str = ""  # all that follows the keyword


@dataclass(frozen=True)
class Arguments:
    effort: "Effort | None" = None
    groups: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unknown:
    word: str
    nearest: str | None


def parse_command(body: str) -> Command | None:
    body = _QUOTATION.sub("", body.lstrip("\ufeff").replace("\r\n", "\n"))
    if not (found := _COMMAND.match(body)):
        return None
    rest = body[found.end() :]
    plain = re.sub(rf"^\s*{_EMPHASISED_WORD.pattern}", r" \2", rest)
    if panel := _PANEL.match(plain):
        return Command("decide" if panel[1].lower() == "decide" else "deliberate", plain[panel.end() :].strip())
    if _STATUS.match(plain):
        return Command("status")
    return Command("help") if _HELP.match(plain) else Command("review", rest)


def parse_arguments(text: str, groups: Collection[str], changed: Sequence[str]) -> Arguments | Unknown:
    """Every argument is an effort, a group or a changed path. They end with the line, or where a sentence begins.

    Any other word begins a sentence, in whatever language, unless it is a flag, or looks like a path or a mistyped
    argument and no sentence follows it.
    """
    by_name = {group.lower(): group for group in groups}
    typed = _WORD.findall(_EMPHASISED_WORD.sub(r"\2", text.partition("\n")[0]))[:_MOST_WORDS]
    words = [word.rstrip(".,:;!?…").strip("`\"'") for word in typed]
    names = [re.sub(r"^(--)?effort[=:]|^--", "", word.lower()) for word in words]
    effort, chosen, paths = None, [], []
    known = [*_EFFORTS, *by_name]
    for index, (word, name) in enumerate(zip(words, names, strict=True)):
        if name in _EFFORTS:
            effort = _EFFORTS[name]
        elif name in by_name:
            chosen.append(by_name[name])
        elif _FILLERS.fullmatch(name) or not re.search(r"[\w*]", word):
            pass
        elif path := _changed_path(word, changed):
            paths.append(path)
        else:
            nearest = _nearest(name, known)
            is_like_argument = nearest or (_PATH.fullmatch(word) and not _NO_PATH.fullmatch(word))
            in_sentence = any(_is_prose(later, known) for later in names[index + 1 :])
            if _FLAG.fullmatch(word) or (is_like_argument and not in_sentence):
                return Unknown(word, nearest)
            if index and typed[index - 1].lower() in by_name and word[0].isalpha() and not word[0].isupper():
                chosen.pop()  # in "tests added", the group's name is a word of the sentence
            break
        if typed[index].endswith((".", ";", "!", "?", "…")):
            break
    return Arguments(effort, tuple(dict.fromkeys(chosen)), tuple(dict.fromkeys(paths)))


def _nearest(word: str, known: Sequence[str]) -> str | None:
    """The argument that the word may be a slip for. "testé" is French, and no slip for "tests"."""
    return next(iter(difflib.get_close_matches(word, known, n=1, cutoff=0.75)), None) if word.isascii() else None


def _is_prose(word: str, known: Collection[str]) -> bool:
    return word.isalpha() and word not in known and not _FILLERS.fullmatch(word)


def _changed_path(word: str, changed: Sequence[str]) -> str | None:
    """The word as a glob, if it names a changed file or a folder with one."""
    from quorum_review.globs import matches

    glob = word.removeprefix("./")
    if any(f"{path}/".startswith(glob.rstrip("/") + "/") for path in changed):
        return re.sub(r"[\[\]*?\\]|^[!#]", r"\\\g<0>", glob)
    if glob.count("*") > 4 or "\\" in glob:  # the first could take very long to match
        return None
    try:
        return glob if any(matches((glob,), path) for path in changed) else None
    except (ValueError, re.error):
        return None
