"""The look-up `before:PATH`."""

from dataclasses import replace

import pytest

from quorum_review.github.remote.pull_request import read_pull
from quorum_review.repository import MemoryRepository, Without
from quorum_review.rulebook.rule import Pattern, Rulebook
from quorum_review.scope.diff import parse_patch
from quorum_review.scope.local import commit_change, patch_change
from quorum_review.scope.lookup.requests import Lookup
from quorum_review.scope.view.secrets import hide_secrets
from support.changes import repository, rule
from support.repos import numbered
from support.shop import CART, PATH, PRICE

RULEBOOK = Rulebook((), (rule("security/token", pattern=Pattern(regex=r"tok_\w{8}", secret=True)),))
BASE = {
    "gone.py": numbered("gone", 40) + "key = 'tok_12345678'\n",
    "lib/old.py": numbered("moved", 40),
    "edited.py": numbered("edited", 40),
    "same.py": numbered("same", 3),
    ".env": numbered("HIDDEN", 9),
    "private/a.py": "hidden = 1\n",
}
CHANGE = {
    **dict.fromkeys(["gone.py", "lib/old.py", ".env", "private/a.py"]),
    "lib/new.py": BASE["lib/old.py"].replace("moved_2 = 2\n", ""),
    "edited.py": "first = 0\n" + BASE["edited.py"].replace("= 20", "= 0"),
    "settings.txt": BASE[".env"],
    "added.py": "added = 1\n",
}


def lookup_in(change):
    masked = hide_secrets(replace(change, head=Without(change.head, ("private/",))), RULEBOOK)
    return Lookup.around(masked, RULEBOOK, ("private/",), ())


def test_every_source_of_a_change_gives_the_files_as_they_were(serve):
    hub = serve(CHANGE, BASE)
    local = commit_change(hub.repo.root, "main", "topic")
    patch = parse_patch(hub.repo.git("diff", "-M", "main", "topic"), "patch")
    for change in (local, patch_change(patch, repository(BASE)), read_pull(hub.pull.url, hub.environment()).change):
        lookup = lookup_in(change)
        assert "40  |gone_40 = 40\n41  |key = '[secret]'" in lookup.read(["before:gone.py"])
        assert lookup.read(["before:edited.py:20-20"]).endswith("before:edited.py (40 lines)\n20  |edited_20 = 20")
        assert "3  |same_3" in lookup.read(["before:same.py"])
        for name in ("lib/old.py", "lib/new.py", "old.py"):
            assert "2  |moved_2 = 2" in lookup.read([f"before:{name}"])
            place = lookup.locate(name, "moved_2 = 2")
            assert (place.path, place.line, place.side) == ("lib/old.py", 2, "LEFT")
        sides = [lookup.locate(path, "edited_30 = 30") for path in ("edited.py", "before:edited.py")]
        assert [(place.side, place.line) for place in sides] == [("RIGHT", 31), ("LEFT", 30)]
        assert "before:gone.py" in lookup.read(["gone.py"])
        for name in (".env", "settings.txt", "private/a.py", "added.py", "missing.py", "hidden", "HIDDEN_1"):
            assert "|" not in lookup.read([f"before:{name}"]), name
        assert not lookup.holds(".env", "HIDDEN_1") and not lookup.holds("private/a.py", "hidden = 1")


@pytest.mark.parametrize(("path", "answer"), [("gone.py", "1  |a = 1"), ("edited.py", "is not known")])
def test_a_patch_alone_gives_only_what_it_holds_whole(path, answer):
    removed = b"--- a/gone.py\n+++ /dev/null\n@@ -1 +0,0 @@\n-a = 1\n"
    patch = parse_patch(removed + b"--- a/edited.py\n+++ b/edited.py\n@@ -9 +9 @@\n-b = 1\n+b = 2\n", "patch")
    assert answer in lookup_in(patch_change(patch, MemoryRepository())).read([f"before:{path}"])


def test_cited_old_code_is_linked_on_the_old_side_and_shown_to_verifiers(shop):
    change = {PATH: CART, "lib/old.py": None, "lib/new.py": CHANGE["lib/new.py"]}
    bot = shop(PRICE, change=change, base={"lib/old.py": BASE["lib/old.py"]}, config="effort: medium\n")
    finding = vars(PRICE) | {"path": PATH, "outside": [{"path": "before:lib/new.py", "quote": "moved_30 = 30"}]}
    bot.replies["worker"] = lambda call: {"findings": []}
    bot.replies["investigator"] = lambda call: {"findings": [finding]}
    bot.replies["editor"] = lambda call: {"groups": [{"members": [1], "act": 80}]}
    bot.open()
    assert f"/blob/{bot.hub.repo.sha('main')}/lib/old.py#L30" in bot.pull.threads[0].body
    assert any("It cites: lib/old.py:30 (removed code)" in text and "31  |moved_31" in text for text in bot.prompts)
    (kept,) = bot.push({"other.py": "fresh = 1\n"}).report["findings"]
    assert [(place["path"], place["line"]) for place in kept["outside"]] == [("lib/old.py", 30)]
