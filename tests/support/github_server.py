"""A strict stand-in for GitHub, serving one real git repository as `acme/shop`.

    with GitHubServer(repo_with_change(tmp_path / "repo", {"app.py": "x = 1\\n"})) as hub:
        hub.fail("POST /pulls/1/reviews", 502, after=True)
        run = run_action(hub, hub.pull.event("opened"))
        assert len(hub.pull.threads) == 1

A commit on `topic` is a push to pull request 1. What people do on it is in `github_pull.Pull`.
"""

import itertools
import re
import threading
from dataclasses import dataclass

from support import github_graphql, github_rest
from support.git_objects import GitObjects
from support.github_pull import ACTIONS_BOT, Pull, account
from support.github_rest import refusal
from support.loopback import Loopback, Response

TOKEN = "stand-in-github-token"


@dataclass
class _Hook:
    pattern: str
    act: object
    after: bool
    times: float


class GitHubServer:
    def __init__(self, repo, *, name="acme/shop", viewer=ACTIONS_BOT, enterprise=False, token=TOKEN):
        self.repo, self.name, self.token = repo, name, token
        self.viewer = viewer  # who owns the token: "some-app[bot]" for an App, a plain login for a personal token
        self.read_only = False
        self.may_resolve = False  # whether the token has `contents: write`
        self.may_set_status = True  # whether it has `statuses: write`
        self.statuses = []  # oldest first, each with sha, state, context, description and target_url
        self.roles = {"maintainer": "write", "visitor": "read"}  # anyone else gets a 404
        self.without_patch = set()  # paths whose diff counts as too large to list
        self.tree_limit = 100_000
        self.requests = []  # such as "GET /pulls/1/files", "POST /graphql query" and "POST /graphql mutation"
        self.rejected = []  # the reason for each 422
        self.unserved = []  # requests that this stand-in has no answer to, and invalid GraphQL
        self.git = GitObjects(repo)
        self.ids = itertools.count(3_000_000_001)  # past 32 bits, as GitHub's are
        self.pulls = {}
        self._hooks = []
        self._lock = threading.RLock()
        self._http = Loopback(self._respond)
        self.url = self._http.url
        self.api_url = self.url + ("/api/v3" if enterprise else "")
        self.graphql_url = self.url + ("/api/graphql" if enterprise else "/graphql")
        self.repo_url = f"{self.api_url}/repos/{name}"
        self.pull = self.open_pull()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._http.close()
        self.git.close()

    def open_pull(self, head="topic", base="main"):
        number = len(self.pulls) + 1
        self.pulls[number] = Pull(self, number, head, base)
        return self.pulls[number]

    def environment(self):
        return {
            "GITHUB_SERVER_URL": self.url,
            "GITHUB_API_URL": self.api_url,
            "GITHUB_GRAPHQL_URL": self.graphql_url,
            "GITHUB_REPOSITORY": self.name,
            "GITHUB_TOKEN": self.token,
        }

    def repository(self, owner=None):
        own, name = self.name.split("/")
        full_name = f"{owner or own}/{name}"
        return {
            "id": account(full_name)["id"],
            "name": name,
            "full_name": full_name,
            "owner": account(owner or own),
            "fork": full_name != self.name,
            "private": False,
            "default_branch": "main",
            "url": f"{self.api_url}/repos/{full_name}",
            "html_url": f"{self.url}/{full_name}",
        }

    def on(self, pattern, act, *, after=False, times=1):
        """Call `act(request)` before, or after, a request whose entry in `requests` matches the whole pattern.

        A `Response` that it returns, `HANG_UP` included, is sent in place of the real one.
        """
        self._hooks.append(_Hook(pattern, act, after, times))

    def fail(self, pattern, status=502, message="Server Error", *, headers=None, after=False, times=1):
        """With `after`, the request takes effect although its sender hears that it failed."""
        self.on(pattern, lambda _: Response(status, {"message": message}, headers or {}), after=after, times=times)

    def clear_hooks(self):
        self._hooks.clear()

    def _respond(self, request):
        url = self.url + request.path
        if url == self.graphql_url:
            route = "/graphql " + ("mutation" if re.match(r"\s*mutation", request.json.get("query", "")) else "query")
        else:
            route = url.removeprefix(self.repo_url) if url.startswith(self.repo_url) else url.removeprefix(self.api_url)
        entry = f"{request.method} {route}"
        with self._lock:
            self.requests.append(entry)
            if early := self._run_hooks(entry, request, after=False):
                return early
            response = self._serve(request, url, route)
            return self._run_hooks(entry, request, after=True) or response

    def _run_hooks(self, entry, request, *, after):
        for hook in self._hooks:
            if hook.after == after and hook.times > 0 and re.fullmatch(hook.pattern, entry):
                hook.times -= 1
                if isinstance(response := hook.act(request), Response):
                    return response
        return None

    def _serve(self, request, url, route):
        token = request.headers.get("authorization", "").rpartition(" ")[2]
        if token != self.token and (token or request.method != "GET"):
            return refusal(401, "Bad credentials" if token else "Requires authentication")
        if url == self.graphql_url:
            return Response(200, github_graphql.run(self, request.json))
        is_user = url == f"{self.api_url}/user"
        if (is_user and self.viewer.endswith("[bot]")) or (self.read_only and request.method != "GET"):
            return refusal(403, "Resource not accessible by integration")
        if is_user:
            return Response(200, account(self.viewer))
        if not f"{url}/".startswith(f"{self.repo_url}/"):
            return refusal(404, "Not Found")
        return github_rest.serve(self, request, route)
