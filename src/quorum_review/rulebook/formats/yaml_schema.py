"""The format of a YAML rule file."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, field_validator, model_validator

from quorum_review.fields import AnyCase, Document, Strings
from quorum_review.findings import Severity
from quorum_review.rulebook.settings.path_globs import read_globs
from quorum_review.rulebook.settings.problems import nearest, quoted
from quorum_review.syntax import LANGUAGES, language_of

_LANGUAGE_ALIASES = {"c++": "cpp", "c#": "csharp", "golang": "go", "shell": "bash", "terraform": "hcl"}

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Globs = Annotated[Strings, AfterValidator(read_globs)]
Tree = dict[str, Any]


def _tree(value: Any) -> Any:
    return {"pattern": value} if isinstance(value, str) else value


class PatternEntry(Document):
    """A regex, or an ast-grep rule. The rule stands under `rule`, or its keys stand here directly."""

    language: Strings = ()
    """The grammars of an ast-grep rule. By default those of the extensions in `paths`, else all that accept it."""
    rule: Annotated[Tree, BeforeValidator(_tree, json_schema_input_type=str | Tree)] | None = None
    """An ast-grep rule."""
    regex: str | None = None
    """Alone, a regex for the file's text. Beside other ast-grep keys, a regex for the node's text."""
    secret: bool = False
    """Mask the match, or the regex's group named `secret`, in comments and prompts."""
    silenced_by: Strings = ()
    """Linters' codes for the same check. A comment that turns one of them off covers the match."""
    unless_near: Text | None = None
    """A regex. A match gets no comment if this is on its lines or the three above."""
    unless_usual: bool = False
    """A match gets no comment if its file already had two."""
    constraints: Tree | None = None
    """ast-grep rules that metavariables must match."""
    utils: Tree | None = None
    """Named ast-grep rules for `matches`."""
    pattern: Any = None
    kind: str | None = None
    inside: Tree | None = None
    has: Tree | None = None
    precedes: Tree | None = None
    follows: Tree | None = None
    all: tuple[Tree, ...] | None = None
    any: tuple[Tree, ...] | None = None
    not_: Tree | None = Field(None, alias="not")
    matches: str | None = None
    nth_child: Any = Field(None, alias="nthChild")

    @field_validator("language")
    @classmethod
    def _known_languages(cls, written: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(_language(name) for text in written for name in text.lower().replace(",", " ").split())

    @model_validator(mode="after")
    def _one_form(self) -> "PatternEntry":
        if self.rule is not None and self.inline:
            raise ValueError(f"`{next(iter(self.inline))}` cannot stand beside `rule`; move it inside")
        if not self.rule and not any(self.inline.values()):
            raise ValueError("a pattern needs a `regex` or an ast-grep `rule`")
        return self

    @property
    def inline(self) -> Tree:
        """The keys of an ast-grep rule that are written here directly."""
        others = {"language", "rule", "secret", "silenced_by", "unless_near", "unless_usual", "constraints", "utils"}
        return self.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=others)


def _language(name: str) -> str:
    if known := (name if name in LANGUAGES else _LANGUAGE_ALIASES.get(name) or language_of(f"file.{name}")):
        return known
    raise ValueError(f"unknown language {quoted(name)}" + nearest(name, LANGUAGES, f"; use {', '.join(LANGUAGES)}"))


class RuleEntry(Document):
    id: Text
    """The rule's name in its group: letters, digits, `-`, `_` and `.`."""
    check: Text
    """What must hold, in a sentence or two. For a pattern, the explanation on each hit."""
    severity: AnyCase[Severity] | None = None
    """When set, it overrides what the workers say."""
    paths: Globs = ()
    """The files it applies to, in gitignore syntax. The group's `paths` must match too."""
    title: Text | None = None
    """Heads the comment on a pattern hit."""
    pattern: Annotated[PatternEntry, BeforeValidator(_tree, json_schema_input_type=str | PatternEntry)] | None = None
    """Checks the rule with no model. Text alone is an ast-grep pattern."""
    bad: Strings = ()
    """Code that breaks the rule."""
    good: Strings = ()
    """Code that keeps it."""
    example_path: Text | None = None
    """The file name that the examples are run under. By default it follows from `paths` and the pattern's language."""


class RuleFile(Document):
    """A group of quorum-review rules."""

    group: Text | None = None
    """By default the file's name. Files that name the same group merge."""
    paths: Globs = ()
    """The files that these rules apply to, in gitignore syntax."""
    rules: tuple[RuleEntry, ...] = ()
