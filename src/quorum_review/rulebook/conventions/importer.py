"""Importing the conventions that a team wrote for other tools. Nothing here can fail a review."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from posixpath import basename, dirname, join, normpath

from quorum_review.config import Config
from quorum_review.limits import MAX_CONFIG_BYTES, MAX_MARKDOWN_LINES
from quorum_review.masking import Mask
from quorum_review.repository import Repository
from quorum_review.rulebook.conventions.files import (
    ConventionFile,
    convention_files,
    opts_out,
    path_instructions,
    scopes_of,
)
from quorum_review.rulebook.formats.markdown_rules import LINK_TARGET, passage_rule, short_name, wording
from quorum_review.rulebook.formats.passages import Passage, passages, split_front_matter
from quorum_review.rulebook.patterns.matching import secret_mask
from quorum_review.rulebook.rule import ConventionText, Rule, file_group, slug
from quorum_review.rulebook.settings.overrides import is_disabled
from quorum_review.text import decode_document, plural

_IMPORT = re.compile(rf"(?<!\S)@({LINK_TARGET.pattern})\b")
_CODE = re.compile(r"```.*?```|`[^`\n]*`", re.DOTALL)
_LONGEST_RULE = 1500  # characters
_LONGEST_SIGNPOST = 500
_FILES_NAMED = 3


@dataclass(frozen=True)
class Candidate:
    rule: Rule
    force: int  # see `prose.Force`
    for_review: bool


@dataclass(frozen=True)
class Imported:
    rules: tuple[Rule, ...]
    passages: tuple[Rule, ...]  # each passage as a rule, imported or not. A config may name any of them


def read_conventions(
    repo: Repository, files: Sequence[ConventionFile], contents: Mapping[str, bytes], notes: list[str]
) -> list[ConventionText]:
    """`contents` holds the files. Only a link or an `@path` import that leads elsewhere costs another read."""
    texts = _texts([file.path for file in files], contents, notes)
    pointers = {path: _pointers(path, text) for path, text in texts.items()}
    pointed_at = {target for targets in pointers.values() for target in targets}
    others = pointed_at.intersection(repo.paths()) - {*contents, *(file.path for file in convention_files(pointed_at))}
    imported = _texts(sorted(others), repo.read(others), notes) if others else {}
    # Another convention file takes a link's scope, unless its front matter gives it one.
    linkable = imported | {path: text for path, text in texts.items() if not split_front_matter(text)[0]}
    found: list[ConventionText] = []
    on_request = []
    for file in (file for file in files if file.path in texts):
        if file.tool == "coderabbit":
            found += path_instructions(file.path, texts[file.path], notes)
            continue
        known = linkable if _is_link(texts[file.path]) else imported
        parts = {path: known[path] for path in pointers[file.path] if path in known}
        parts = {path: text for path, text in {file.path: texts[file.path], **parts}.items() if not _is_link(text)}
        front_matter, _ = split_front_matter(next(iter(parts.values()), ""))
        if not parts or opts_out(file, front_matter):
            continue
        try:
            scopes = scopes_of(file, front_matter)
        except ValueError as error:
            notes.append(f"{file.path} was not imported: {error}.")
            continue
        if scopes is None:
            on_request.append(file.path)
            continue
        found += [ConventionText(path, text, scopes, file.for_review) for path, text in parts.items() if text]
    if on_request:
        notes.append(f"Not imported, as they name no files to apply to: {name_some(on_request)}.")
    return found


def import_rules(
    texts: Sequence[ConventionText], own: Sequence[Rule], secrets: Sequence[Rule], config: Config, notes: list[str]
) -> Imported:
    """The rules in these files, with whatever the `secrets` patterns find in them masked."""
    candidates = [candidate for text in texts for candidate in _candidates(text, secrets)]
    if barren := _without_rules(texts, candidates):
        notes.append(f"No rules in {name_some(barren)}: nothing there reads as a rule that a diff can break.")
    rules = choose([candidate for candidate in candidates if candidate.force], own, config, notes)
    return Imported(tuple(rules), tuple(candidate.rule for candidate in _numbered(candidates)))


def choose(candidates: Sequence[Candidate], own: Sequence[Rule], config: Config, notes: list[str]) -> list[Rule]:
    """The candidates that repeat no other rule and fit the cap. Disabled ones stay, and take no room."""
    distinct = list(_numbered(_distinct(candidates, own)))
    turns: Counter[tuple[str, int]] = Counter()
    order = {}
    for candidate in (candidate for candidate in distinct if not is_disabled(candidate.rule, config)):
        queue = candidate.rule.source.path, candidate.force
        turns[queue] += 1  # the files take turns, so that a long one cannot crowd out the others
        order[candidate.rule] = (not candidate.for_review, -candidate.force, turns[queue])
    cap = config.max_convention_rules
    cut = set(sorted(order, key=order.__getitem__)[cap:])
    if cut:
        counts = Counter(rule.source.path for rule in order if rule in cut)
        sources = name_some([f"{count} from {path}" for path, count in counts.most_common()])
        notes.append(f"{plural(len(cut), 'convention rule')} did not fit `max_convention_rules` ({cap}): {sources}.")
    return [candidate.rule for candidate in distinct if candidate.rule not in cut]


def name_some(names: Sequence[str]) -> str:
    rest = len(names) - _FILES_NAMED
    return ", ".join(names[:_FILES_NAMED]) + (f" and {plural(rest, 'more file')}" if rest > 0 else "")


def _texts(paths: Sequence[str], contents: Mapping[str, bytes], notes: list[str]) -> dict[str, str]:
    texts = {}
    for path in paths:
        if path not in contents or len(contents[path]) > MAX_CONFIG_BYTES:
            notes.append(f"{path} was not imported: it is unreadable or larger than {MAX_CONFIG_BYTES // 2**20} MiB.")
        elif "\0" in (text := decode_document(contents[path])):
            notes.append(f"{path} was not imported: it is not text.")
        elif text.count("\n") > MAX_MARKDOWN_LINES:
            notes.append(f"{path} was not imported: it has more than {MAX_MARKDOWN_LINES:,} lines.")
        else:
            texts[path] = text.rstrip()
    return texts


def _is_link(text: str) -> bool:
    return bool(LINK_TARGET.fullmatch(text))


def _pointers(path: str, text: str) -> list[str]:
    written = [text] if _is_link(text) else _IMPORT.findall(_CODE.sub("", text))
    return [normpath(join(dirname(path), target)) for target in written]


def _candidates(source: ConventionText, secrets: Sequence[Rule]) -> Iterator[Candidate]:
    """Every passage, including those that are no rule."""
    from quorum_review.rulebook.conventions.classify import forces  # its regexes are slow to compile

    mask = secret_mask(secrets, source.path, source.text)
    found = list(passages(split_front_matter(source.text)[1]))
    strengths = forces([_clipped(passage) for passage in found], for_review=source.for_review)
    for passage, force in zip(found, strengths, strict=True):
        yield Candidate(_masked_rule(passage, source, mask), force, source.for_review)


def _masked_rule(passage: Passage, source: ConventionText, mask: Mask) -> Rule:
    """Masking changes the id only if the id would spell out the secret."""
    plain = _rule(passage, source)
    hidden = replace(
        passage, text=mask(passage.text), lead=mask(passage.lead), headings=tuple(map(mask, passage.headings))
    )
    if hidden == passage:
        return plain
    masked = _rule(hidden, source)
    same_words = masked.id.rpartition("-")[0] == plain.id.rpartition("-")[0]
    return replace(masked, id=plain.id) if same_words else masked


def _rule(passage: Passage, source: ConventionText) -> Rule:
    placed = replace(_clipped(passage), line=source.line + passage.line - 1)
    return passage_rule(placed, source.path, _group(passage, source.path), source.scopes)


def _clipped(passage: Passage) -> Passage:
    return replace(passage, text=passage.text[:_LONGEST_RULE] + "..." * (len(passage.text) > _LONGEST_RULE))


def _without_rules(texts: Sequence[ConventionText], candidates: Sequence[Candidate]) -> list[str]:
    """The files that give no rule, other than those that only send the reader to another one."""
    paths = dict.fromkeys(text.path for text in texts)
    names = Counter(map(basename, paths))
    fruitful = {candidate.rule.source.path for candidate in candidates if candidate.force}
    signposts = {
        text.path
        for text in texts
        if len(text.text) <= _LONGEST_SIGNPOST
        and any(name in text.text for name in names - Counter([basename(text.path)]))
    }
    return [path for path in paths if path not in fruitful | signposts]


def _group(passage: Passage, path: str) -> str:
    """Its nearest heading, without a number, a remark in brackets or a subtitle."""
    heading = passage.headings[-1] if passage.headings else ""
    topic = re.sub(r"^\W*(?:[A-Za-z]+ \d+:|[\d.]+[.):]) |\.md\b| \(.*| [—–-] .*", "", heading)
    return short_name(slug(topic).split("-")) or file_group(path)


def _distinct(candidates: Sequence[Candidate], own: Sequence[Rule]) -> Iterator[Candidate]:
    """Without those that another rule says for all of the same files."""
    said: defaultdict[str, list[Rule]] = defaultdict(list)
    for rule in own:
        said[wording(rule.check)].append(rule)
    own_ids = {rule.id for rule in own}
    for candidate in sorted(candidates, key=_precedence):
        rule, twins = candidate.rule, said[wording(candidate.rule.check)]
        if rule.id not in own_ids and not any(_covers(twin, rule) for twin in twins):
            twins.append(rule)
            yield candidate


def _precedence(candidate: Candidate) -> tuple[bool, int]:
    """Which of two that say the same gives the rule its id: one from Markdown, then the wider."""
    return candidate.rule.source.path.endswith((".yaml", ".yml")), len(candidate.rule.scopes)


def _numbered(candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """With a number after each repeated id, as several folders may point at one file."""
    ids: Counter[str] = Counter()
    for candidate in candidates:
        rule = candidate.rule
        ids[rule.id] += 1
        yield replace(candidate, rule=replace(rule, id=f"{rule.id}-{ids[rule.id]}")) if ids[rule.id] > 1 else candidate


def _covers(wide: Rule, narrow: Rule) -> bool:
    folders = [globs[0] for globs in narrow.scopes if len(globs) == 1]
    return all(
        globs in narrow.scopes
        or (len(globs) == 1 and globs[0].endswith("/**") and any(f.startswith(globs[0][:-2]) for f in folders))
        for globs in wide.scopes
    )
