"""What ast-grep knows about a file: its grammar, its functions and whether it parses."""

from dataclasses import dataclass
from functools import lru_cache
from posixpath import splitext

from ast_grep_py import SgNode, SgRoot

# ast-grep panics on a grammar that it lacks, so every language name must come from this table.
LANGUAGES = {
    "python": ".py .pyi",
    "javascript": ".js .jsx .mjs .cjs",
    "typescript": ".ts .mts .cts",
    "tsx": ".tsx",
    "go": ".go",
    "java": ".java",
    "kotlin": ".kt .kts",
    "rust": ".rs",
    "c": ".c",
    "cpp": ".cc .cpp .cxx .h .hh .hpp .hxx",
    "csharp": ".cs",
    "php": ".php",
    "ruby": ".rb .rake",
    "bash": ".sh .bash",
    "swift": ".swift",
    "scala": ".scala",
    "lua": ".lua",
    "yaml": ".yml .yaml",
    "json": ".json",
    "html": ".html .htm",
    "css": ".css",
    "hcl": ".tf .hcl",
    "elixir": ".ex .exs",
    "dart": ".dart",
}
_BY_EXTENSION = {extension: name for name, extensions in LANGUAGES.items() for extension in extensions.split()}
_SCRIPT = "function_declaration generator_function_declaration method_definition arrow_function function_expression"
_FUNCTION_KINDS = {
    "python": "function_definition",
    "javascript": _SCRIPT,
    "typescript": _SCRIPT,
    "tsx": _SCRIPT,
    "go": "function_declaration method_declaration",
    "java": "method_declaration constructor_declaration",
    "kotlin": "function_declaration",
    "rust": "function_item",
    "c": "function_definition",
    "cpp": "function_definition",
    "csharp": "method_declaration constructor_declaration local_function_statement",
    "php": "function_definition method_declaration",
    "ruby": "method singleton_method",
    "bash": "function_definition",
    "swift": "function_declaration",
    "scala": "function_definition",
    "lua": "function_declaration",
}


@dataclass(frozen=True)
class Function:
    name: str  # empty for an anonymous one
    line: int
    end_line: int
    signature: str  # its text up to the body
    body_line: int


def language_of(path: str) -> str | None:
    return _BY_EXTENSION.get(splitext(path)[1].lower())


@lru_cache(maxsize=4)
def parse(text: str, language: str) -> SgRoot:
    return SgRoot(text, language)


def functions(path: str, text: str) -> list[Function]:
    """Every function in the file, outer ones before those inside them."""
    language = language_of(path)
    if language not in _FUNCTION_KINDS:
        return []
    nodes = parse(text, language).root().find_all(any=[{"kind": kind} for kind in _FUNCTION_KINDS[language].split()])
    return [_function(node) for node in nodes]


def _function(node: SgNode) -> Function:
    span = node.range()
    body = node.field("body") or next((child for child in node.children() if "body" in child.kind()), None)
    text = node.text()
    signature = text[: text.rfind(body.text())] if body else _without_body(node)
    line = span.start.line + 1
    return Function(_name(node), line, span.end.line + 1, signature, line + signature.rstrip().count("\n"))


def _without_body(node: SgNode) -> str:
    """An abstract method's parameters may run over several lines."""
    return node.text() if node.field("parameters") else node.text().partition("\n")[0]


def _name(node: SgNode) -> str:
    if name := node.field("name"):
        return name.text().rpartition(".")[2].rpartition(":")[2]
    if declarator := node.field("declarator"):
        while inner := declarator.field("declarator"):
            declarator = inner
        return declarator.text().partition("(")[0].rpartition("::")[2].strip("&* ")
    parent = node.parent()
    if parent and parent.kind() in ("variable_declarator", "public_field_definition") and parent.field("name"):
        return _name(parent)
    if parent and (target := (parent.field("left") or parent).field("property")):  # `exports.f = …`, a class field
        return target.text()
    return next((child.text() for child in node.children() if child.kind() == "simple_identifier"), "")


def syntax_errors(path: str, text: str) -> int:
    """How many places do not parse; 0 for a file with no known grammar."""
    language = language_of(path)
    if language is None:
        return 0
    count, pending = 0, [parse(text, language).root()]
    while pending:
        node = pending.pop()
        children = node.children()
        span = node.range()
        # The parser recovers from a missing token by inserting an empty leaf.
        count += node.kind() == "ERROR" or (not children and span.start.index == span.end.index and bool(text.strip()))
        pending += children
    return count
