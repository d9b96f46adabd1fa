"""Rules from Markdown."""

import hashlib
import re

from quorum_review.fields import AnyCase, Document
from quorum_review.findings import RuleSource, Severity
from quorum_review.limits import MAX_CONFIG_BYTES, MAX_MARKDOWN_LINES
from quorum_review.rulebook.formats.passages import Passage, passages, split_front_matter
from quorum_review.rulebook.formats.yaml_schema import Globs
from quorum_review.rulebook.rule import Rule, file_group, slug
from quorum_review.rulebook.settings.path_globs import as_scopes
from quorum_review.rulebook.settings.problems import Problem
from quorum_review.rulebook.settings.validation import validate
from quorum_review.rulebook.settings.yaml_file import read_documents, too_large
from quorum_review.text import decode_document

LINK_TARGET = re.compile(r"[\w./-]+\.mdc?")  # all that a symbolic link to a Markdown file holds

_FILLER = re.compile(r"a|an|the|is|are|be|of|to|in|for|and|or|that|when|with|must|should|always")
_LABEL = re.compile(  # of a code block
    r"\W*(bad|good|wrong|right|(in)?correct|before|after|instead|do|don['’]t|(for )?examples?)( examples?)?\W*",
    re.IGNORECASE,
)
_WORDS_IN_ID = 4
_LONGEST_NAME = 40


class FrontMatter(Document):
    paths: Globs = ()
    severity: AnyCase[Severity] | None = None
    description: str = ""  # for people only


def markdown_rules(path: str, data: bytes, problems: list[Problem]) -> list[Rule]:
    """A file that was written to hold rules, so every passage is one."""
    if len(data) > MAX_CONFIG_BYTES:
        problems.append(too_large(path))
        return []
    text = decode_document(data)
    if text.count("\n") > MAX_MARKDOWN_LINES:
        problems.append(Problem(path, 1, f"the file passes the limit of {MAX_MARKDOWN_LINES:,} lines"))
        return []
    matter, body = split_front_matter(text)
    if not matter and re.match(r"\s*---[ \t]*\n\w+:", text):
        problems.append(Problem(path, 1, "the front matter is never closed; end it with a line of ---"))
    if LINK_TARGET.fullmatch(text):
        problems.append(Problem(path, 1, "a symbolic link is not followed here; move the file into this folder"))
    documents = read_documents(path, matter.encode(), problems)
    front = (validate(FrontMatter, documents[0], problems) if documents else None) or FrontMatter()
    rules: dict[str, Rule] = {}
    for passage in (passage for passage in passages(body) if not _LABEL.fullmatch(passage.text)):
        group = slug(passage.headings[-1]) if passage.headings else ""
        rule = passage_rule(passage, path, group or file_group(path), as_scopes(front.paths), front.severity)
        rules.setdefault(rule.id, rule)
    return list(rules.values())


def passage_rule(
    passage: Passage, path: str, group: str, scopes: tuple[tuple[str, ...], ...], severity: Severity | None = None
) -> Rule:
    """Its id comes from its own words and its file, so no edit elsewhere changes it."""
    words = [word for word in re.split(r"[-_.]+", slug(passage.text)) if word and not _FILLER.fullmatch(word)]
    digest = hashlib.sha256(f"{path}\n{wording(passage.sentence)}".encode()).hexdigest()[:4]
    name = f"{short_name(words[:_WORDS_IN_ID]) or 'rule'}-{digest}"
    check = re.sub(r":$", ".", passage.sentence)
    return Rule(f"{group}/{name}", check, RuleSource(path, passage.line), severity, scopes)


def short_name(words: list[str]) -> str:
    """As many of the words as fit a name."""
    name = "-".join(words)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME + 1].rsplit("-", 1)[0][:_LONGEST_NAME]


def wording(text: str) -> str:
    """What is left of a rule when case, spacing, quoting and its last stop do not count."""
    return re.sub(r"""[\s`*"'‘’“”]""", "", text.casefold()).rstrip(".:!")
