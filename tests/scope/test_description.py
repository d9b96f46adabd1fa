import pytest

from quorum_review.scope.description import closed_issues, without_hidden


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("<!-- a\r\nb -->\r\n\r\nWhy<!-- c --> so.", "Why so."),
        ("Drop `<!-- x -->` and\n```\n<!-- y -->\n```", "Drop `<!-- x -->` and\n```\n<!-- y -->\n```"),
        ("<!-- use ` here -->Why `a`", "Why `a`"),
        ("Why\n<!-- never closed\nhidden", "Why"),
        ("A stray <!-- is shown", "A stray <!-- is shown"),
    ],
)
def test_hidden_comments_go(written, shown):
    assert without_hidden(written) == shown


@pytest.mark.parametrize(
    ("description", "numbers"),
    [
        ("Fixes #7, closes: #8 and RESOLVED Acme/Shop#9. Fix #7", [7, 8, 9]),
        ("**Closes:** https://github.com/acme/shop/issues/3, fixes GH-4", [3, 4]),
        ("Fixes [the crash](https://github.com/acme/shop/issues/3)", [3]),
        ("Fixes #7 and #8. See #9. Prefixes #10. Fixes #11a", [7]),
        ("Fixes other/shop#7, fixes https://github.com/acme/shop2/issues/8", []),
        ("<!-- Fixes #1 -->`fixes #2`\n```\nfixes #3\n```\nFixes\n#4", []),
    ],
)
def test_only_closing_keywords_of_this_repository_count(description, numbers):
    assert closed_issues(description, "acme/shop", "https://github.com") == numbers
