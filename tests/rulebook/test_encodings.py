import pytest

RULES = ".github/review-rules/team.md"


@pytest.mark.parametrize(("encoding", "named"), [("cp1251", True), ("utf-8-sig", False), ("utf-16", False)])
def test_rules_check_says_which_encoding_it_guessed(local, encoding, named):
    shop = local(base={RULES: "- placeholder\n"})
    (shop.repo.root / RULES).write_bytes("- Никогда не записывайте пароли в журнал.\n".encode(encoding))
    run = shop.command("rules", "check")
    assert (run.code, RULES in run.out, "read as cp1251" in run.out) == (0, named, named)
