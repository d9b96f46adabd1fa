"""What a GitHub event asks of the bot."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from quorum_review.errors import UsageError
from quorum_review.github.comments.markers import find_marker
from quorum_review.github.comments.slash_command import Command, parse_command

_MANUAL = ("workflow_dispatch", "repository_dispatch")
_LONGEST_NAME = 60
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
    asked: bool = False  # a person asked for this run, so drafts and skipped pull requests do not wait
    name: str = ""  # the `name` input


@dataclass(frozen=True)
class Queued:
    """A merge queue wants a status on the commit that it has made."""

    commit: str
    base_commit: str
    name: str = ""


@dataclass(frozen=True)
class Skip:
    reason: str


def read_event(environ: Mapping[str, str]) -> Event | Queued | Skip:
    for variable in ("GITHUB_EVENT_NAME", "GITHUB_EVENT_PATH", "GITHUB_REPOSITORY"):
        if not environ.get(variable):
            raise UsageError(f"{variable} is not set: `action` runs in GitHub Actions; elsewhere use `review --pr URL`")
    name, path = environ["GITHUB_EVENT_NAME"], environ["GITHUB_EVENT_PATH"]
    try:
        event = _interpret(name, json.loads(Path(path).read_bytes()), environ)
    except OSError as error:
        raise UsageError(f"cannot read the event from {path}: {error.strerror}") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise UsageError(f"{path} does not hold a {name} event: {error!r}") from error
    return event if isinstance(event, Skip) else replace(event, name=_job_name(environ))


def _job_name(environ: Mapping[str, str]) -> str:
    name = environ.get("INPUT_NAME", "").strip()
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise UsageError(f"the name input must be one line of at most {_LONGEST_NAME} characters")
    return name


def _pull_number(environ: Mapping[str, str]) -> int | None:
    typed = environ.get("INPUT_PR_NUMBER", "").strip()
    if typed and not re.fullmatch(r"#?[1-9][0-9]{0,8}", typed):
        raise UsageError(f"the pr_number input is {typed!r}; it must be the number of a pull request, such as 12")
    return int(typed.removeprefix("#")) if typed else None


def _interpret(name: str, payload: Any, environ: Mapping[str, str]) -> Event | Queued | Skip:
    actor = environ.get("GITHUB_ACTOR", "")
    if name in ("pull_request", "pull_request_target"):
        # Every action counts, or a run for a label or a new title would pass a pull request that has open findings.
        pull = payload["pull_request"]
        if "closed" in (payload["action"], pull.get("state")):
            return Skip("The pull request is closed.")
        restricted = _is_restricted(pull, actor, forks=name == "pull_request")
        return Event(int(pull["number"]), restricted=restricted)
    if name == "issue_comment":
        if not payload["issue"].get("pull_request"):
            return Skip("The comment is on an issue, not on a pull request.")
        return _commented(payload, payload["issue"], "issues", restricted=False)
    if name == "pull_request_review_comment":
        pull = payload["pull_request"]
        return _commented(payload, pull, "pulls", restricted=_is_restricted(pull, actor))
    if name == "merge_group":
        group = payload["merge_group"]
        return Queued(group["head_sha"], group.get("base_sha") or group["head_sha"])
    if number := _pull_number(environ):
        return Event(number, asked=name in _MANUAL)
    return Skip(f"There is no pull request to review in a {name} event. Name one with the pr_number input.")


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
    said = Comment(f"/{kind}/comments/{number}", user["login"], command, body, thread)
    return Event(int(pull["number"]), said, restricted, asked=True)


def _is_restricted(pull: Any, actor: str, *, forks: bool = True) -> bool:
    """`pull_request_target` gives a fork's run all that the workflow asks for."""
    head, base = ((pull[end].get("repo") or {}).get("full_name") for end in ("head", "base"))
    return (forks and head != base) or _DEPENDABOT in (actor, (pull.get("user") or {}).get("login"))
