import pytest

from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.rule import Pattern, Rulebook
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.local import patch_change
from quorum_review.scope.lookup.callers import find_callers
from quorum_review.scope.lookup.requests import Lookup
from support.changes import repository, rule, view
from support.repos import numbered

SECRET = rule("security/token", pattern=Pattern(regex=r"tok_\w{8}", secret=True))
FILES = {
    "shop/tax.py": "def tax(amount):\n    key = 'tok_12345678'\n    return amount // 5\n",
    "shop/cart.py": "from shop.tax import tax\n# tax is added last\ntotal = tax(10)\nsyntax = 1\n",
    "web/cart.js": "tax(1)\n",
    "vendor/other.py": "tax(2)\n",
    ".env": "tax=hunter22\n",
    "long.py": numbered("v", 3000),
}
LOOKUP = Lookup(repository(FILES), Rulebook((), (SECRET,)))


def test_a_symbol_gives_its_definition_and_callers_with_secrets_masked():
    text = LOOKUP.read(["shop.tax()"])
    assert "3  |    return amount // 5" in text
    assert "3  |total = tax(10)" in text
    assert not any(word in text for word in ("tok_", "hunter22", "vendor"))


@pytest.mark.parametrize("need", [".env", "./.env", ".env:1", "../outside.py", "/etc/passwd", "missing", ""])
def test_what_may_not_be_read(need):
    assert "|" not in LOOKUP.read([need])


def test_answers_are_bounded():
    assert len(LOOKUP.read(["long.py"])) < 20_200
    assert "2500  |v_2500" in LOOKUP.read(["long.py:2500"])
    assert LOOKUP.read([f"long.py:{line}-{line}" for line in range(1, 50)]).count("###") == 4


def test_holds():
    assert LOOKUP.holds("shop/cart.py", "total = tax( 10 )")
    assert not LOOKUP.holds("shop/cart.py", "total = 0")
    assert not LOOKUP.holds(".env", "hunter22")


def callers(after):
    found = find_callers([view(FILES["shop/tax.py"], after, "shop/tax.py")], repository(FILES | {"shop/tax.py": after}))
    return [(caller.path, caller.line, caller.changed_line.kind) for caller in found.get("shop/tax.py", ())]


def test_callers_of_an_altered_or_removed_signature():
    altered = FILES["shop/tax.py"].replace("(amount)", "(amount, rate)")
    assert callers(altered) == [("shop/cart.py", 1, "+"), ("shop/cart.py", 3, "+")]
    assert callers(None) == [("shop/cart.py", 1, "-"), ("shop/cart.py", 3, "-")]


def test_an_edit_to_a_body_needs_no_callers():
    assert callers(FILES["shop/tax.py"].replace("// 5", "// 4")) == []


def test_a_much_used_namesake_does_not_crowd_out_the_caller():
    altered = FILES["shop/tax.py"].replace("(amount)", "(amount, rate)")
    head = repository({**FILES, "shop/tax.py": altered, "shop/bills.py": "def tax(): ...\n" + "tax()\n" * 10})
    found = find_callers([view(FILES["shop/tax.py"], altered, "shop/tax.py")], head)["shop/tax.py"]
    assert len(found) == 6
    assert ("shop/cart.py", 3) in [(caller.path, caller.line) for caller in found]


@pytest.mark.parametrize(
    ("path", "before"),
    [
        ("a.py", "class A:\n    def tax(s, old): ...\nclass B:\n    def tax(s, old): ...\n"),
        ("a.py", "class tax:\n    class Meta: ...\n    def __init__(s, old): ...\n"),
        ("a.js", "exports.tax = function (old) {}\n"),
        ("a.js", "class A {\n  tax = (old) => {}\n}\n"),
        ("a.java", "interface A {\n  void tax(int a,\n    int old);\n}\n"),
        ("a.lua", "function M.tax(old)\n  return 1\nend\n"),
    ],
)
def test_the_ways_a_signature_is_declared(path, before):
    found = find_callers([view(before, before.replace("old", "other", 1), path)], repository({f"b{path}": "tax(1)\n"}))
    assert [caller.path for caller in found[path]] == [f"b{path}"]


def test_a_file_name_is_not_taken_for_a_symbol():
    lookup = Lookup(repository({"a/util.py": "py = 1\n", "b/util.py": ""}), Rulebook((), ()))
    assert "no such file" in lookup.read(["gone.py"])
    assert "a/util.py, b/util.py" in lookup.read(["util.py"])


def looked_up(files, *needs):
    return Lookup(repository(files), Rulebook((), (SECRET,))).read(needs, 8)


def test_a_search_finds_literal_text_in_any_file_but_no_key_file_or_secret():
    files = FILES | {"go.work": "use ./tax(\n", "locale/de.po": 'msgid "tax("\n'}
    text = looked_up(files, "search:tax(", "search:hunter22", "search:tok_12345678")
    assert all(f"### {path}" in text for path in ("go.work", "locale/de.po", "web/cart.js", "vendor/other.py"))
    assert (text.count("0 matching lines"), ".env" in text, "'tok_" in text) == (2, False, False)


