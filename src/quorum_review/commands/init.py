"""`init`: write the files that a repository starts with."""

import argparse
import re
from importlib import resources
from pathlib import Path

from quorum_review.config import CONFIG_PATH
from quorum_review.errors import UsageError
from quorum_review.scope.git import find_root

_WORKFLOW_PATH = ".github/workflows/quorum-review.yml"
_TEMPLATES = {
    _WORKFLOW_PATH: "workflow.yml",
    CONFIG_PATH: "config.yml",
    ".github/review-rules/example.yml": "rules.yml",
}
_SKILL_PATHS = (".agents/skills/quorum-review/SKILL.md", ".claude/skills/quorum-review/SKILL.md")
_SKILL_STEPS = ("Commit these files, and ask your coding agent to review its change.",)
_ACCOUNT = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,38}")
_REPLACE_OWNER = f"In {_WORKFLOW_PATH}, replace OWNER with the account that hosts quorum-review."
_NEXT_STEPS = (
    "Add ANTHROPIC_API_KEY, OPENAI_API_KEY or both to the repository's Actions secrets.",
    "Run `quorum-review doctor` to check the setup, and `quorum-review rules list` to see the rules in force.",
    "Commit these files to the default branch.",
    "To block merging, set fail_on in the config and require the commit status `quorum-review`.",
)


def run(args: argparse.Namespace) -> int:
    if args.owner is not None and not _ACCOUNT.fullmatch(args.owner):
        raise UsageError(f"--owner is {args.owner!r}; it must be the name of a GitHub user or organisation alone")
    root = find_root(Path.cwd()) or Path.cwd()
    print(f"In {root}:")
    written = []
    for name, template in (dict.fromkeys(_SKILL_PATHS, "SKILL.md") if args.skill else _TEMPLATES).items():
        existing = [path for path in (root / name, (root / name).with_suffix(".yaml")) if _is_taken(path)]
        if existing:
            unused = ", so --owner changes nothing" if args.owner and name == _WORKFLOW_PATH else ""
            print(f"  kept   {existing[0].relative_to(root).as_posix()} (it already exists{unused})")
        else:
            _create(root / name, _filled_in(template, args.owner))
            print(f"  wrote  {name}")
            written.append(name)
    if written:
        needs_owner = _WORKFLOW_PATH in written and not args.owner
        steps = _SKILL_STEPS if args.skill else _NEXT_STEPS
        print("\nNext:")
        for number, step in enumerate((_REPLACE_OWNER, *steps) if needs_owner else steps, 1):
            print(f"  {number}. {step}")
    return 0


def _filled_in(template: str, owner: str | None) -> bytes:
    content = (resources.files("quorum_review") / "templates" / template).read_bytes()
    return content.replace(b"OWNER/", f"{owner}/".encode()) if owner else content


def _is_taken(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _create(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise UsageError(f"cannot write {error.filename or path}: {error.strerror}") from error
