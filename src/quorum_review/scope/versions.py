"""The language and runtime versions that the manifests nearest to a file declare."""

import posixpath
import re
from collections.abc import Collection, Iterable, Mapping

from quorum_review.text import decode_document

_VERSION = r"((?:[<>=^~!]+ ?)?(?:v|net[a-z]*)?\d[\w.*<>=^~!|,; +-]{0,60}|latest\w*|preview)"
_MOST_MANIFESTS = 50

# For each file name or extension: what it may declare, and the text that comes just before the version.
_DECLARED: Mapping[str, Mapping[str, str]] = {
    "go.mod": {"Go": r"^go\s+"},
    "pyproject.toml": {"Python": r"^(?:requires-)?python\s*=\s*[\"']"},
    "setup.cfg": {"Python": r"^python_requires\s*=\s*"},
    "setup.py": {"Python": r"\bpython_requires\s*=\s*[\"']"},
    ".python-version": {"Python": r"^"},
    "package.json": {"Node.js": r'"node"\s*:\s*"', "Bun": r'"bun"\s*:\s*"', "TypeScript": r'"typescript"\s*:\s*"'},
    ".nvmrc": {"Node.js": r"^"},
    ".node-version": {"Node.js": r"^"},
    "Cargo.toml": {"Rust": r"^rust-version\s*=\s*[\"']", "Rust edition": r"^edition\s*=\s*[\"']"},
    "rust-toolchain.toml": {"Rust": r"^channel\s*=\s*[\"']"},
    "pom.xml": {
        "Java": r"<(?:java\.version|(?:maven\.compiler\.)?(?:release|source))>\s*",
        "Kotlin": r"<kotlin\.version>\s*",
    },
    **{
        name: {
            "Java": r"(?:JavaLanguageVersion\.of|jvmToolchain|sourceCompatibility)[ =('\"]+(?:JavaVersion\.VERSION_)?",
            "Kotlin": r"kotlin\W+(?:jvm|android|multiplatform)\W+version\W+",
        }
        for name in ("build.gradle", "build.gradle.kts")
    },
    "build.sbt": {"Scala": r"\bscalaVersion\s*:=\s*\""},
    **{
        name: {".NET": r"<TargetFrameworks?>\s*", ".NET language": r"<LangVersion>\s*"}
        for name in (".csproj", ".fsproj", ".vbproj", "Directory.Build.props")
    },
    "composer.json": {"PHP": r'"php"\s*:\s*"'},
    "Gemfile": {"Ruby": r"^ruby[ (]+[\"']"},
    ".gemspec": {"Ruby": r"\brequired_ruby_version\s*=[^\"'\n]*[\"']"},
    ".ruby-version": {"Ruby": r"^(?:ruby-)?"},
    "Package.swift": {"Swift": r"^// *swift-tools-version: *"},
    "pubspec.yaml": {"Dart": r"^ +sdk: *[\"']?"},
    "mix.exs": {"Elixir": r"\belixir: *\""},
    "CMakeLists.txt": {"C++": r"\bCMAKE_CXX_STANDARD\s+", "C": r"\bCMAKE_C_STANDARD\s+"},
}
_ENDINGS = tuple(_DECLARED)


def manifests_above(paths: Iterable[str], listed: Iterable[str]) -> list[str]:
    """Those of the listed files that are manifests in a folder above any of these paths, the outermost first."""
    folders = {folder for path in paths for folder in _folders_above(path)}
    found = {path for path in listed if path.endswith(_ENDINGS) and _table(path) and posixpath.dirname(path) in folders}
    return sorted(found, key=lambda path: (path.count("/"), path))[:_MOST_MANIFESTS]


def declared_versions(paths: Collection[str], manifests: Mapping[str, bytes]) -> dict[str, tuple[str, ...]]:
    """For each path, lines such as `Go 1.26 (svc/go.mod)`. Of each language, only the nearest folder's word counts."""
    by_folder: dict[str, dict[str, list[str]]] = {}
    for manifest, data in sorted(manifests.items()):
        text = decode_document(data)
        for language, before in _table(manifest).items():
            if found := re.search(before + _VERSION, text, re.MULTILINE):
                declared = by_folder.setdefault(posixpath.dirname(manifest), {}).setdefault(language, [])
                declared.append(f"{language} {found[1].strip(' ,;<').replace('_', '.')} ({manifest})")

    def nearest(path: str) -> tuple[str, ...]:
        lines = {name: said for folder in _folders_above(path) for name, said in by_folder.get(folder, {}).items()}
        return tuple(line for said in lines.values() for line in said)

    return {path: nearest(path) for path in paths} if by_folder else {}


def _table(path: str) -> Mapping[str, str]:
    return _DECLARED.get(posixpath.basename(path)) or _DECLARED.get(posixpath.splitext(path)[1], {})


def _folders_above(path: str) -> list[str]:
    """The outermost first."""
    return ["", *(path[:at] for at, letter in enumerate(path) if letter == "/")]
