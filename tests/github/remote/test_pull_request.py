from pathlib import Path
from unittest.mock import Mock

import pytest

from quorum_review import job
from quorum_review.errors import ServiceError
from quorum_review.github.remote import pull_request
from quorum_review.github.remote.pull_request import read_pull
from quorum_review.limits import MAX_FILE_BYTES
from support.github_files import TOKEN_OR_NONE
from support.loopback import Response
from support.repos import numbered


def read(hub, **environment):
    return {file.path: file for file in read_pull(hub.pull.url, hub.environment() | environment).change.files}


def test_files_without_a_patch_are_told_apart(serve):
    base = {"old.py": numbered("kept", 9), "gone.png": b"\0old", "edited.png": b"\0a"}
    change = {"old.py": None, "new.py": base["old.py"], "gone.png": None, "edited.png": b"\0b", "empty.py": ""}
    hub = serve(change | {"link": Path("new.py"), "word.txt": "no line end"}, base)
    hub.repo.git("update-index", "--add", "--cacheinfo", f"160000,{'1' * 40},module")
    hub.repo.git("commit", "--quiet", "--message", "Add a submodule")
    files = read(hub)
    assert {path: (file.kind, file.status) for path, file in files.items()} == {
        "new.py": ("text", "renamed"),
        "gone.png": ("binary", "removed"),
        "edited.png": ("binary", "modified"),
        "empty.py": ("text", "added"),
        "link": ("symlink", "added"),
        "word.txt": ("text", "added"),
        "module": ("submodule", "added"),
    }
    assert (files["new.py"].old_path, files["new.py"].hunks, files["empty.py"].hunks) == ("old.py", (), ())
    assert not any(file.unreadable for file in files.values())


def test_a_withheld_patch_is_rebuilt_from_the_merge_base(serve):
    before = numbered("v", 30)
    hub = serve({"big.py": before.replace("= 20", "= 0"), "huge.py": "x" * MAX_FILE_BYTES + "\n"}, {"big.py": before})
    hub.repo.commit_on("main", {"big.py": "first = 1\n" + before})
    hub.without_patch = {"big.py", "huge.py"}
    files = read(hub)
    assert [(line.new, line.text) for line in files["big.py"].lines("+")] == [(20, "v_20 = 0")]
    assert len(files["big.py"].lines("-")) == 1
    assert (files["big.py"].commentable, files["big.py"].unreadable) == (False, None)
    assert "no diff" in files["huge.py"].unreadable


def test_files_past_the_last_page_are_counted(serve, monkeypatch):
    monkeypatch.setattr(pull_request, "_MOST_LISTED", 200)
    hub = serve({f"m{number}.py": "x = 1\n" for number in range(205)})
    change = read_pull(hub.pull.url, hub.environment()).change
    assert (len(change.files), change.unlisted) == (200, 5)


def test_the_files_belong_to_the_pinned_commit(serve):
    hub = serve({"a.py": "a = 1\n"})
    hub.on("GET /pulls/1/files", lambda _: hub.repo.commit({"a.py": "b = 2\na = 1\n"}))
    found = read_pull(hub.pull.url, hub.environment())
    assert (found.header.commit, len(found.change.files[0].lines("+"))) == (hub.pull.commit, 2)


def test_endless_pushes_end_in_an_error(serve):
    hub = serve({"a.py": "a = 1\n"})
    hub.on("GET /pulls/1/files", lambda _: hub.repo.commit(), times=9)
    with pytest.raises(ServiceError, match="kept changing"):
        read(hub)


def test_config_comes_from_the_base_branchs_tip_and_the_diff_from_the_last_push(serve):
    hub = serve({"a.py": "a = 1\n"}, {"config.yml": "broken"})
    first = read_pull(hub.pull.url, hub.environment())
    hub.repo.commit_on("main", {"config.yml": "mended"})
    found = read_pull(hub.pull.url, hub.environment())
    assert found.base.read(["config.yml"]) == {"config.yml": b"mended"}
    assert (found.header, found.change.files) == (first.header, first.change.files)
    assert (found.header.base_branch, found.header.author) == ("main", "author")


@pytest.mark.parametrize("cause", ["merged", "branch deleted"])
def test_with_no_tip_to_trust_config_comes_from_the_last_push(serve, cause):
    hub = serve({"config.yml": "its own"}, {"config.yml": "the base's"})
    read(hub)
    hub.repo.commit_on("main", {"config.yml": "its own"})
    if cause == "merged":
        hub.pull.state = "closed"
    else:
        hub.fail("GET /git/ref/heads/main", 404, "Not Found")
    assert read_pull(hub.pull.url, hub.environment()).base.read(["config.yml"]) == {"config.yml": b"the base's"}


