import time

import pytest

from quorum_review.errors import ServiceError
from quorum_review.github.address import address_of
from quorum_review.github.client import Client
from quorum_review.parallel import in_parallel
from support.loopback import HANG_UP, Response

CREATE = "POST /issues/1/comments"


@pytest.fixture
def hub(serve):
    return serve({"a.py": "a = 1\n"})


@pytest.fixture
def client(hub):
    return Client(address_of(hub.name, hub.environment()))


def test_reads_are_retried_after_faults_of_every_kind(hub, client):
    for fault in (Response(502, b"<html>"), HANG_UP, Response(200, b'{"cut')):
        hub.on("GET /pulls/1", lambda _, fault=fault: fault)
    assert client.get("/pulls/1")["number"] == 1


def test_reads_give_up_with_the_cause(hub, client):
    hub.fail("GET /pulls/1", 503, "Down for repairs", times=99)
    with pytest.raises(ServiceError, match=r"503 to GET /repos/acme/shop/pulls/1: Down for repairs"):
        client.get("/pulls/1")
    assert len(hub.requests) == 4


def test_a_create_is_not_retried(hub, client):
    hub.fail(CREATE)
    with pytest.raises(ServiceError):
        client.create("/issues/1/comments", {"body": "x"})
    assert hub.requests == [CREATE]


@pytest.mark.parametrize(
    ("status", "message", "headers", "wait"),
    [
        (403, "Forbidden", {"Retry-After": "7"}, 7),
        (403, "You have exceeded a secondary rate limit", {}, 5),
        (429, "", {}, 5),
        (422, "was submitted too quickly", {}, 5),
    ],
)
def test_rate_limits_are_waited_out(hub, client, pauses, status, message, headers, wait):
    hub.fail(CREATE, status, message, headers=headers)
    client.create("/issues/1/comments", {"body": "x"})
    assert (pauses, len(hub.pull.comments)) == ([wait], 1)


def test_a_graphql_rate_limit_is_waited_out(hub, client):
    hub.on("POST /graphql query", lambda _: Response(200, {"errors": [{"type": "RATE_LIMITED", "message": "Slow"}]}))
    assert client.query("pullRequest(number: 1) { number }") == {"pullRequest": {"number": 1}}


def test_a_long_rate_limit_is_not_waited_for(hub, client, pauses):
    headers = {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(int(time.time()) + 3000)}
    hub.fail("GET /pulls/1", 403, "API rate limit exceeded", headers=headers)
    with pytest.raises(ServiceError, match="run again later"):
        client.get("/pulls/1")
    assert not pauses


def test_a_bad_token_is_named(hub):
    client = Client(address_of(hub.name, hub.environment() | {"GITHUB_TOKEN": "expired-token"}))
    with pytest.raises(ServiceError, match=r"401.*github_token"):
        client.get("/pulls/1")


def test_threads_get_their_own_replies(hub, client):
    ids = [hub.pull.add("comments", "someone", "x").id for _ in range(12)]
    assert in_parallel(lambda number: client.get(f"/issues/comments/{number}")["id"], ids) == ids
