"""Reading unified diffs. unidiff reads the hunks; it misreads too many file headers to be given those."""

import codecs
import io
import re
from dataclasses import replace

from unidiff.errors import UnidiffParseError
from unidiff.patch import PatchSet

from quorum_review.errors import UsageError
from quorum_review.limits import MAX_FILE_BYTES
from quorum_review.repository import MemoryRepository, Repository
from quorum_review.scope.change import FileDiff, FileKind, FileStatus, Hunk, Line
from quorum_review.scope.patch.encodings import decoded
from quorum_review.scope.patch.hunks import between, compose
from quorum_review.scope.patch.other_formats import WORD_DIFF, has_word_marks, named_only, refuse_other_forms, split_svn
from quorum_review.scope.patch.repair import clean_patch, kept_bytes
from quorum_review.scope.patch.size_limit import DROPPED, trimmed
from quorum_review.scope.patch.size_limit import check_size as check_size
from quorum_review.text import decode_source, split_lines

_GIT_FILE = re.compile(r"^(?=diff --git )", re.MULTILINE)
_PLAIN_FILE = re.compile(r"^(?=--- .*\n\+\+\+ .*\n@@ -\d|Binary files .* differ$)", re.MULTILINE)
_FIRST_HUNK = re.compile(r"^@@ -\d", re.MULTILINE)
_BLOBS = re.compile(r"^index (\w{7})\w*\.\.(\w{7})", re.MULTILINE)
_NO_FILE = "/dev/null"
_ABSENT = re.compile(
    r"\(nonexistent\)|\(revision 0\)|1970-01-01 \d\d:[03]0:00|1969-12-31 \d\d:[03]0:00"
)  # svn, `diff -N`
_EMPTY_BLOBS = ("0000000", "e69de29", "473a0f4")
_TOO_LARGE = f"its diff is over the limit of {MAX_FILE_BYTES >> 20} MiB, or the change holds too much other bulk"
_KINDS: dict[str, FileKind] = {"120000": "symlink", "160000": "submodule"}


def parse_patch(data: bytes, source: str, around: Repository | None = None) -> tuple[FileDiff, ...]:
    """A patch as a person saved it. `source` names it in errors. The files in `around` help to tell code pages."""
    text = clean_patch(trimmed(io.BytesIO(data), source))
    files = parse_diff(text, source, around)
    if text.strip() and not files:
        raise UsageError(f"{source} is not a unified diff: it starts with {text.strip()[:60]!r}")
    return files


def parse_diff(text: str, source: str, around: Repository | None = None) -> tuple[FileDiff, ...]:
    """A clean diff. A file that a series of patches changes several times comes out once."""
    refuse_other_forms(text, source)
    text, without_hunks = split_svn(text)
    without_hunks += named_only(text)
    plain, *sections = _GIT_FILE.split(text)
    files: dict[str, FileDiff] = {}
    latest: dict[str, str] = {}  # each file's last section
    for section in (*_PLAIN_FILE.split(plain)[1:], *sections):
        try:
            file = _parse_file(section)
            if _precedes(section, latest.get(file.path, "")):
                raise UsageError("the commits are listed newest first; use `git log --reverse` or `git diff`")
            latest[file.path] = section
            if earlier := files.pop(file.old_path or file.path, None):
                file = _combine(earlier, file)
        except UsageError as error:
            raise UsageError(f"{source}, at {section.partition(chr(10))[0][:200]!r}: {error}") from error
        if file.hunks or not earlier or file.old_path or file.kind != "text" or file.unreadable:
            files[file.path] = file
    for file in without_hunks:
        if file.unreadable or file.path not in files:
            files[file.path] = replace(file, path=decode_source(kept_bytes(file.path)))
    return decoded([files[path] for path in sorted(files)], around or MemoryRepository())


def parse_hunks(patch: str) -> tuple[Hunk, ...]:
    """Hunks with no file header, as in the `patch` field of GitHub's API."""
    lines = [line + "\n" for line in split_lines(patch)]
    if not lines:
        return ()
    try:
        parsed = PatchSet(["--- a/f\n", "+++ b/f\n", *lines])[0]
    except UnidiffParseError as error:
        raise UsageError(f"the diff is damaged or cut off ({str(error).strip()[:120]})") from error
    hunks = tuple(
        tuple(
            Line(line.line_type, line.source_line_no, line.target_line_no, line.value.removesuffix("\n"))
            for line in hunk
            if line.line_type in ("+", "-", " ")
        )
        for hunk in parsed
    )
    if not hunks or parsed.added < sum(line.startswith("+") for line in lines):
        raise UsageError("the diff is damaged (it has added lines that no hunk header counts)")
    return tuple(hunk for hunk in hunks if hunk)


def hunks_between(old: str, new: str) -> tuple[Hunk, ...]:
    return between(split_lines(old), split_lines(new))


