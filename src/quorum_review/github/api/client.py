"""Requests to GitHub. Rate limits are waited out and reads are retried; nothing is ever created twice."""

import json
import math
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from tenacity import RetryCallState, Retrying, retry_if_result

from quorum_review import __version__, lazy_sdk
from quorum_review.certificates import certificate_problem, requests_verify
from quorum_review.errors import ServiceError
from quorum_review.github.api.address import Address

if TYPE_CHECKING:
    from github.Requester import Requester

PAGE_SIZE = 100
RETRY_PAUSES = (1.0, 2.0, 4.0)
_LIMIT_PAUSES = (5.0, 15.0, 60.0, 60.0)  # for a rate limit that does not say when it ends
_RESEND_PAUSES = (0.0, 0.0)  # `create_once` has already waited, between its looks
_LONGEST_WAIT = 150.0
_TIMEOUT = 30
_CHUNK_BYTES = 2**16
_USER_AGENT = f"quorum-review/{__version__}"
_GRAPHQL_STATUS = {"FORBIDDEN": 403, "INSUFFICIENT_SCOPES": 403, "NOT_FOUND": 404, "RATE_LIMITED": 429, None: 502}
_ADVICE = {
    307: "The repository has been renamed or moved: use its new name.",
    401: "The token is missing, wrong or expired: set the github_token input or GITHUB_TOKEN.",
    403: "The token needs the permissions `contents: read` and `pull-requests: write`.",
    404: "Check the address, and that the token may read this repository.",
}
_STATUS_ADVICE = "A commit status needs the permission `statuses: write`."


class GitHubError(ServiceError):
    """`status` is 0 when no reply came, and 429 for a rate limit of any kind."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status

    @property
    def uncertain(self) -> bool:
        """Whether GitHub may have carried out the request all the same."""
        return self.status == 0 or self.status >= 500


@dataclass(frozen=True)
class _Reply:
    status: int
    headers: Mapping[str, str]
    body: Any = None
    problem: str = ""


def pause(seconds: float) -> None:
    time.sleep(seconds)


class Client:
    """Paths are relative to the repository. Safe to share between threads."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self._root = f"/repos/{address.repository}"
        # Not through `github.Auth`, which imports every class of the API and a cryptography library.
        self._headers = {"Authorization": f"token {address.token}"} if address.token else {}
        self._idle: SimpleQueue[Requester] = SimpleQueue()

    def get(self, path: str, **parameters: str | int) -> Any:
        return self._request("GET", path, query=parameters).body

    def pages(self, path: str, **parameters: str | int) -> Iterator[Any]:
        """The items of a list, fetched a page at a time as they are used."""
        page = 1
        while len(items := self.get(path, per_page=PAGE_SIZE, page=page, **parameters)) == PAGE_SIZE:
            yield from items
            page += 1
        yield from items

    def create(self, path: str, body: Mapping[str, Any], *, repeatable: bool = False) -> Any:
        return self._request("POST", path, body, pauses=RETRY_PAUSES if repeatable else ()).body

    def create_once(self, path: str, body: Mapping[str, Any], find: Callable[[], Any]) -> Any:
        """GitHub can answer with a 5xx and still create the thing, so `find` looks for it before it is sent again.

        The looks come after 1, 3 and 7 seconds. Only what appears later than that can be doubled.
        """
        request = f"POST {self._root}{path}"

        def send() -> _Reply:
            reply = self._send("POST", self._root + path, {}, body)
            if reply.problem and _error(request, reply).uncertain:
                for wait in RETRY_PAUSES:
                    pause(wait)
                    if found := find():
                        return _Reply(200, {}, found)
            return reply

        return _persist(request, send, _RESEND_PAUSES).body

    def create_if_absent(self, path: str, body: Mapping[str, Any]) -> bool:
        """Returns whether it is new. For what exists only once, such as a reaction, GitHub answers 200 and not 201."""
        return self._request("POST", path, body, pauses=()).status != 200

    def edit(self, path: str, body: Mapping[str, Any]) -> Any:
        return self._request("PATCH", path, body).body

    def graphql(self, document: str, **variables: Any) -> Any:
        """Run a query, or a mutation that does no harm when repeated."""
        with self._requester() as requester:
            url = self.address.graphql_url or requester.graphql_url

        def send() -> _Reply:
            reply = self._send("POST", url, {}, {"query": document, "variables": variables})
            has_data = isinstance(reply.body, dict) and reply.body.get("data")
            return reply if reply.problem or has_data else _Reply(502, reply.headers, problem="the reply has no data")

        return _persist(f"POST {url}", send).body["data"]

    def query(self, selection: str, **variables: str | None) -> Any:
        """Select fields of the repository. Every variable is a string."""
        owner, name = self.address.repository.split("/")
        declared = ", ".join(["$owner: String!, $name: String!", *(f"${key}: String" for key in variables)])
        document = f"query({declared}) {{ repository(owner: $owner, name: $name) {{ {selection} }} }}"
        return self.graphql(document, owner=owner, name=name, **variables)["repository"]

    def download(self, path: str) -> Generator[bytes, None, None]:
        """A reply of any size, in chunks as they arrive. PyGithub would not follow it to the host that serves it."""
        with _persist(f"GET {self._root}{path}", partial(self._open_download, path)).body as response:
            try:
                yield from response.iter_content(_CHUNK_BYTES)
            except OSError as error:
                raise GitHubError(f"The download of {self._root}{path} broke off ({_name_of(error)}).", 0) from None

    def _open_download(self, path: str) -> _Reply:
        import requests

        def authorise(request: requests.PreparedRequest) -> requests.PreparedRequest:
            request.headers.update(self._headers)  # as a function, or `.netrc` would override it
            return request

        url = f"{self.address.api_url}{self._root}{path}"
        try:
            response = requests.get(url, auth=authorise, stream=True, timeout=_TIMEOUT, verify=requests_verify())
            if response.ok:
                return _Reply(response.status_code, {}, response)
            return _read(response.status_code, response.headers, response.text)
        except OSError as error:
            return self._unanswered(error)

    def _request(
        self, method: str, path: str, body: Any = None, query: Any = (), pauses: Sequence[float] = RETRY_PAUSES
    ) -> _Reply:
        url = self._root + path
        return _persist(f"{method} {url}", partial(self._send, method, url, query, body), pauses)

    def _send(self, method: str, url: str, parameters: Mapping[str, Any], body: Any) -> _Reply:
        try:
            with self._requester() as requester:
                status, headers, text = requester.requestJson(method, url, dict(parameters), dict(self._headers), body)
        except (OSError, RuntimeError) as error:  # PyGithub raises the second for a redirect that it will not follow
            return self._unanswered(error)
        return _read(status, headers, text)

    def _unanswered(self, error: Exception) -> _Reply:
        if problem := certificate_problem(error):  # no retry would mend it
            raise GitHubError(f"GitHub could not be reached at {self.address.api_url}: {problem}.", 0) from None
        return _Reply(0, {}, problem=f"{self.address.api_url}: {_name_of(error)}")

    @contextmanager
    def _requester(self) -> Iterator["Requester"]:
        """A requester is not thread-safe, so each is lent to one thread at a time."""
        try:
            requester = self._idle.get_nowait()
        except Empty:
            lazy_sdk.install()
            from github.Requester import Requester

            requester = Requester(
                auth=None,
                base_url=self.address.api_url,
                timeout=_TIMEOUT,
                user_agent=_USER_AGENT,
                per_page=PAGE_SIZE,
                verify=requests_verify(),
                retry=None,
                pool_size=None,
                seconds_between_requests=None,
                seconds_between_writes=None,
            )
        yield requester
        self._idle.put(requester)


