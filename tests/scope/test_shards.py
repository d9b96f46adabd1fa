import random

import pytest

from quorum_review.scope.select.partition import partition
from quorum_review.scope.shards import pack
from support.changes import view
from support.local_review import LocalReview
from support.repos import numbered

BODY = "".join(f"    step({number})\n" for number in range(10))


def padded(path, text, before=None):
    """About 200 tokens."""
    return view(before, text + "# a remark that only takes up room\n" * (14 - min(text.count("\n"), 6)), path)


def together(views, *paths):
    others = [padded(f"m/other{number}.py", "") for number in range(4)]
    limit = max(piece.tokens for piece in (*views, *others)) * 2
    return any(set(paths) <= {piece.path for piece in shard} for shard in pack([*views, *others], limit))


@pytest.mark.parametrize(
    ("suffix", "declaration"),
    [
        ("py", "async def levy(cents):"),
        ("py", "levy: int = 5"),
        ("ts", "export const levy = (cents) => cents;"),
        ("go", "func (t *Till) levy(cents int) int {"),
        ("rs", "pub(crate) struct levy {"),
        ("java", "    public static List<Tax> levy(int cents) {"),
        ("kt", "enum class levy {"),
        ("c", "struct tax *levy(int cents)"),
        ("h", "#define levy 5"),
        ("pl", "sub levy {"),
    ],
)
def test_a_new_definition_goes_with_its_user(suffix, declaration):
    views = [padded(f"a/tax.{suffix}", f"{declaration}\n"), padded(f"z/till.{suffix}", "  pay(levy)\n")]
    assert together(views, *(piece.path for piece in views))


@pytest.mark.parametrize("head", ["def levy():", "class levy:"])
def test_a_definition_whose_body_changes_goes_with_its_user_before_its_test(head):
    before = f"{head}\n{BODY}"
    views = [
        padded("a/tax.py", before.replace("step(8)", "other()"), before),
        padded("z/till.py", "pay(levy())\n"),
        padded("tests/test_tax.py", "assert levy()\n"),
    ]
    assert together(views, "a/tax.py", "z/till.py")


def test_the_order_of_the_files_does_not_matter():
    views = [padded(f"p{n % 3}/m{n}.py", f"def f{n}():\n    f{n * 7 % 20}()\n") for n in range(20)]
    assert pack(views, 900) == pack(views[::-1], 900)


def test_links_cost_no_bin_and_lose_no_item():
    chance = random.Random(1)
    for _ in range(100):
        sizes = [chance.randint(1, chance.choice([20, 110])) for _ in range(chance.randint(2, 30))]
        links = {tuple(chance.sample(range(len(sizes)), 2)): chance.random() for _ in sizes}
        bins = partition(sizes, [links], 100)
        assert sorted(item for items in bins for item in items) == list(range(len(sizes)))
        assert all(len(items) == 1 or sum(sizes[item] for item in items) <= 100 for items in bins)
        assert len(bins) <= len(partition(sizes, [], 100))


def test_a_dry_run_shows_which_files_share_a_shard(tmp_path):
    files = {"a.py": "def levy(): ...\n" + numbered("a", 36), "m.py": numbered("m", 70), "z.py": "levy()\n" * 40}
    local = LocalReview(tmp_path, files)
    with local.server:
        report, text, markdown = (
            local.review("--dry-run", "--format", form, shard_tokens=500) for form in ("json", "text", "markdown")
        )
    assert report.report["shards"] == [["a.py", "z.py"], ["m.py"]]
    for output in (text.out, markdown.out):
        places = [output.index(words) for words in ("shard 1 (2)", "a.py", "z.py", "shard 2 (1)", "m.py")]
        assert places == sorted(places)
