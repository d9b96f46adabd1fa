import pytest

from quorum_review.github.comments.slash_command import Arguments, Command, Unknown, parse_arguments, parse_command

GROUPS = ("security", "logic", "tests")
CHANGED = ("src/api/users.py", "db/001.sql", "app/[id]/page.tsx", "docs/my notes.md", "tests/test_users.py")


def arguments(comment):
    return parse_arguments(parse_command(comment).text, GROUPS, CHANGED)


@pytest.mark.parametrize(
    "comment",
    [
        "/review",
        "/REVIEW",
        "\r\n\r\n/Review\r\n",
        " /review ",
        "/review.",
        "/review!!",
        "/review please",
        "/review, please 🙏",
        "/review this PR again, thanks",
        "/review\nhigh time that this was merged",
        "/review. Tests pass now",
        "/review I have fixed both",
        "/review - rebased",
        "/review @octocat",
        "/review\u00a0again",
        "/review fixed",
        "/review **done**",
        "/review fixed in src/api/users.py",
        "/review tests added",
        "/review login mended",
        "/review corrigé",
        "/review исправлено",
        "/review 修正しました。",
        "/review已修复",
        "/review v1.2",
        "/review testé",
        "/review security 已修复",
        "/review _behoben_, danke",
        "/review **users**",
        "/review n/a",
        "/review https://example.test/o/r/commit/1a2b3c4",
        "/review [fixed](../commit/1a2b3c4)",
        "/review <b>fixed</b>",
        "/review shop/cart#12",
        "/review @shop/backend",
        "/review `cart.total()`",
        "/review `order.total` is checked first",
        "/review old/users.py wurde gelöscht",
    ],
)
def test_plain_reviews(comment):
    assert arguments(comment) == Arguments()


@pytest.mark.parametrize(
    "comment",
    [
        "",
        "/reviewer",
        "/review-all",
        "/review/high",
        "/review.py is broken",
        "> /review",
        "```\n/review\n```",
        "`/review`",
        "    /review",
        "\n\t/review",
        "please /review",
        "Thanks!\n/review",
        "<!-- /review -->",
    ],
)
def test_lookalikes_are_no_command(comment):
    assert parse_command(comment) is None


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("/review HIGH", Arguments("high")),
        ("/review **high** _logic_", Arguments("high", ("logic",))),
        ("/review *users*", Arguments(paths=("*users*",))),
        ("/review: max.", Arguments("max")),
        ("/review --effort=low", Arguments("low")),
        ("/review at high effort please, I changed the lock", Arguments("high")),
        ("/review high; rm -rf /", Arguments("high")),
        ("/review Security,logic and tests", Arguments(groups=("security", "logic", "tests"))),
        ("/review security src/api\r\nand more", Arguments(groups=("security",), paths=("src/api",))),
        ("/review `./src/api/users.py`.", Arguments(paths=("src/api/users.py",))),
        ("/review `docs/my notes.md` *.sql tests/", Arguments(paths=("docs/my notes.md", "*.sql", "tests/"))),
        ("/review app/[id]", Arguments(paths=(r"app/\[id\]",))),
    ],
)
def test_arguments(comment, expected):
    assert arguments(comment) == expected


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("/review hgih", Unknown("hgih", "high")),
        ("/review securty src/api please", Unknown("securty", "security")),
        ("/review *.go", Unknown("*.go", None)),
        ("/review --model openai:gpt-6.3-astra now", Unknown("--model", None)),
        ("/review ../../etc/passwd", Unknown("../../etc/passwd", None)),
        ("/review src/untouched.py", Unknown("src/untouched.py", None)),
    ],
)
def test_an_unknown_word_is_named(comment, expected):
    assert arguments(comment) == expected


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("/review help", Command("help")),
        ("/review --help", Command("help")),
        ("/review Help me please!", Command("help")),
        ("/review Decide: Redis or Postgres?\r\n- Redis", Command("decide", "Redis or Postgres?\n- Redis")),
        ("/review deliberate\nIs a retry safe?", Command("deliberate", "Is a retry safe?")),
        ("/review Status please", Command("status")),
        ("/review status is checked above", Command("review", " status is checked above")),
        ("/review `status`", Command("status")),
        ("/review **decide**: `a` or `b`?", Command("decide", "`a` or `b`?")),
        ("/review decide", Command("decide", "")),
        ("/review deliberately left so", Command("review", " deliberately left so")),
        ("/review help() is never called", Command("review", " help() is never called")),
    ],
)
def test_keywords(comment, expected):
    assert parse_command(comment) == expected


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("> Cents are lost\r\n> \r\n> > /review help\r\n\r\n/review status", Command("status")),
        ("\n> One\n\n> Two\n/review it is capped", Command("review", " it is capped")),
        ("> /review", None),
        ("> Try this:\n> /review\n\nThanks, I will.", None),
        ("> Quoted\n\n    /review", None),
    ],
)
def test_a_command_may_follow_a_quotation_but_not_be_in_one(comment, expected):
    assert parse_command(comment) == expected
