import pytest

from quorum_review.scope.shards import halve, pack, show_within
from quorum_review.scope.view.file_view import view_of
from support.changes import file_diff, view
from support.repos import numbered

BODY = "".join(f"    step({number});\n" for number in range(20))


def shown(before, after, path):
    return [line.new for block in view(before, after, path).blocks for line in block if line.new]


@pytest.mark.parametrize(
    ("path", "above", "opening", "closing", "below"),
    [
        ("a.py", "x = 1", "def run():", "    return", "y = 1"),
        ("a.ts", "let x;", "const run = () => {", "};", "let y;"),
        ("a.go", "package a", "func run() {", "}", "var y int"),
        ("A.java", "class A {", "void run() {", "}", "}"),
        ("a.kt", "val x = 1", "fun run() {", "}", "val y = 1"),
        ("a.rs", "use x;", "fn run() {", "}", "use y;"),
        ("a.c", "int x;", "static int *run(void) {", "}", "int y;"),
        ("A.cs", "class A {", "void run() {", "}", "}"),
        ("a.php", "<?php", "function run() {", "}", "$y = 1;"),
        ("a.rb", "x = 1", "def run", "end", "y = 1"),
    ],
)
def test_a_hunk_is_widened_to_its_function(path, above, opening, closing, below):
    before = f"{above}\n{opening}\n{BODY}{closing}\n{below}\n"
    after = before.replace("step(10)", "other(10)")
    assert shown(before, after, path) == list(range(2, 24))
    assert [function.name for function in view(before, after, path).functions] == ["run"]


def test_a_very_long_function_shows_its_signature_and_the_edit():
    before = "def run():\n" + "".join(f"    step({number})\n" for number in range(400))
    assert shown(before, before.replace("step(200)", "other()"), "a.py") == [1, *range(172, 233)]


def test_a_file_that_cannot_be_read_shows_its_hunks():
    file = file_diff("a.py", f"def run():\n{BODY}", f"def run():\n{BODY}".replace("step(10)", "other()"))
    assert view_of(file, None).blocks == file.hunks


def test_lines_carry_their_numbers_and_marks():
    assert view("a\r\nb\r\n", "a\r\nc\r\n").text == "### app.py (modified)\n1  |a\n2 -|b\n2 +|c"


def test_shards_keep_a_test_with_its_source_and_lose_no_line():
    paths = ["docs/guide.md", "src/a.py", "src/b.py", "tests/test_a.py", "tests/test_b.py"]
    views = [view(None, numbered("x", 40), path) for path in paths]
    assert len(pack(views, 10_000)) == 1
    shards = [[piece.path for piece in shard] for shard in pack(views, 420)]
    assert shards == [["src/a.py", "tests/test_a.py"], ["src/b.py", "tests/test_b.py"], ["docs/guide.md"]]


def test_a_file_larger_than_a_shard_is_split():
    shards = pack([view(None, numbered("x", 500))], 500)
    assert [line.new for shard in shards for piece in shard for line in piece.blocks[0]] == list(range(1, 501))
    assert max(sum(piece.tokens for piece in shard) for shard in shards) <= 500
    assert halve((view(None, "one line\n"),)) is None


def test_what_does_not_fit_is_named():
    text = show_within([view(None, numbered("x", 40), path) for path in ("a.py", "b.py")], 250)
    assert "### a.py" in text
    assert text.endswith("(1 file): b.py")
