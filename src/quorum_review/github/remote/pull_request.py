"""Reading a pull request's change, with no checkout."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import quote

from quorum_review.config import Config
from quorum_review.errors import ServiceError, UsageError
from quorum_review.github.api.address import parse_pull_url
from quorum_review.github.api.client import PAGE_SIZE, Client, GitHubError
from quorum_review.github.api.git_objects import AT_ONCE
from quorum_review.github.remote.issues import read_closed_issues
from quorum_review.github.remote.patches import Patches
from quorum_review.github.remote.repository import GitHubFiles
from quorum_review.parallel import in_background, in_parallel
from quorum_review.rulebook.load import load_rulebook
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change
from quorum_review.scope.select.files import Attributes, is_asked_for, read_attributes
from quorum_review.scope.versions import manifests_above

_MOST_LISTED = 3000
_ATTEMPTS = 3


@dataclass(frozen=True)
class Header:
    number: int
    title: str
    description: str
    is_open: bool
    draft: bool
    base_commit: str  # the old side of the diff: where the base branch was at the last push
    commit: str  # the head
    changed_files: int  # as GitHub counts them, which may be too few
    base_branch: str = ""
    author: str = ""  # empty for a deleted account
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Pull:
    client: Client
    header: Header
    change: Change
    base: GitHubFiles  # the base branch's tip, where config and rules come from
    rulebook: Rulebook | None = None  # for the config that `read_change` was given, if it had to be loaded


def read_pull(url: str, environ: Mapping[str, str]) -> Pull:
    address, number = parse_pull_url(url, environ)
    client = Client(address)
    return read_change(client, read_header(client, number))


def read_header(client: Client, number: int) -> Header:
    pull = client.get(f"/pulls/{number}")
    return Header(
        number=number,
        title=pull["title"] or "",
        description=pull["body"] or "",
        is_open=pull["state"] == "open",
        draft=bool(pull.get("draft")),
        base_commit=pull["base"]["sha"],
        commit=pull["head"]["sha"],
        changed_files=pull.get("changed_files") or 0,
        base_branch=pull["base"]["ref"],
        author=(pull.get("user") or {}).get("login", ""),
        labels=tuple(label["name"] for label in pull.get("labels") or ()),
    )


def read_base(client: Client, header: Header) -> GitHubFiles:
    """The files at the base branch's tip, so that config mended there reaches a pull request that is already open."""
    if not header.is_open:  # the tip may hold the pull request's own changes to the rules
        return GitHubFiles(client, header.base_commit, near=())
    try:
        commit = client.get(f"/git/ref/heads/{quote(header.base_branch)}")["object"]["sha"]
    except GitHubError as error:
        if error.status != 404:
            raise
        commit = header.base_commit  # the branch was deleted or renamed a moment ago
    return GitHubFiles(client, commit, near=())


def read_change(client: Client, header: Header, base: GitHubFiles | None = None, config: Config | None = None) -> Pull:
    """`base` is what `read_base` gave for this header, if it has been called.

    The list of files names no commit, so it counts only if the pull request is the same before and after reading it.
    """
    for _ in range(_ATTEMPTS):
        entries = _list_files(client, header)
        before, header = header, read_header(client, header.number)
        if before.base_branch != header.base_branch:
            base = None
        elif (before.commit, before.changed_files) == (header.commit, header.changed_files):
            return _assemble(client, header, entries, base or read_base(client, header), config)
    raise ServiceError("The pull request kept changing while it was being read; run again once the pushes stop.")


def _list_files(client: Client, header: Header) -> list[Any]:
    """GitHub's count says only how many pages to ask for at once. The list ends at the first page that is not full."""

    def page(number: int) -> Any:
        return client.get(f"/pulls/{header.number}/files", per_page=PAGE_SIZE, page=number)

    last = _MOST_LISTED // PAGE_SIZE
    pages = in_parallel(page, range(1, min(header.changed_files // PAGE_SIZE + 1, last) + 1), AT_ONCE)
    while len(pages[-1]) == PAGE_SIZE and len(pages) < last:
        pages.append(page(len(pages) + 1))
    return [entry for found in pages for entry in found]


def _count_unlisted(header: Header, listed: int) -> int:
    """A list that is as long as GitHub allows, and longer than its count, may hide any number: at least one is said."""
    if listed >= _MOST_LISTED and listed > header.changed_files:
        return 1
    return max(0, header.changed_files - listed)


def _assemble(client: Client, header: Header, entries: Sequence[Any], base: GitHubFiles, config: Config | None) -> Pull:
    base.near = paths = [entry[key] for entry in entries for key in ("filename", "previous_filename") if entry.get(key)]
    issues = in_background(lambda: read_closed_issues(client, header.description))
    head = GitHubFiles(client, header.commit)
    head.wanted_later = manifests_above(paths, [*base.paths(), *paths])
    old = base if base.commit == header.base_commit else GitHubFiles(client, header.base_commit, paths)
    rulebook: Rulebook | None = None

    def merge_base() -> GitHubFiles:
        comparison = client.get(f"/compare/{header.base_commit}...{header.commit}", per_page=1)
        return GitHubFiles(client, comparison["merge_base_commit"]["sha"])

    @cache
    def wishes() -> tuple[Attributes, Rulebook]:
        """Broken rules are reported when the job is opened."""
        nonlocal rulebook
        with suppress(UsageError):
            rulebook = load_rulebook(base, config or Config())
        return read_attributes(base, paths), rulebook or Rulebook(())

    files = Patches(old, head, merge_base, paths, lambda path, kind: is_asked_for(path, kind, *wishes())).read(entries)
    unlisted = _count_unlisted(header, len(entries))
    return Pull(
        client,
        header,
        Change(files, head, header.title, header.description, unlisted, issues.result()),
        base,
        rulebook if config else None,
    )
