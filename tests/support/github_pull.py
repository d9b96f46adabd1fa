"""One pull request on the GitHub stand-in: its comments, what people do to them, and the events that follow."""

import difflib
import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

ACTIONS_BOT = "github-actions[bot]"
TIME = "2026-03-01T12:00:00Z"


def account(login):
    return {"login": login, "id": zlib.crc32(login.encode()), "type": "Bot" if login.endswith("[bot]") else "User"}


class Event(NamedTuple):
    name: str
    payload: dict


@dataclass(eq=False)
class Comment:
    """An issue comment, a review or an inline comment. The first of a thread also stands for the thread."""

    id: int
    author: str
    body: str
    commit: str | None = None
    state: str | None = None  # of a review
    path: str | None = None
    line: int | None = None  # at `commit`
    start_line: int | None = None
    side: str | None = None
    review: "Comment | None" = field(default=None, repr=False)
    parent: "Comment | None" = field(default=None, repr=False)
    resolved_by: str | None = None
    reactions: list = field(default_factory=list)  # (login, content)

    def react(self, content, login="maintainer"):
        self.reactions.append((login, content))

    def resolve(self, login="maintainer"):
        self.resolved_by = login


class Pull:
    def __init__(self, hub, number, head, base):
        self.hub, self.number, self.head, self.base = hub, number, head, base
        self.title, self.description, self.author = "Update the shop", None, "author"
        self.state, self.draft, self.merged, self.fork = "open", False, False, False
        self.labels = []
        self.comments, self.reviews, self.inline = [], [], []
        self._line_at = cache(self._follow_line)

    @property
    def url(self):
        return f"{self.hub.url}/{self.hub.name}/pull/{self.number}"

    @property
    def commit(self):
        return self.hub.repo.sha(self.head)

    @property
    def threads(self):
        return [comment for comment in self.inline if not comment.parent]

    @property
    def own_comments(self):
        """The issue comments written with the token."""
        return [comment for comment in self.comments if comment.author == self.hub.viewer]

    def status(self, context="quorum-review"):
        """The latest commit status of this name on the head commit, or an empty one."""
        commit = self.commit
        own = [status for status in self.hub.statuses if (status["sha"], status["context"]) == (commit, context)]
        return own[-1] if own else {"state": None}

    def replies(self, thread):
        return [comment for comment in self.inline if comment.parent is thread]

    def files(self, commit=None):
        entries = self.hub.git.files(self.hub.repo.sha(self.base), commit or self.commit)
        bare = {"patch": None, "additions": 0, "deletions": 0, "changes": 0}
        entries = [entry | bare if entry["filename"] in self.hub.without_patch else entry for entry in entries]
        return [{name: value for name, value in entry.items() if value is not None} for entry in entries]

    def present_line(self, comment):
        """Where the comment's line is at the head commit; None once it is outdated."""
        if comment.line is None or comment.side == "LEFT":
            return comment.line
        return self._line_at(self.commit, comment.commit, comment.path, comment.line)

    def _follow_line(self, head, commit, path, line):
        if commit == head:
            return line
        then, now = (self.hub.git.find(f"{each}:{path}") for each in (commit, head))
        matcher = difflib.SequenceMatcher(None, then.data.split(b"\n"), now.data.split(b"\n") if now else [])
        moves = (new - old for old, new, size in matcher.get_matching_blocks() if old < line <= old + size)
        return next((line + move for move in moves), None)

    def add(self, kind, author, body, **fields):
        """`kind` is "comments", "reviews" or "inline"."""
        getattr(self, kind).append(comment := Comment(next(self.hub.ids), author, body, **fields))
        return comment

    def add_reply(self, thread, author, body):
        place = {name: getattr(thread, name) for name in ("commit", "path", "line", "start_line", "side")}
        return self.add("inline", author, body, parent=thread, **place)

    def event(self, action="opened", *, name="pull_request", sender=None):
        return self._event(name, sender or self.author, action=action, number=self.number, pull_request=self.json())

    def say(self, body, login="maintainer"):
        """Post an issue comment, and return its event."""
        comment = self.comment_json(self.add("comments", login, body))
        return self._event("issue_comment", login, action="created", issue=self.issue_json(), comment=comment)

    def reply(self, thread, body, login="maintainer"):
        """Reply in a review thread, and return the event."""
        fields = {"pull_request": self.json(), "comment": self.comment_json(self.add_reply(thread, login, body))}
        return self._event("pull_request_review_comment", login, action="created", **fields)

    def _event(self, name, sender, **fields):
        return Event(name, {**fields, "sender": account(sender), "repository": self.hub.repository()})

    def _association(self, login):
        return "MEMBER" if login in self.hub.roles else "NONE"

    def _shared_json(self):
        return {
            "id": self.number,
            "number": self.number,
            "title": self.title,
            "body": self.description,
            "state": self.state,
            "draft": self.draft,
            "user": account(self.author),
            "author_association": self._association(self.author),
            "labels": [{"name": name} for name in self.labels],
            "html_url": self.url,
            "created_at": TIME,
            "updated_at": TIME,
        }

    def issue_json(self):
        url = f"{self.hub.repo_url}/issues/{self.number}"
        return {**self._shared_json(), "url": url, "pull_request": {"url": f"{self.hub.repo_url}/pulls/{self.number}"}}

    def json(self):
        files, hub = self.files(), self.hub
        return {
            **self._shared_json(),
            "node_id": f"PR_{self.number}",
            "url": f"{hub.repo_url}/pulls/{self.number}",
            "issue_url": f"{hub.repo_url}/issues/{self.number}",
            "merged": self.merged,
            "merged_at": TIME if self.merged else None,
            "base": {"ref": self.base, "sha": hub.repo.sha(self.base), "repo": hub.repository()},
            "head": {"ref": self.head, "sha": self.commit, "repo": hub.repository(self.author if self.fork else None)},
            "changed_files": len(files),
            **{count: sum(file[count] for file in files) for count in ("additions", "deletions")},
        }

    def comment_json(self, comment):
        contents = [content for _, content in comment.reactions]
        folder, fragment, extra = "issues/comments", "issuecomment-", {}
        if comment.state:
            folder, fragment = f"pulls/{self.number}/reviews", "pullrequestreview-"
            extra = {"state": comment.state, "commit_id": comment.commit, "submitted_at": TIME}
        elif comment.path:
            folder, fragment, extra = "pulls/comments", "discussion_r", self._place_json(comment)
        return {
            "id": comment.id,
            "node_id": f"C_{comment.id}",
            "url": f"{self.hub.repo_url}/{folder}/{comment.id}",
            "html_url": f"{self.url}#{fragment}{comment.id}",
            "pull_request_url": f"{self.hub.repo_url}/pulls/{self.number}",
            "user": account(comment.author),
            "author_association": self._association(comment.author),
            "body": comment.body,
            "created_at": TIME,
            "updated_at": TIME,
            "reactions": {"total_count": len(contents), **{c: contents.count(c) for c in ("+1", "-1", *contents)}},
            **extra,
        }

    def _place_json(self, comment):
        return {
            "path": comment.path,
            "side": comment.side,
            "line": self.present_line(comment),
            "original_line": comment.line,
            "original_start_line": comment.start_line,
            "commit_id": comment.commit,
            "original_commit_id": comment.commit,
            "pull_request_review_id": comment.review and comment.review.id,
            **({"in_reply_to_id": comment.parent.id} if comment.parent else {}),
        }
