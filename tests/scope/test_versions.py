import pytest

from quorum_review.scope.versions import declared_versions, manifests_above


@pytest.mark.parametrize(
    ("manifest", "text", "declared"),
    [
        ("go.mod", "module a\r\n\r\ngo 1.26.1 // new\r\n", ["Go 1.26.1"]),
        ("pyproject.toml", "[project]\nrequires-python = '>= 3.12, <4'\n", ["Python >= 3.12, <4"]),
        ("pyproject.toml", '[tool.poetry.dependencies]\npython = "^3.13"\n', ["Python ^3.13"]),
        (
            "package.json",
            '{"engines":{"node":"22 || 24"},"x":{"typescript":"~6"}}',
            ["Node.js 22 || 24", "TypeScript ~6"],
        ),
        ("package.json", '{"exports":{"node":"./a.js"},"x":{"typescript":"git+https://a:b@c/d"}}', []),
        ("Cargo.toml", 'edition = "2024"\nrust-version = "1.90"\n', ["Rust 1.90", "Rust edition 2024"]),
        ("Cargo.toml", "edition.workspace = true\n", []),
        ("pom.xml", "<release>${v}</release><maven.compiler.release>25</maven.compiler.release>", ["Java 25"]),
        ("build.gradle", "sourceCompatibility = JavaVersion.VERSION_1_8\n", ["Java 1.8"]),
        ("build.gradle.kts", 'kotlin("jvm") version "2.3.0"\njvmToolchain(21)', ["Java 21", "Kotlin 2.3.0"]),
        ("App.csproj", "<TargetFrameworks>net8.0;net10.0</TargetFrameworks>", [".NET net8.0;net10.0"]),
        ("composer.json", '{"require": {"php": "^8.5"}}', ["PHP ^8.5"]),
        ("Gemfile", "ruby '~> 4.0'\n", ["Ruby ~> 4.0"]),
        (".nvmrc", "v24.1.0\n", ["Node.js v24.1.0"]),
    ],
)
def test_what_a_manifest_declares(manifest, text, declared):
    found = declared_versions(["a"], {manifest: text.encode()})
    assert list(found.get("a", ())) == [f"{line} ({manifest})" for line in declared]


def test_the_nearest_manifest_that_says_anything_counts():
    files = {"go.mod": b"go 1.21", "a/go.mod": b"go 1.26", "a/b/go.mod": b"module b", "c/go.mod": b"go 1.1"}
    paths = ["a/b/x.go", "ab/y.go"]
    above = manifests_above(paths, [*files, "a/logo.mod", "a/b/x.go"])
    assert above == ["go.mod", "a/go.mod", "a/b/go.mod"]
    assert declared_versions(paths, files) == {"a/b/x.go": ("Go 1.26 (a/go.mod)",), "ab/y.go": ("Go 1.21 (go.mod)",)}
