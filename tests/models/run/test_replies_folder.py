import pytest

MODEL = ("--model", "anthropic:claude-haiku-5-5")
OLD = f"replies/{'0' * 32}.json"


def untracked(shop):
    return shop.repo.git("ls-files", "--others", "--exclude-standard").decode().split()


def put(shop, path):
    (shop.repo.root / path).parent.mkdir(exist_ok=True)
    (shop.repo.root / path).write_text("{}")


@pytest.mark.parametrize("keys", [True, False])
def test_it_ignores_its_own_files_and_no_others(local, keys):
    shop = local()
    put(shop, OLD)
    shop.review("--replies", "replies", *MODEL, keys=keys, effort="low")
    put(shop, "replies/mine.json")
    assert untracked(shop) == ["replies/mine.json"]


@pytest.mark.parametrize("base", [{OLD: "{}"}, None])
def test_a_committed_or_shared_folder_is_left_alone(local, base):
    shop = local(base=base)
    if not base:
        put(shop, "replies/mine.txt")
    shop.review("--replies", "replies", effort="low")
    assert untracked(shop) and not (shop.repo.root / "replies/.gitignore").exists()


@pytest.mark.parametrize(
    "command",
    [("review", "--base", "main"), ("eval", "--last", "1"), ("decide", "Which?", "--option", "A", "--option", "B")],
    ids=lambda command: command[0],
)
def test_a_run_says_when_it_can_reuse_nothing_and_what_it_needs(local, command):
    shop = local()

    def said(folder, keys=True):
        run = shop.command(*command, "--replies", folder, "--effort", "low", keys=keys)
        return " ".join((run.out + run.err).split())

    put(shop, OLD)
    assert ["could be reused" in said(folder) for folder in ("replies", "replies", "new")] == [True, False, False]
    assert "--model" in said("replies", keys=False)
