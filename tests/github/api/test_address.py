import pytest

from quorum_review.errors import UsageError
from quorum_review.github.api.address import address_of, parse_pull_url


@pytest.mark.parametrize(
    ("url", "api"),
    [
        ("https://github.com/acme/shop/pull/7", "https://api.github.com"),
        ("www.github.com/acme/shop/pull/7/files#diff-1", "https://api.github.com"),
        ("https://git.example.invalid/acme/shop/pull/7?w=1", "https://git.example.invalid/api/v3"),
        ("https://acme.ghe.com/acme/shop/pull/7", "https://api.acme.ghe.com"),
    ],
)
def test_the_api_follows_from_the_url(url, api):
    address, number = parse_pull_url(url, {})
    assert (address.repository, address.api_url, number) == ("acme/shop", api, 7)


@pytest.mark.parametrize("url", ["7", "https://github.com/acme/shop/issues/7", "https://github.com/../x/pull/7"])
def test_other_urls_are_refused(url):
    with pytest.raises(UsageError, match="not a pull request's URL"):
        parse_pull_url(url, {})


def test_a_url_on_another_host_than_the_configured_api_is_refused():
    with pytest.raises(UsageError, match="GITHUB_API_URL"):
        parse_pull_url("https://other.invalid/acme/shop/pull/7", {"GITHUB_API_URL": "https://ghe.invalid/api/v3"})


def test_a_malformed_token_is_refused_without_being_shown():
    with pytest.raises(UsageError, match="token") as caught:
        address_of("acme/shop", {"GITHUB_TOKEN": "first-half\nsecond-half"})
    assert "half" not in str(caught.value)
