"""Masking the secrets in a change before any of it is shown to a model or quoted in a comment."""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from quorum_review.masking import Mask, credentials
from quorum_review.path_kinds import is_notebook, left_out_by_path
from quorum_review.repository import Repository, Wrapper
from quorum_review.rulebook.patterns.matching import secret_values
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change, FileDiff
from quorum_review.scope.view.file_view import read_edited
from quorum_review.scope.view.notebook import unescaped
from quorum_review.text import decode_source, is_binary


@dataclass(frozen=True)
class MaskedRepository(Wrapper):
    below: Repository
    rulebook: Rulebook
    mask: Mask
    searched: Mapping[str, bytes] = field(default_factory=dict)  # files whose secrets `mask` already holds

    def paths(self) -> Sequence[str]:
        return self.below.paths()

    def search(self, words: Collection[str]) -> Sequence[str]:
        return self.below.search(words)

    def read(self, paths: Collection[str]) -> dict[str, bytes]:
        return {path: self._masked(path, data) for path, data in self.below.read(paths).items()}

    def _masked(self, path: str, data: bytes) -> bytes:
        if is_binary(data):
            return data
        text = decode_source(data)
        own = () if self.searched.get(path) == data else _secrets(self.rulebook, path, text)
        return self.mask.including(own)(text).encode()


def hide_secrets(change: Change, rulebook: Rulebook, shown: Collection[str] = ()) -> Change:
    """This run's own keys, and any value found anywhere in the change, are masked everywhere in it.

    Of a file that is left out by its path only the diff is searched, unless `shown` names it.
    """
    files = [file for file in change.files if file.hunks]
    edited = read_edited((file for file in files if file.path in shown or not left_out_by_path(file.path)), change.head)
    texts = [(file.path, file.text) for file in files]
    texts += [(path, decode_source(data)) for path, data in edited.items()]
    texts.append(("", f"{change.title}\n{change.description}"))
    texts += [("", f"{issue.title}\n{issue.body}") for issue in change.issues]
    found = (value for path, text in texts for value in _secrets(rulebook, path, text))
    mask = credentials(os.environ).including(found)
    return replace(
        change,
        files=tuple(_masked(file, mask) for file in change.files) if mask.values else change.files,
        head=MaskedRepository(change.head, rulebook, mask, edited),
        title=mask(change.title),
        description=mask(change.description),
        issues=tuple(replace(issue, title=mask(issue.title), body=mask(issue.body)) for issue in change.issues),
    )


def mask_of(change: Change) -> Mask:
    """What `hide_secrets` masked in this change, for other text that is shown beside it."""
    return change.head.mask if isinstance(change.head, MaskedRepository) else Mask()


def _secrets(rulebook: Rulebook, path: str, text: str) -> set[str]:
    found = secret_values(rulebook.secrets, path, text)
    if is_notebook(path):
        hidden = secret_values(rulebook.secrets, path, unescaped(text))
        found |= hidden | {
            json.dumps(value, ensure_ascii=escaped)[1:-1] for value in hidden for escaped in (True, False)
        }
    return found


def _masked(file: FileDiff, mask: Mask) -> FileDiff:
    text = file.text
    here = Mask(tuple(value for value in mask.values if value in text))
    if not here.values:
        return file
    return replace(
        file, hunks=tuple(tuple(line._replace(text=here(line.text)) for line in hunk) for hunk in file.hunks)
    )