def test_a_search_with_many_matches_says_how_to_see_the_rest():
    files = {f"p{n:02}/m.py": "charge()\n" * 5 for n in range(50)}
    text = looked_up(files, "search:charge(")
    assert "More is in 50 files: p00/m.py" in text and "`search:charge( in:PATH`" in text
    assert looked_up(files, "search:charge( in:p49/").count("|charge()") == 5


def test_a_cut_answer_names_the_range_that_reads_on():
    seen, need = "", "long.py"
    for _ in range(5):
        seen += (text := LOOKUP.read([need]))
        need = text.rpartition("Ask for `")[2].partition("`")[0]
    assert all(f"|v_{number} " in seen for number in range(1, 3001))


def test_long_answers_share_a_round_and_short_ones_stay_whole():
    text = looked_up(FILES, *(f"long.py:{first}-3000" for first in range(1, 8)), "shop/tax.py")
    assert len(text) < 58_000 and "return amount // 5" in text and text.count("Cut here") == 7


@pytest.mark.parametrize(
    ("path", "definition"),
    [
        ("a.py", "class Order(\n    Base,\n):\n    first: int\n\n    last: int"),
        ("a.py", "Order = {\n    'first': 1,\n    'last': 2,\n}"),
        ("a.ts", "export type Order =\n  | 'first'\n  | 'last'"),
        ("a.ts", "export const Order = z.object({\n  first: z.number(),\n  last: z.number(),\n})"),
        ("a.go", "type Order struct {\n\tfirst int\n\tlast int\n}"),
        ("a.rs", "pub(crate) enum Order {\n    first,\n    last,\n}"),
        ("a.cs", "public sealed class Order\n{\n    int first;\n    int last;\n}"),
        ("a.h", "typedef struct {\n    int first;\n    int last;\n} Order;"),
        ("a.prisma", "model Order {\n  first Int\n  last Int\n}"),
        ("a.proto", "message Order {\n  int32 first = 1;\n  int32 last = 2;\n}"),
        ("a.sql", 'CREATE TABLE IF NOT EXISTS "Order" (\n  first INT,\n  last INT\n);'),
    ],
)
def test_types_constants_and_schema_models_are_shown_whole_among_many_uses(path, definition):
    padded = definition.replace("first", "first" + "\n    filler" * 20)
    users = {f"a/use{n}.py": "from shop import Order\n" for n in range(80)}
    text = looked_up({**users, f"z/{path}": f"{padded}\nunrelated = 1\n"}, "Order")
    first_excerpt = text.split("###")[1]
    assert all(word in first_excerpt for word in (path, "first", "last")) and "unrelated" not in first_excerpt


def test_a_file_with_an_unusual_name_is_not_taken_for_a_name():
    files = {"main.go": "// go\nwork()\n", "Makefile": "all:\n"}
    assert "no such file" in looked_up(files, "go.work")
    assert "|use ." in looked_up(files | {"go.work": "use .\n"}, "go.work")
    assert "|all:" in looked_up(files, "Makefile")


def test_a_folder_is_listed_and_a_missing_file_gets_a_hint():
    assert "cart.py, tax.py" in LOOKUP.read(["shop/"])
    assert "web/cart.js" in LOOKUP.read(["web/cart.ts"])


def test_a_quote_is_located():
    place = LOOKUP.locate("cart.py", "last total = tax(10)")
    assert (place.path, place.line, place.end_line) == ("shop/cart.py", 2, 3)


@pytest.mark.parametrize("place", ["*.py", "shop/**/*.py", "/shop", ".", "`shop/`", "shop/*", "cart.py"])
def test_the_ways_to_limit_a_search(place):
    assert "|total = tax(10)" in looked_up(FILES, f"search:tax(10) in:{place}")


@pytest.mark.parametrize("place", [".env", "nowhere/", "*.rs", "*\\"])
def test_a_search_of_nothing_does_not_say_that_nothing_matched(place):
    assert "Nothing was searched" in looked_up(FILES, f"search:tax in:{place}")


@pytest.mark.parametrize("need", ["search:hunter22", "hunter22", "Cart.total", "syntax_error"])
def test_finding_nothing_says_what_was_not_searched(need):
    assert "ignored files" in looked_up(FILES, need)


@pytest.mark.parametrize("used", ["", "var o Order\n"])
def test_a_name_that_only_generated_code_defines_is_found(used):
    text = looked_up({"api/order.pb.go": "type Order struct {\n\tCents int\n}\n", "main.go": used}, "Order")
    assert "Cents int" in text


def test_a_name_that_is_only_on_a_long_line_is_not_called_absent():
    assert "rare_name" in looked_up({"a.py": f"names = [{'x, ' * 200}rare_name]\n"}, "rare_name").partition("###")[2]


@pytest.mark.parametrize("around", [MemoryRepository(), repository({"unrelated.py": ""})])
@pytest.mark.parametrize("need", ["shop/tax.py", "a.py", "tax", "search:tax(", "search:tax( in:shop/"])
def test_a_patch_without_its_tree_proves_nothing_absent(around, need):
    patch = parse_patch(b"--- a/a.py\n+++ b/a.py\n@@ -5 +5 @@\n-x = 1\n+x = 2\n", "a.patch")
    text = Lookup(patch_change(patch, around).head, Rulebook((), ())).read([need])
    assert "a part of the repository" in text or "Nothing was searched" in text
