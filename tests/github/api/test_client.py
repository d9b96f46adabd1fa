import re
import ssl
import time

import pytest
import requests
import responses

from quorum_review.github.api.address import address_of
from quorum_review.github.api.client import Client, GitHubError
from quorum_review.parallel import in_parallel

TOKEN = "a-made-up-token"
API = r"https://api\.github\.com(:443)?"  # PyGithub spells out the port
PULL, COMMENTS, STATUS, TARBALL = "/pulls/1", "/issues/1/comments", "/statuses/abc", "/tarball/abc"
SIGNED = "https://codeload.github.com/o/r/abc?token=signed"


@pytest.fixture
def github():
    """Every reply that a test queues has to be asked for, and the last one for an address is repeated."""
    with responses.RequestsMock() as mock:
        yield mock


@pytest.fixture
def client():
    return Client(address_of("o/r", {"GITHUB_TOKEN": TOKEN}))


def url(path):
    return re.compile(rf"{API}/repos/o/r{path}(\?.*)?$")


def said(status, message, **headers):
    return {"status": status, "json": {"message": message}, "headers": headers}


def until(seconds):
    return {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(int(time.time()) + seconds)}


def failure(call, *args):
    with pytest.raises(GitHubError) as raised:
        call(*args)
    assert TOKEN not in str(raised.value)
    return raised.value


FAULTS = pytest.mark.parametrize(
    "fault",
    [
        {"status": 502, "body": "<html>"},
        {"body": '{"cut'},
        {"body": requests.ConnectionError()},
        {"body": requests.ReadTimeout()},
        said(500, "The rate limit service is down"),
    ],
    ids=["502", "cut short", "refused", "timeout", "500 that speaks of limits"],
)


@FAULTS
def test_reads_and_edits_are_retried(github, client, pauses, fault):
    for method in ("GET", "PATCH"):
        github.add(method, url(PULL), **fault)
        github.add(method, url(PULL), json={"number": 1})
    assert client.get(PULL) == client.edit(PULL, {}) == {"number": 1}
    assert pauses == [1, 1]


@FAULTS
def test_what_may_have_been_created_is_not_sent_again(github, client, fault):
    github.post(url(COMMENTS), **fault)
    assert failure(client.create, COMMENTS, {"body": "x"}).uncertain
    assert len(github.calls) == 1


def test_reads_give_up_with_the_cause(github, client, pauses):
    github.get(url(PULL), **said(503, "Down for repairs"))
    assert "503 to GET /repos/o/r/pulls/1: Down for repairs" in str(failure(client.get, PULL))
    assert pauses == [1, 2, 4]


def test_a_busy_server_is_given_the_time_that_it_asks_for(github, client, pauses):
    github.get(url(PULL), **said(503, "Busy", **{"Retry-After": "20"}))
    github.get(url(PULL), json={})
    assert (client.get(PULL), pauses) == ({}, [20])


@pytest.mark.parametrize(
    ("limit", "wait"),
    [
        (said(403, "Forbidden", **{"Retry-After": "7"}), 7),
        (said(403, "You have exceeded a secondary rate limit"), 5),
        (said(429, ""), 5),
        (said(429, "", **{"Retry-After": "soon"}), 5),
        ({"status": 429, "body": "<html>"}, 5),
        (said(422, "was submitted too quickly"), 5),
    ],
)
def test_rate_limits_are_waited_out(github, client, pauses, limit, wait):
    github.post(url(COMMENTS), **limit)
    github.post(url(COMMENTS), status=201, json={"id": 1})
    assert (client.create(COMMENTS, {"body": "x"}), pauses) == ({"id": 1}, [wait])


def test_the_hourly_limit_is_waited_for_only_if_it_ends_soon(github, client, pauses):
    for seconds in (30, 3000):
        github.get(url(PULL), **said(403, "API rate limit exceeded", **until(seconds)))
    error = failure(client.get, PULL)
    assert (error.status, "run again later" in str(error), pauses) == (429, True, [pytest.approx(30, abs=5)])


def test_a_limit_that_never_lifts_ends_the_wait(github, client, pauses):
    github.get(url(PULL), **said(429, "Slow down"))
    assert (failure(client.get, PULL).status, pauses) == (429, [5, 15, 60, 60])