@pytest.mark.parametrize(("counted", "most_listed", "expected"), [(0, 3000, (105, 0)), (3, 100, (100, 1))])
def test_a_count_that_is_too_low_hides_no_file(serve, monkeypatch, counted, most_listed, expected):
    monkeypatch.setattr(pull_request, "_MOST_LISTED", most_listed)
    hub = serve({f"m{number}.py": "x = 1\n" for number in range(105)})
    hub.on("GET /pulls/1", lambda _: Response(200, hub.pull.json() | {"changed_files": counted}), times=2)
    change = read_pull(hub.pull.url, hub.environment()).change
    assert (len(change.files), change.unlisted) == expected


@TOKEN_OR_NONE
def test_other_encodings_are_read_as_text(serve, environment):
    before, after = "# 计算订单的总价\nx = 1  # 旧的数值\n", "# 计算订单的总价\nx = 2  # 新的数值\n"
    base, change = ({f"{name}.py": text.encode(name) for name in ("gbk", "utf-16")} for text in (before, after))
    files = read(serve(change, base), **environment)
    for file in files.values():
        assert [line.text for line in file.hunks[0]] == ["# 计算订单的总价", "x = 1  # 旧的数值", "x = 2  # 新的数值"]
        assert (file.kind, file.unreadable, file.verbatim) == ("text", None, False)
    assert {path: file.commentable for path, file in files.items()} == {"gbk.py": True, "utf-16.py": False}


def test_lines_added_in_a_legacy_code_page_need_no_old_version(serve):
    hub = serve({"a.py": "x = 1\n# déjà payé\n".encode("cp1252")}, {"a.py": "x = 1\n"})
    assert [line.text for line in read(hub)["a.py"].lines("+")] == ["# déjà payé"]
    assert not any("/compare/" in request for request in hub.requests)


def test_bulk_data_and_binary_files_are_never_fetched(serve):
    table = "1,2\n" * 100_000
    change = {"new.csv": table, "old.csv": None, "huge.json": "1" * (MAX_FILE_BYTES + 1), "a.png": b"\0\1"}
    hub, queries = serve(change | {"weights.npy": b"\0\1" + bytes(MAX_FILE_BYTES)}, {"old.csv": "3;4\n" * 100_000}), []
    hub.on("POST /graphql query", lambda request: queries.append(str(request.json)), times=99)
    files = read(hub)
    assert {path for path, file in files.items() if file.oversize} == {"new.csv", "old.csv", "huge.json"}
    assert {path for path, file in files.items() if file.kind == "binary"} == {"a.png", "weights.npy"}
    assert not any(" text " in query and path in query for query in queries for path in files)
    assert not any("/git/blobs/" in request for request in hub.requests)


@pytest.mark.parametrize(
    "wish",
    [
        {".github/review-rules/a.yml": 'paths: ["de/**"]\nrules:\n  - id: formal\n    check: Text is formal.\n'},
        {".gitattributes": "de/** -linguist-generated\n"},
    ],
)
def test_bulk_without_a_patch_is_compared_if_the_team_asks_for_it(serve, wish):
    texts = {"app.strings": '"cart" = "Korb";\n'.encode("utf-16"), "words.csv": "ja,nein\n" * 40_000}
    files = read(serve({f"{folder}/{name}": text for name, text in texts.items() for folder in ("de", "fr")}, wish))
    assert {path for path, file in files.items() if file.hunks} == {"de/app.strings", "de/words.csv"}


def test_a_recording_without_a_patch_is_compared_so_that_secrets_are_found(serve):
    files = read(serve(dict.fromkeys(["cassettes/a.yml", "yarn.lock"], "token: a\n".encode("utf-16"))))
    assert [path for path, file in files.items() if file.hunks] == ["cassettes/a.yml"]


def test_a_flood_of_binary_files_does_not_use_up_the_rate_limit(serve):
    hub = serve({f"{number}.npy": b"\0\1\2%d" % number for number in range(40)} | {"z.ps1": "a\n".encode("utf-16")})
    assert [path for path, file in read(hub).items() if file.kind == "text"] == ["z.ps1"]
    assert len(hub.requests) < 30


def test_many_utf16_files_of_an_unknown_kind_are_all_read(serve):
    files = read(serve({f"{number}.reg": f"key = {number}\n".encode("utf-16") for number in range(22)}))
    assert [len(file.lines("+")) for file in files.values()] == [1] * 22


def test_the_action_loads_the_rules_once_though_bulk_needs_them_early(shop, monkeypatch):
    load = Mock(wraps=job.load_rulebook)
    for module in (job, pull_request):
        monkeypatch.setattr(module, "load_rulebook", load)
    bot = shop(change={"yarn.lock": "a\n".encode("utf-16")})
    assert (bot.open(keys=False).code, load.call_count) == (0, 1)
