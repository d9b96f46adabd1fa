"""The replies folder as a whole: whether it was of any use to a run, and keeping it out of git."""

import os
import re
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

_REPLY = re.compile(r"[0-9a-f]{32}(\.answer)?\.json")
_OTHER_OWN_NAMES = re.compile(r"waiting|\.[0-9a-f]{32}\.tmp|\.DS_Store")
_KEY = "[0-9a-f]" * 32
# Only our own names, so that a file which someone adds later still shows.
_IGNORED = f"""# Written by quorum-review. To commit these replies, use `git add -f`.
/.gitignore
/{_KEY}.json
/{_KEY}.answer.json
/waiting/*/{_KEY}.json
"""


class RepliesFolder:
    """One run's view of it. Safe to share between threads."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.found = self.missed = False  # whether any request had a stored reply, and whether any had none
        self._held_replies = any(map(_REPLY.fullmatch, self._names()))
        self._lock, self._ignoring_is_settled = threading.Lock(), False

    def notes(self) -> tuple[str, ...]:
        if self.found or not (self._held_replies and self.missed):
            return ()
        return (
            f"None of the stored replies in {self.path} could be reused. They match only the same code, rules, models "
            "and prompts, and an upgrade can change the prompts.",
        )

    def ignore_in_git(self) -> None:
        """A folder that holds anything else, a .gitignore included, or whose files git tracks, is left as it is."""
        with self._lock, suppress(OSError):  # if it cannot be written to, storing the reply says so
            if self._ignoring_is_settled:
                return
            self._ignoring_is_settled = True
            self.path.mkdir(parents=True, exist_ok=True)
            is_ours = all(_REPLY.fullmatch(name) or _OTHER_OWN_NAMES.fullmatch(name) for name in self._names())
            if is_ours and not self._is_tracked():
                (self.path / ".gitignore").write_text(_IGNORED, encoding="utf-8")

    def _names(self) -> list[str]:
        try:
            return os.listdir(self.path)
        except OSError:
            return []

    def _is_tracked(self) -> bool:
        return bool(subprocess.run(["git", "ls-files"], cwd=self.path, capture_output=True, check=False).stdout)