def _persist(request: str, send: Callable[[], _Reply], pauses: Sequence[float] = RETRY_PAUSES) -> _Reply:
    """The first good reply. A request that may have taken effect is sent again after each of `pauses`."""
    retries, limits = iter(pauses), iter(_LIMIT_PAUSES)

    def wait(state: RetryCallState) -> float:
        """Endless if the request must not be sent again."""
        error = _error(request, reply := _last_reply(state))
        usual = next(limits, None) if error.status == 429 else next(retries, None) if error.uncertain else None
        return math.inf if usual is None else _stated_wait(reply.headers) or usual

    reply = Retrying(
        retry=retry_if_result(lambda reply: bool(reply.problem)),
        wait=wait,
        stop=lambda state: state.idle_for + state.upcoming_sleep > _LONGEST_WAIT,
        sleep=pause,
        retry_error_callback=_last_reply,
    )(send)
    if reply.problem:
        raise _error(request, reply)
    return reply


def _last_reply(state: RetryCallState) -> Any:
    return state.outcome and state.outcome.result()


def _name_of(error: Exception) -> str:
    """Never the error's own text, which may hold the signed address that GitHub redirected to."""
    return type(error).__name__


def _read(status: int, headers: Mapping[str, str], text: str) -> _Reply:
    try:
        body = json.loads(text)
    except ValueError:
        return _Reply(status if status >= 300 else 502, headers, problem="the reply is not JSON")
    fields = body if isinstance(body, dict) else {}
    listed = fields.get("errors") or []
    errors = [_as_error(error) for error in (listed if isinstance(listed, list) else [listed])]
    if status < 300 and not errors:
        return _Reply(status, headers, body)
    if status < 300:
        status = _GRAPHQL_STATUS.get(errors[0].get("type"), 400)
    messages = [str(part["message"]) for part in (fields, *errors[:3]) if part.get("message")]
    return _Reply(status, headers, problem=": ".join(messages)[:300].rstrip(".") or "no reason given")


def _as_error(error: Any) -> dict[str, Any]:
    """GitHub gives an error as a sentence, as an object with a message, or as a field and a code."""
    if not isinstance(error, dict):
        return {"message": error}
    return {"message": f"{error.get('field', '')} {error.get('code', '')}".strip(), **error}


def _error(request: str, reply: _Reply) -> GitHubError:
    if reply.status == 0:
        return GitHubError(f"GitHub could not be reached for {request} ({reply.problem}).", 0)
    said = f"GitHub answered {reply.status} to {request}: {reply.problem}."
    too_fast = any(words in reply.problem.lower() for words in ("rate limit", "abuse detection", "too quickly"))
    is_refusal = reply.status < 500  # after any other fault, a request that is sent again may take effect twice
    if reply.status == 429 or (is_refusal and too_fast) or (reply.status == 403 and _stated_wait(reply.headers)):
        return GitHubError(f"{said} The rate limit lasts too long to wait for; run again later.", 429)
    advice = _STATUS_ADVICE if reply.status == 403 and "/statuses/" in request else _ADVICE.get(reply.status, "")
    return GitHubError(f"{said} {advice}".strip(), reply.status)


def _stated_wait(headers: Mapping[str, str]) -> float | None:
    try:
        if "retry-after" in headers:
            return max(0.1, float(headers["retry-after"]))
        if headers.get("x-ratelimit-remaining") == "0":
            return max(1.0, float(headers.get("x-ratelimit-reset", "")) - time.time() + 1)
    except ValueError:
        pass
    return None
