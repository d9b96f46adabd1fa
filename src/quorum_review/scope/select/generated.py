"""Telling by its lines that a file was made by a tool, or is data or a translation."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby

from quorum_review.path_kinds import (
    extension,
    in_data_folder,
    in_library_folder,
    is_named_for_a_language,
    is_table,
    is_template,
    may_be_data,
)
from quorum_review.scope.change import FileDiff

_HEADER_LINES = 40
_COMMENT = re.compile(
    r"\s*(//+|#+(?!include|define|if|pragma)|--|;+|%+|['!](?![^\s-])|@?REM\b|::|/\*+|\*+|<!--|\{[-#]|\(\*|<%#)"
)
_BLOCKS = {"/*": "*/", "<!--": "-->", '"""': '"""', "'''": "'''"}
_PREAMBLE = re.compile(r"\s*($|<\?|['\"]use |package |import |from |using |namespace |declare\(|#|\"use|<!DOCTYPE)")
_BY_TOOL = r"(auto(matically|matic)?|machine|code)[- ]?generated"
_GENERATORS = (
    r"(protoc|protocol buffer|openapi|swagger|cython|bison|antlr|sqlc|jooq|thrift|wit-bindgen|peggy|coffeescript|swig"
    r"|stainless|ragel|[\w-]*codegen)"
)
_THIS_FILE = r"(this|the following)( \w+){0,2} (file|code|class|module|source|header|script|document)s?"
# Each of these begins a line or a sentence of the header.
_SAYS_GENERATED = re.compile(
    rf"(^|[.:!*=-] )\W*(@generated\b|<auto-?generated"
    rf"|((this )?(file|code) (was |is )?)?generated (from .{{1,60}} )?(by|with|from|using) (the )?{_GENERATORS}"
    r"|a bison parser, made by|此(代码|文件)(是)?由.{1,20}生成"
    rf"|(file )?{_BY_TOOL}( (by|from|with|using|via|file|code|on|at)\b|\W*$)|generated (code|file)\W*$"
    rf"|{_THIS_FILE} ((is|was|are|has been) )?({_BY_TOOL}|generated (automatically|by a tool))"
    rf"|this (file|code) is generated\b|this is an? ({_BY_TOOL}|generated)( \w+)? (file|code|class))",
    re.IGNORECASE | re.MULTILINE,
)
# After a colon only a command counts, as a name there is an author's. In lower case it may be the end of a sentence.
_NAMES_ITS_TOOL = re.compile(
    r"^(this (file|code) (is|was) )?generated (by|with|using|via)( running)?:? [`'\"]?"
    r"((php|python3?|node|ruby|bash|make|just|rake|mix|npx|pnpm|yarn|(npm|go|cargo|uv|bun) run) +(?-i:[a-z./-])"
    r"|(\./|(scripts?|tools|hack|bin)/)\w)"
    r"|(\A|^(?-i:(?=[A-Z])))\W*(this (file|code) (is|was) )?generated (by|with|using|via) (running )?"
    r"(the (\S+ ){1,3}(compiler|generator|tool|script)\b|(?!(the|an?|each|this|our|its) |\S+ (when|if|for each) )\S)",
    re.IGNORECASE | re.MULTILINE,
)
# What only starts a file, which people then finish: a scaffold, a migration or a coding assistant.
_DRAFTS_A_FILE = re.compile(
    r"\bgenerated (by|with|using|via)\b.*(make:|migrat|\b(\w*init\w*|new|create|install|scaffold\w*|setup|\w*quickstart"
    r"|start(project|app)|template|hand|django|alembic|rails|laravel|yeoman|cookiecutter|copier|jhipster|angular|ng"
    r"|cargo\W*$|intellij|eclipse|xcode|\w*(?-i:AI)|llm|\w*gpt|claude|codex|copilot|cursor|gemini|qodo|diffblue)\b)",
    re.IGNORECASE | re.MULTILINE,
)
_MENTIONS_GENERATED = re.compile(
    rf"(^|[.:!*=-] |edit\W+|(file|code|it|this) (is|was|has been|is an?) |file )\W*({_BY_TOOL}|generated)\b"
    r"|^(\w+ ){1,3}generated (by|from)\b|(file|it) (is|was) (built|compiled|produced) (from|by)\b|自[动動]生成",
    re.IGNORECASE | re.MULTILINE,
)
_FORBIDS_EDITS = re.compile(
    r"\b(do not|don'?t|never|(should|must) not( be)?|shouldn'?t( be)?) (\w+ ){0,2}(hand-)?(edit|modif|chang|touch)"
    r"|(changes|edits|modifications)\b.{0,60}\b(lost|overwritten)|(请勿|不要|禁止).{0,4}(修改|编辑)|(編集|変更)しないで",
    re.IGNORECASE,
)
_INVITES_EDITS = re.compile(
    r"(safe|free|ok|okay|meant|intended) to (be )?(edit|modif|chang|customi)|you (can|may) (edit|modify|customi)"
    r"|please (edit|modify|adjust|review)|(originally|initially) (auto-?)?generated"
    r"|(manually|hand)[- ](edited|maintained)",
    re.IGNORECASE,
)
_BUNDLER = re.compile(
    r"^/\*{6}/ .*webpackBootstrap|^\(?(self|window)\W+webpack(Chunk|Jsonp)|^var __(create|defProp) = "
)
_VERSION, _LICENCE = re.compile(r"\b[vV]?\d+\.\d+\.\d+"), re.compile(r"(?i)licen[sc]e|copyright|\(c\)|©")
_API_DESCRIPTION = re.compile(r"(?i)(openapi|swagger|api-docs|introspection|graphql[._-]schema)[^/]*\.(json|ya?ml)$")
_VECTOR = re.compile(r"<vector\b")  # Android's form of SVG
_LFS = re.compile(r"version https://git-lfs\.github\.com/spec/v1\s*")
_QT_CATALOGUE = re.compile(r"\s*<(!DOCTYPE TS>|TS version|translation\b)")
_MESSAGE = re.compile(r"""\s*(["'].*["']|[\w$.-]+)\s*(:|=>|=)\s*(["'`].*|[\[{]\s*)?$|\s*["'`].*["'`],?\s*$""")
_LOGIC = re.compile(r"\s*(if|for|while|def|function|func|class|switch|case)\b[ (]|.*\)\s*(=>|\{\s*$)")
_SQL_ROW = re.compile(r"\s*(INSERT INTO\b|REPLACE INTO\b|\(.*\)[,;]?\s*$|\d+\t)", re.IGNORECASE)
_LONG_STRING = re.compile(r"""(base64,|["'`])[^"'`;{}]{400,}""")
_MINIFIED_LINE = 500
# How many changed characters make a file bulk. Outside folders for data, long XML is mostly layouts and migrations.
_BULK_TABLE, _BULK_IN_DATA_FOLDER, _BULK_ELSEWHERE, _BULK_ANYWHERE = 2_000, 4_000, 30_000, 100_000
_LONG_TABLE = 200  # lines
_LONG_API_DESCRIPTION = 2_000  # lines. People who write one this long choose YAML
_LONG_YAML_API_DESCRIPTION = 8_000  # lines
_LONG_JSON = 300_000  # characters of the whole file, however small the edit


def bulk_kind(file: FileDiff, lines: Mapping[int, str]) -> str | None:
    """`lines` are those of the new file, as far as they are known."""
    changed = [line.text for hunk in file.hunks for line in hunk if line.kind != " "]
    known = list(lines.values()) or changed
    is_script = extension(file.path) in ("js", "mjs", "cjs", "css")
    if 0 < len(known) <= 5 and _LFS.fullmatch(known[0]):
        return "LFS pointer"
    if _is_dumped_api_description(file.path, known, max(len(known), max(lines, default=0))):
        return "generated"
    if in_library_folder(file.path) and _has_header(file, lines, _is_library_banner):
        return "vendored"
    if extension(file.path) == "xml" and "/drawable" in file.path and any(map(_VECTOR.match, known[:_HEADER_LINES])):
        return "picture"
    if is_script and _is_minified(file):
        return "minified"
    if is_script and _is_bundle(file, lines):
        return "bundle"
    if _is_translation(file.path, known, changed):
        return "translation"
    return "data" if _is_data(file.path, known, changed) else None


def _is_dumped_api_description(path: str, known: Sequence[str], length: int) -> bool:
    """People write long ones in YAML too, but a tool writes no comments."""
    if not _API_DESCRIPTION.search(path):
        return False
    if extension(path) == "json":
        return length > _LONG_API_DESCRIPTION
    return length > _LONG_YAML_API_DESCRIPTION and not any(line.lstrip().startswith("# ") for line in known)


def _is_minified(file: FileDiff) -> bool:
    """A long string does not count: it is a picture or a key inside code that may be written by hand."""
    lines = file.lines("-" if file.status == "removed" else "+")
    return sum(len(_LONG_STRING.sub("", line.text)) for line in lines) > _MINIFIED_LINE * max(len(lines), 4)


def _is_bundle(file: FileDiff, lines: Mapping[int, str]) -> bool:
    earliest = file.lines("+" if file.status == "added" else "-")
    has_source_map = any(line.text.startswith("//# sourceMappingURL=data:") for line in earliest)
    return has_source_map or all(any(map(_BUNDLER.match, header)) for header in _headers(file, lines))


def _is_translation(path: str, known: Sequence[str], changed: Sequence[str]) -> bool:
    if extension(path) == "ts" and _share(_QT_CATALOGUE, known) > 0.1:
        return True
    return is_named_for_a_language(path) and _share(_MESSAGE, known) > 0.7 and not any(map(_is_logic, changed))


def _is_data(path: str, known: Sequence[str], changed: Sequence[str]) -> bool:
    kind, size = extension(path), sum(map(len, changed))
    if kind == "sql":
        is_long = len(changed) > _LONG_TABLE or size > _BULK_ELSEWHERE
        return is_long and "migrat" not in path.lower() and _share(_SQL_ROW, changed) > 0.9
    if is_table(path):
        return size > _BULK_TABLE or len(known) > _LONG_TABLE
    if not may_be_data(path):
        return kind == "json" and size > _BULK_ANYWHERE
    if kind == "json" and sum(map(len, known)) > _LONG_JSON:
        return True
    return size > (
        _BULK_IN_DATA_FOLDER if in_data_folder(path) else _BULK_ANYWHERE if kind == "xml" else _BULK_ELSEWHERE
    )


def has_generated_header(file: FileDiff, lines: Mapping[int, str]) -> bool:
    """A template does not count: it holds the header of its output."""
    if is_template(file.path):
        return False
    is_migration = "migrat" in file.path.lower()  # a command drafts it, and people answer for it
    return _has_header(file, lines, _says_generated) or (not is_migration and _has_header(file, lines, _names_its_tool))


def _has_header(file: FileDiff, lines: Mapping[int, str], fits: Callable[[str], bool]) -> bool:
    """A change cannot take an existing file out of review by adding one, so both versions must have it."""
    is_prose = extension(file.path) in ("md", "mdx", "rst", "txt")
    return all(any(map(fits, _comments(header, is_prose))) for header in _headers(file, lines))


def _is_library_banner(comment: str) -> bool:
    return bool(_VERSION.search(comment) and _LICENCE.search(comment))


def _headers(file: FileDiff, lines: Mapping[int, str]) -> Iterator[list[str]]:
    """The first lines of each version that exists."""
    numbers = range(1, _HEADER_LINES + 1)
    if file.status != "removed":
        yield [lines[number][:300] for number in numbers if number in lines]
    if file.status != "added":
        added = {line.new for line in file.lines("+")}
        header = [lines[number][:300] for number in numbers if number in lines and number not in added]
        for line in file.lines("-"):
            if line.old and line.old in numbers:
                header.insert(line.old - 1, line.text[:300])
        yield header


def _comments(header: Sequence[str], is_prose: bool) -> Iterator[str]:
    """The comments above the first line of real code. Further down, one speaks of a part, or is a generator's text."""
    texts: list[str | None] = []
    closer = None
    for line in (line.lstrip("\ufeff").strip() for line in header):
        opener = None if closer else next(filter(line.startswith, _BLOCKS), None)
        mark = _COMMENT.match(line)
        if closer or opener or (mark and not is_prose):
            texts.append(line[mark.end() if mark else 0 :].strip())
            closer = closer or _BLOCKS.get(opener or "")
            closer = None if closer and closer in line.removeprefix(opener or "") else closer
        elif _PREAMBLE.match(line):
            texts.append(None if line else "")
        else:
            break
    for is_gap, run in groupby(texts, lambda text: text is None):
        if not is_gap:
            yield "\n".join(filter(None, run))


def _says_generated(comment: str) -> bool:
    sentences = " ".join(comment.split())
    if _FORBIDS_EDITS.search(sentences) and _MENTIONS_GENERATED.search(comment):
        return True
    return bool(_SAYS_GENERATED.search(comment)) and not _INVITES_EDITS.search(sentences)


def _names_its_tool(comment: str) -> bool:
    is_for_people = _DRAFTS_A_FILE.search(comment) or _INVITES_EDITS.search(" ".join(comment.split()))
    return bool(_NAMES_ITS_TOOL.search(comment)) and not is_for_people


def _is_logic(line: str) -> bool:
    return bool(_LOGIC.match(line[:300])) and not _MESSAGE.match(line[:300])


def _share(pattern: re.Pattern[str], lines: Sequence[str]) -> float:
    """How much of the text, comments and bare brackets aside, is lines of this form."""
    worded = [line for line in lines if re.search(r"\w", line) and not _COMMENT.match(line)]
    return sum(len(line) for line in worded if pattern.match(line[:300])) / max(sum(map(len, worded)), 1)
