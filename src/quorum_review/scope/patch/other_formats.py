"""What a patch may hold besides unified hunks. Each form is read or refused by name, never passed over."""

import re
from collections.abc import Iterator

from quorum_review.errors import UsageError
from quorum_review.scope.change import FileDiff

WORD_DIFF = "it is a word diff; make the patch without `--word-diff` or `--color-words`"

_USE_UNIFIED = "; make a unified one, with `diff -u` or `git diff`"
_REFUSED = {
    r"^diff --(cc|combined) ": "is the combined diff of a merge; compare with one parent instead",
    r"^\*{15}.*\n\*\*\* \d+(,\d+)? \*{4}": "holds a context diff" + _USE_UNIFIED,
    r"^\d+(,\d+)?[acd]\d+(,\d+)?\n[<>]": "holds a diff in the normal format, with `<` and `>`" + _USE_UNIFIED,
    r"^diff (?!--git )-.*\n(?!--- |Binary files? |Files |diff |Index: |=====|\Z)": (
        "holds an ed script, a side-by-side diff or another form without hunks" + _USE_UNIFIED
    ),
}
_NAMED_ONLY = {
    r"^Only in (.+?)/?: (.+)": "the patch names it without its lines; use `diff -N`",
    r"^Files .+ and (.+) differ$": "the patch names it without its lines; use `diff -u` without `-q`",
    r"^File .+ is a .+ while file (.+) is a .+": "the patch names it without its lines; its type changed",
    r"^\* Unmerged path (.+)": "it has a merge conflict that is not resolved",
}
_WORD_MARKS = re.compile(r"\[-.*?-\]|\{\+.*?\+\}|^~$", re.MULTILINE)
_SVN_FILE = re.compile(r"^(?=Index: .+\n={20,}\n)", re.MULTILINE)
_SVN_PROPERTIES = re.compile(
    r"^Property changes on: .*\n_{20,}\n(?:(?!diff |Index: |--- .*\n\+\+\+ ).*\n?)*", re.MULTILINE
)


def refuse_other_forms(text: str, source: str) -> None:
    for form, message in _REFUSED.items():
        if re.search(form, text, re.MULTILINE):
            raise UsageError(f"{source} {message}")


def has_word_marks(hunks: str) -> bool:
    return any(_WORD_MARKS.search(line[:2000]) for line in hunks.split("\n"))


def named_only(text: str) -> Iterator[FileDiff]:
    """Files that the patch says have changed, with no lines."""
    for form, reason in _NAMED_ONLY.items():
        for found in re.finditer(form, text, re.MULTILINE):
            yield FileDiff("/".join(found.groups()), unreadable=reason)
    for path in re.findall(r"^Binary file (.+) has changed$", text, re.MULTILINE):  # Mercurial
        yield FileDiff(path, kind="binary")


def split_svn(text: str) -> tuple[str, list[FileDiff]]:
    """The patch without Subversion's property changes, and the files of it that have no hunk."""
    kept, *blocks = _SVN_FILE.split(text)
    parts, files = [kept], []
    for block in blocks:
        lines = _SVN_PROPERTIES.sub("", block)
        if re.search(r"^(@@ -\d|Binary files |GIT binary patch|rename to )", lines, re.MULTILINE):
            parts.append(lines)
        else:
            files.append(_svn_file(block, has_properties=lines != block))
    return "".join(parts), list({file.path: file for file in reversed(files)}.values())


def _svn_file(block: str, *, has_properties: bool) -> FileDiff:
    path = block.partition("\n")[0].removeprefix("Index: ")
    if "\nCannot display: " in block:
        return FileDiff(path, kind="binary")
    if omitted := re.fullmatch(r"(.+) \((added|deleted)\)", path):
        return FileDiff(omitted[1], unreadable=f"the patch names it without its lines; drop `--no-diff-{omitted[2]}`")
    if "\n+++ " in block and not has_properties:
        return FileDiff(path, unreadable="the patch is cut off before its lines")
    return FileDiff(path)