@pytest.mark.parametrize(
    ("path", "reply", "words"),
    [
        (COMMENTS, said(401, "Bad credentials"), "github_token"),
        (COMMENTS, said(403, "Resource not accessible by integration"), "`pull-requests: write`"),
        (STATUS, said(403, "Resource not accessible by integration"), "`statuses: write`"),
        (COMMENTS, said(404, "Not Found"), "may read this repository"),
        (COMMENTS, said(307, "Moved Permanently", Location="https://api.github.com/repositories/1"), "renamed"),
        (COMMENTS, {"status": 422, "json": {"errors": ["Line could not be resolved"]}}, "Line could not be resolved"),
        (COMMENTS, {"status": 422, "json": {"errors": "Body is too long"}}, "Body is too long"),
        (COMMENTS, {"status": 422, "json": {"errors": [{"field": "body", "code": "missing"}]}}, "body missing"),
    ],
)
def test_a_refusal_names_its_cause_and_is_final(github, client, path, reply, words):
    github.post(url(path), **reply)
    error = failure(client.create, path, {})
    assert words in str(error)
    assert (error.status, error.uncertain, len(github.calls)) == (reply["status"], False, 1)


@pytest.mark.parametrize(
    "first",
    [
        {"errors": [{"type": "RATE_LIMITED", "message": "Slow"}]},
        {"errors": [{"message": "Something went wrong while executing your query"}]},
        {"data": None},
        {"message": "Timed out"},
    ],
)
def test_graphql_faults_come_as_a_200_and_are_retried(github, client, first):
    for reply in (first, {"data": {"repository": {"id": "R"}}}):
        github.post(re.compile(f"{API}/graphql"), json=reply)
    assert client.query("id") == {"id": "R"}


@pytest.mark.parametrize(("kind", "status"), [("FORBIDDEN", 403), ("NOT_FOUND", 404), ("UNPROCESSABLE", 400)])
def test_a_graphql_refusal_is_final(github, client, kind, status):
    github.post(re.compile(f"{API}/graphql"), json={"data": None, "errors": [{"type": kind, "message": "No"}]})
    assert (failure(client.query, "id").status, len(github.calls)) == (status, 1)


def test_pages_are_fetched_until_one_is_not_full(github, client):
    for items in (range(100), range(100, 101)):
        github.get(url(COMMENTS), json=list(items))
    assert list(client.pages(COMMENTS)) == list(range(101))
    assert [call.request.params["page"] for call in github.calls] == ["1", "2"]


def test_a_download_is_retried_and_its_host_never_sees_the_token(github, client):
    github.get(url(TARBALL), **said(429, ""))
    github.get(url(TARBALL), status=302, headers={"Location": SIGNED})
    github.get(SIGNED, status=502)
    github.get(SIGNED, body=b"archive")
    assert b"".join(client.download(TARBALL)) == b"archive"
    sent = {("codeload" in call.request.url, call.request.headers.get("Authorization")) for call in github.calls}
    assert sent == {(False, f"token {TOKEN}"), (True, None)}


def test_a_failed_download_does_not_give_away_its_signed_address(github, client):
    github.get(url(TARBALL), status=302, headers={"Location": SIGNED})
    github.get(SIGNED, body=requests.ConnectionError(SIGNED))
    assert "signed" not in str(failure(list, client.download(TARBALL)))


def test_a_certificate_error_names_the_setting_and_is_not_retried(github, client, pauses):
    rejection = ssl.SSLCertVerificationError()
    rejection.verify_message = "self-signed certificate"
    github.get(url("/.*"), body=requests.exceptions.SSLError(rejection))
    for error in (failure(client.get, PULL), failure(list, client.download(TARBALL))):
        assert re.search("self-signed certificate.*(SSL_CERT_FILE|REQUESTS_CA_BUNDLE)", str(error))
    assert not pauses


def test_the_certificate_setting_serves_requests_and_downloads(github, client, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path))
    github.get(url("/.*"), json={})
    client.get(PULL)
    list(client.download(TARBALL))
    assert [call.request.req_kwargs["verify"] for call in github.calls] == [str(tmp_path)] * 2


def test_threads_get_their_own_replies(serve):
    hub = serve({"a.py": "a = 1\n"})
    client = Client(address_of(hub.name, hub.environment()))
    ids = [hub.pull.add("comments", "someone", "x").id for _ in range(12)]
    assert in_parallel(lambda number: client.get(f"/issues/comments/{number}")["id"], ids) == ids


def test_a_create_is_looked_for_after_every_send_and_waits_as_long_as_it_is_told(github, client, pauses):
    github.post(url(COMMENTS), **said(503, "Busy", **{"Retry-After": "20"}))
    sends_at_each_look = []
    error = failure(client.create_once, COMMENTS, {}, lambda: sends_at_each_look.append(len(github.calls)))
    assert (error.status, sends_at_each_look) == (503, [1, 1, 1, 2, 2, 2, 3, 3, 3])
    assert pauses == [1, 2, 4, 20, 1, 2, 4, 20, 1, 2, 4]
