"""`init`: write the files that a repository starts with."""

import argparse
from importlib import resources
from pathlib import Path

from quorum_review.config import CONFIG_PATH
from quorum_review.errors import UsageError
from quorum_review.scope.git import find_root

_TEMPLATES = {
    ".github/workflows/quorum-review.yml": "workflow.yml",
    CONFIG_PATH: "config.yml",
    ".github/review-rules/example.yml": "rules.yml",
}
_NEXT_STEPS = """
Next:
  1. Add ANTHROPIC_API_KEY, OPENAI_API_KEY or both to the repository's Actions secrets.
  2. Run `quorum-review rules list` to see the rules in force.
  3. Commit these files to the default branch."""


def run(args: argparse.Namespace) -> int:
    root = find_root(Path.cwd()) or Path.cwd()
    print(f"In {root}:")
    written = False
    for name, template in _TEMPLATES.items():
        existing = [path for path in (root / name, (root / name).with_suffix(".yaml")) if _is_taken(path)]
        if existing:
            print(f"  kept   {existing[0].relative_to(root).as_posix()} (it already exists)")
        else:
            _create(root / name, (resources.files("quorum_review") / "templates" / template).read_bytes())
            print(f"  wrote  {name}")
            written = True
    if written:
        print(_NEXT_STEPS)
    return 0


def _is_taken(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _create(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise UsageError(f"cannot write {error.filename or path}: {error.strerror}") from error
