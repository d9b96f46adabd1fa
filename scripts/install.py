"""Make a virtual environment that runs this checkout on the hash-locked dependencies, and print its Python's path.

The action, the Dockerfile and the Makefile all install this way. Nothing is built, so no unlocked code runs.
"""

from __future__ import annotations  # so that an old Python gets as far as being told it is too old

import argparse
import importlib.util
import os
import re
import shlex
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_LOCKED = ("--require-hashes", "--only-binary=:all:", "--no-deps", "--quiet")
_PASSED_ON = re.compile(
    r"PATH|HOME|USERPROFILE|SYSTEMROOT|TMPDIR|TE?MP|LANG|LC_ALL|LD_LIBRARY_PATH"
    r"|(HTTPS?|ALL|NO)_PROXY|SSL_CERT_(FILE|DIR)|REQUESTS_CA_BUNDLE|PIP_CERT|PIP_INDEX_URL",
    re.IGNORECASE,
)

# The clouds' login libraries are installed only for a run that has one of these, without which it cannot use a login.
_CLOUD_VARIABLES = (
    *("AWS_REGION", "AWS_DEFAULT_REGION", "GOOGLE_CLOUD_PROJECT", "ANTHROPIC_VERTEX_PROJECT_ID"),
    *("ANTHROPIC_FOUNDRY_RESOURCE", "ANTHROPIC_FOUNDRY_BASE_URL", "AZURE_OPENAI_ENDPOINT"),
)

# A review imports nearly every module that lies directly in these folders, and little of the rest.
_IMPORTED_FOLDERS = (
    *(".", "charset_normalizer", "genai_prices", "h11", "pathspec", "regex", "requests", "tenacity", "yaml"),
    *("anthropic", "anthropic/_utils", "anthropic/lib/credentials", "anthropic/resources/messages"),
    *("openai", "openai/_utils", "openai/auth", "openai/resources/chat/completions", "openai/types/chat"),
    *("httpcore2", "httpcore2/_sync", "httpx2", "httpx2/_transports", "urllib3", "urllib3/util"),
    *("pydantic", "pydantic/_internal", "pydantic_core", "annotated_types", "typing_inspection", "unidiff"),
    *("openai/lib/streaming/chat", "opentelemetry/trace", "pathspec/patterns/gitignore", "tenacity/asyncio"),
)
_MOST_COMPILERS = 4


def default_lock() -> str:
    return "clouds" if any(map(os.environ.get, _CLOUD_VARIABLES)) else "runtime"


def installer_environment() -> dict[str, str]:
    """Only what it takes to reach an index: no keys, and no setting that changes what is installed."""
    kept = {name: value for name, value in os.environ.items() if _PASSED_ON.fullmatch(name) and value}
    mirror = {"UV_DEFAULT_INDEX": kept["PIP_INDEX_URL"]} if "PIP_INDEX_URL" in kept else {}
    return {**kept, **mirror, "PIP_CONFIG_FILE": os.devnull, "UV_NO_CONFIG": "1"}


def install(folder: Path, locks: list[str], *, compile_bytecode: bool) -> Path:
    python = _python_in(folder)
    if not python.exists():
        venv.create(folder, symlinks=os.name != "nt")
    # This project's own source is compiled while the downloads run. A read-only checkout just stays as it is.
    with _start_compiling(python, [str(ROOT / "src")], ROOT), tempfile.TemporaryDirectory() as scratch:
        options = ["--python", str(python), "--no-cache", *(["--compile-bytecode"] if compile_bytecode else [])]
        _run([str(_fetch_uv(Path(scratch))), "pip", "install", *options, *_requirements(locks)], Path(scratch))
    packages = next(folder.glob("Lib/site-packages" if os.name == "nt" else "lib/python3*/site-packages"))
    (packages / "quorum_review.pth").write_text(f"import sys; sys.path.append({str(ROOT / 'src')!a})\n")
    command = python.with_name("quorum-review")
    command.write_text(f'#!/bin/sh\nexec {shlex.quote(str(python))} -P -m quorum_review "$@"\n', encoding="utf-8")
    command.chmod(0o755)
    _compile_imported(python, packages)
    return python


def _compile_imported(python: Path, packages: Path) -> None:
    """Several cores compile here what a review would compile on one. What is missed is compiled when it is imported."""
    cores = min(os.cpu_count() or 1, _MOST_COMPILERS)
    if cores == 1:
        return
    files = [file for name in _IMPORTED_FOLDERS for file in (packages / name).glob("*.py")]
    names = [str(file.relative_to(packages)) for file in sorted(files, key=lambda file: -file.stat().st_size)]
    for compiler in [_start_compiling(python, names[core::cores], packages) for core in range(min(cores, len(names)))]:
        compiler.wait()


def _start_compiling(python: Path, names: list[str], folder: Path) -> subprocess.Popen[bytes]:
    command = [str(python), "-I", "-S", "-m", "compileall", "-qq", *names]
    return subprocess.Popen(command, cwd=folder, env=installer_environment(), stdout=sys.stderr)


def _fetch_uv(scratch: Path) -> Path:
    python = Path(sys.executable)
    if not importlib.util.find_spec("pip"):
        venv.create(scratch / "pip", symlinks=os.name != "nt", with_pip=True)
        python = _python_in(scratch / "pip")
    options = ["--target", "uv", "--no-cache-dir", "--disable-pip-version-check", "--root-user-action=ignore"]
    _run([str(python), "-I", "-m", "pip", "install", *options, *_requirements(["bootstrap"])], scratch)
    return scratch / "uv" / "bin" / "uv"


def _requirements(locks: list[str]) -> list[str]:
    return [*_LOCKED, *(part for lock in locks for part in ("-r", str(ROOT / "requirements" / f"{lock}.txt")))]


def _python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _run(command: list[str], folder: Path) -> None:
    if subprocess.run(command, cwd=folder, env=installer_environment(), stdout=sys.stderr, check=False).returncode:
        sys.exit("quorum-review: the install failed; see above. To use a mirror of the index, set PIP_INDEX_URL.")


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"quorum-review needs Python 3.11 or later, not {sys.version.split()[0]}. Try: make PYTHON=python3.11")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "locks",
        nargs="*",
        default=[default_lock()],
        help="names in requirements/; default: clouds if a cloud's variables are set, else runtime",
    )
    parser.add_argument("--compile", action="store_true", help="compile all modules, for an image that is run often")
    args = parser.parse_args()
    sys.stdout.write(str(install(args.folder.resolve(), args.locks, compile_bytecode=args.compile)))


if __name__ == "__main__":
    main()
