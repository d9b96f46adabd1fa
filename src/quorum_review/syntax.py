"""What ast-grep knows about a file: its grammar, its functions and whether it parses."""

from dataclasses import dataclass
from functools import lru_cache
from posixpath import splitext

from ast_grep_py import SgNode, SgRoot

_SCRIPT = "function_declaration generator_function_declaration method_definition arrow_function function_expression"
# ast-grep panics on a grammar that it lacks, so every language name must come from this table.
_GRAMMARS = {  # each one's extensions, and its kinds of node that are functions
    "python": (".py .pyi", "function_definition"),
    "javascript": (".js .jsx .mjs .cjs", _SCRIPT),
    "typescript": (".ts .mts .cts", _SCRIPT),
    "tsx": (".tsx", _SCRIPT),
    "go": (".go", "function_declaration method_declaration"),
    "java": (".java", "method_declaration constructor_declaration"),
    "kotlin": (".kt .kts", "function_declaration"),
    "rust": (".rs", "function_item"),
    "c": (".c", "function_definition"),
    "cpp": (".cc .cpp .cxx .h .hh .hpp .hxx", "function_definition"),
    "csharp": (".cs", "method_declaration constructor_declaration local_function_statement"),
    "php": (".php", "function_definition method_declaration"),
    "ruby": (".rb .rake", "method singleton_method"),
    "bash": (".sh .bash", "function_definition"),
    "swift": (".swift", "function_declaration"),
    "scala": (".scala", "function_definition"),
    "lua": (".lua", "function_declaration"),
    "yaml": (".yml .yaml", ""),
    "json": (".json", ""),
    "html": (".html .htm", ""),
    "css": (".css", ""),
    "hcl": (".tf .hcl", ""),
    "elixir": (".ex .exs", ""),
    "dart": (".dart", ""),
}
LANGUAGES = {name: extensions for name, (extensions, _) in _GRAMMARS.items()}
_BY_EXTENSION = {extension: name for name, extensions in LANGUAGES.items() for extension in extensions.split()}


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
    if language is None or not (kinds := _GRAMMARS[language][1].split()):
        return []
    nodes = parse(text, language).root().find_all(any=[{"kind": kind} for kind in kinds])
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
