"""What a GitHub event asks of the bot."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from quorum_review.errors import UsageError
from quorum_review.github.command import Command, parse_command
from quorum_review.github.markers import find_marker

_PULL_ACTIONS = ("opened", "synchronize", "reopened", "ready_for_review")
_DEPENDABOT = "dependabot[bot]"


@dataclass(frozen=True)
class Comment:
    path: str  # in the API
    author: str
    command: Command
    body: str
    thread: int | None = None  # the comment that opens its review thread, if it is in one


@dataclass(frozen=True)
class Event:
    number: int
    comment: Comment | None = None
    restricted: bool = False  # from a fork or Dependabot, for which GitHub may withhold secrets and write access


@dataclass(frozen=True)
class Skip:
    reason: str


def read_event(environ: Mapping[str, str]) -> Event | Skip:
    for variable in ("GITHUB_EVENT_NAME", "GITHUB_EVENT_PATH", "GITHUB_REPOSITORY"):
        if not environ.get(variable):
            raise UsageError(f"{variable} is not set: `action` runs in GitHub Actions; elsewhere use `review --pr URL`")
    name, path = environ["GITHUB_EVENT_NAME"], environ["GITHUB_EVENT_PATH"]
    try:
        return _interpret(name, json.loads(Path(path).read_bytes()), environ.get("GITHUB_ACTOR", ""))
    except OSError as error:
        raise UsageError(f"cannot read the event from {path}: {error.strerror}") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise UsageError(f"{path} does not hold a {name} event: {error!r}") from error


def _interpret(name: str, payload: Any, actor: str) -> Event | Skip:
    if name in ("pull_request", "pull_request_target"):
        action, pull = payload["action"], payload["pull_request"]
        if action not in _PULL_ACTIONS and not (action == "edited" and "base" in payload.get("changes", {})):
            return Skip(f"A pull request is not reviewed when it is {action}.")
        restricted = _is_restricted(pull, actor, forks=name == "pull_request")
        return _unless_closed(pull, Event(int(pull["number"]), restricted=restricted))
    if name == "issue_comment":
        if not payload["issue"].get("pull_request"):
            return Skip("The comment is on an issue, not on a pull request.")
        return _commented(payload, payload["issue"], "issues", restricted=False)
    if name == "pull_request_review_comment":
        pull = payload["pull_request"]
        return _commented(payload, pull, "pulls", restricted=_is_restricted(pull, actor))
    return Skip(f"There is no pull request to review in a {name} event.")


def _commented(payload: Any, pull: Any, kind: str, *, restricted: bool) -> Event | Skip:
    comment = payload["comment"]
    body, user = comment["body"] or "", comment["user"]
    if payload["action"] != "created":
        return Skip("Only a new comment starts a review.")
    if not user or user.get("type") == "Bot" or user["login"].endswith("[bot]") or find_marker(body):
        return Skip("Comments by bots start nothing.")
    if not (command := parse_command(body)):
        return Skip("The comment does not start with /review.")
    number = int(comment["id"])
    thread = int(comment.get("in_reply_to_id") or number) if kind == "pulls" else None
    asked = Comment(f"/{kind}/comments/{number}", user["login"], command, body, thread)
    return _unless_closed(pull, Event(int(pull["number"]), asked, restricted))


def _unless_closed(pull: Any, event: Event) -> Event | Skip:
    return Skip("The pull request is closed.") if pull.get("state") == "closed" else event


def _is_restricted(pull: Any, actor: str, *, forks: bool = True) -> bool:
    """`pull_request_target` gives a fork's run all that the workflow asks for."""
    head, base = ((pull[end].get("repo") or {}).get("full_name") for end in ("head", "base"))
    return (forks and head != base) or _DEPENDABOT in (actor, (pull.get("user") or {}).get("login"))
