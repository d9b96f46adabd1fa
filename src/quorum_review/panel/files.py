"""What a panel can leave on disk: an ADR, or a ledger."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from quorum_review.errors import UsageError

ADR_FOLDER = "docs/adr"
_NUMBER = re.compile(r"(?:adr[-_ ]?)?(\d{1,5})(?!\d|-\d\d-\d\d)", re.IGNORECASE)  # not a date
_LONGEST_NAME = 60


def next_adr(root: Path, title: str) -> Path:
    folder = root / ADR_FOLDER
    with _writing(folder):
        names = os.listdir(folder) if folder.exists() else []
    number = max((int(found[1]) for name in names if (found := _NUMBER.match(name))), default=0) + 1
    words = "-".join(re.findall(r"[^\W_]+", title.lower()))[:_LONGEST_NAME].strip("-")
    return folder / f"{number:04}-{words or 'decision'}.md"


def write_adr(path: Path, text: str) -> None:
    """A file that is there already is an error, never overwritten."""
    with _writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)


def prepare_folder(folder: Path) -> None:
    """Find out that a ledger cannot be written before paying for it."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise UsageError(f"cannot write to {folder}")


def write_files(folder: Path, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        with _writing(folder / name):
            (folder / name).write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(f"cannot write to {path}: {error.strerror}") from error
