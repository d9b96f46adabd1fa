import pytest

from quorum_review.rulebook.rule import Pattern, Rulebook
from quorum_review.scope.lookup import Lookup
from quorum_review.scope.symbols import find_callers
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
    assert len(LOOKUP.read(["long.py"])) < 10_100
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