def _parse_file(section: str) -> FileDiff:
    start = _FIRST_HUNK.search(section)
    header = decode_source(kept_bytes(section[: start.start()] if start else section))

    def field(pattern: str) -> str | None:
        found = re.search(f"^(?:{pattern})(.*)", header, re.MULTILINE)
        return found[1] if found else None

    old, new = (_unquote((field(mark) or "").partition("\t")[0]) for mark in ("--- ", r"\+\+\+ "))
    if new and not start:
        raise UsageError("the diff is damaged or cut off (a file header has no hunk)")
    if binary := re.search(r"^Binary files (.*) and (.*) differ", header, re.MULTILINE):
        old, new = map(_unquote, binary.groups())
    target, renamed_from = field("rename to |copy to "), field("rename from ")
    path = _unquote(target) if target else _git_path(field("diff --git ") or "") or _plain_path(old, new)
    if not path:
        raise UsageError("the file's name cannot be read")
    status: FileStatus = "renamed" if renamed_from else "modified"
    body = section[start.start() :] if start else ""
    was_absent, is_absent = (_ABSENT.search(field(mark) or "") for mark in ("--- ", r"\+\+\+ "))
    if field("new file mode ") or old == _NO_FILE or (was_absent and body.startswith("@@ -0,0 ")):
        status = "added"
    elif field("deleted file mode ") or new == _NO_FILE or (is_absent and re.match(r"@@ \S+ \+0,0 ", body)):
        status = "removed"
    kind = _KINDS.get(field(r"(?:new|new file|deleted file) mode |index \S+ ") or "", "text")
    if field("Binary files |GIT binary patch") is not None:
        kind = "binary"
    file = FileDiff(path, status, (), _unquote(renamed_from) if renamed_from else None, kind)
    if body.startswith(DROPPED):
        return replace(file, unreadable=_TOO_LARGE, oversize=True)
    if not body and kind == "text" and _lacks_lines(header):
        return replace(file, unreadable="the patch names it without its lines")
    return replace(file, hunks=_line_hunks(body))


def _line_hunks(body: str) -> tuple[Hunk, ...]:
    """A word diff of indented code passes for hunks in which nothing changes."""
    try:
        hunks = parse_hunks(body)
    except UsageError as error:
        if has_word_marks(body) or "line expected" in str(error):  # `--color-words` leaves no marks
            raise UsageError(f"{error}, or {WORD_DIFF}") from error
        raise
    if "\n~\n" in body or any(all(line.kind == " " for line in hunk) for hunk in hunks):
        raise UsageError(f"a hunk changes no whole line, so {WORD_DIFF}")
    return hunks


def _lacks_lines(header: str) -> bool:
    """Whether a file with no hunk has a change of content, as with `git diff -D` or a patch that was cut off."""
    if blobs := _BLOBS.search(header):
        return blobs[1] != blobs[2] and not (blobs[1] in _EMPTY_BLOBS and blobs[2] in _EMPTY_BLOBS)
    return not re.search(r"^(\w+ )+mode |^(rename|copy) to ", header, re.MULTILINE)


def _unquote(name: str) -> str:
    if len(name) < 2 or not name[0] == name[-1] == '"':
        return name
    try:
        return codecs.decode(name[1:-1].encode(), "unicode_escape").encode("latin-1").decode(errors="replace")
    except UnicodeError:
        return name


def _shared_path(old: str, new: str) -> str | None:
    """The path that two names agree on, with or without one leading folder such as `a/`."""
    if old == new:
        return new
    return new.partition("/")[2] if old.partition("/")[2] == new.partition("/")[2] else None


def _git_path(names: str) -> str | None:
    """Names may hold spaces, so the right split of `diff --git` is the one whose halves agree."""
    splits = (space.start() for space in re.finditer(" ", names[:10_000]))
    return next(filter(None, (_shared_path(_unquote(names[:at]), _unquote(names[at + 1 :])) for at in splits)), None)


def _plain_path(old: str, new: str) -> str:
    if new == _NO_FILE:
        return old.removeprefix("a/")
    return (_shared_path(old, new) or new.removeprefix("b/")).removeprefix("./")


def _precedes(section: str, other: str) -> bool:
    """Whether, by their blob ids, the section makes the file that the other starts from, and not the reverse."""
    own, others = _BLOBS.search(section), _BLOBS.search(other)
    return bool(own and others and own[2] == others[1] and own[1] != others[2])


def _combine(first: FileDiff, second: FileDiff) -> FileDiff:
    if unread := next((file for file in (first, second) if file.unreadable), None):
        return replace(second, hunks=(), unreadable=unread.unreadable, oversize=unread.oversize)
    too_long = any((line.new or line.old or 0) > MAX_FILE_BYTES for h in first.hunks + second.hunks for line in h)
    hunks = None if too_long else compose(first.hunks, second.hunks)
    if hunks is None:
        raise UsageError("this file is changed twice, and the second change does not follow from the first")
    origin = first.old_path or first.path
    if first.status == "added":
        return replace(second, hunks=hunks, status="added", old_path=None)
    if second.status == "removed":
        return replace(second, hunks=hunks, path=origin)
    if origin == second.path:
        return replace(second, hunks=hunks, status="modified", old_path=None)
    return replace(second, hunks=hunks, status="renamed", old_path=origin)
