"""The GraphQL side of the GitHub stand-in. Queries are validated against a subset of GitHub's schema."""

import posixpath
from functools import cache

from graphql import GraphQLError, build_schema, execute_sync, parse, validate

from support.github_pull import TIME, account
from support.github_rest import REACTIONS

_CONTENTS = dict(
    zip(REACTIONS, ("THUMBS_UP", "THUMBS_DOWN", "LAUGH", "CONFUSED", "HEART", "HOORAY", "ROCKET", "EYES"), strict=True)
)
_TEXT_LIMIT = 512_000
_SCHEMA = """
scalar BigInt
scalar GitObjectID
enum ReactionContent { CONTENTS }
enum DiffSide { LEFT RIGHT }
enum PullRequestState { OPEN CLOSED MERGED }

type Query { viewer: User!  repository(owner: String!, name: String!): Repository }
type Mutation {
  resolveReviewThread(input: ResolveReviewThreadInput!): ThreadPayload
  unresolveReviewThread(input: UnresolveReviewThreadInput!): ThreadPayload
}
input ResolveReviewThreadInput { threadId: ID! }
input UnresolveReviewThreadInput { threadId: ID! }
type ThreadPayload { clientMutationId: String  thread: PullRequestReviewThread }

type Repository { pullRequest(number: Int!): PullRequest  object(oid: GitObjectID, expression: String): GitObject }
interface GitObject { oid: GitObjectID! }
type Commit implements GitObject { oid: GitObjectID! }
type Tree implements GitObject { oid: GitObjectID!  entries: [TreeEntry!] }
type TreeEntry { oid: GitObjectID!  name: String!  path: String  type: String!  mode: Int!  object: GitObject }
type Blob implements GitObject {
  oid: GitObjectID!  byteSize: Int!  isBinary: Boolean  isTruncated: Boolean!  text: String
}

type PullRequest {
  id: ID!  number: Int!  state: PullRequestState!  isDraft: Boolean!  baseRefOid: GitObjectID!  headRefOid: GitObjectID!
  comments(PAGING): IssueCommentConnection!
  reviews(PAGING): PullRequestReviewConnection
  reviewThreads(PAGING): PullRequestReviewThreadConnection!
}
type PullRequestReviewThread {
  id: ID!  path: String!  line: Int  startLine: Int  originalLine: Int  diffSide: DiffSide!
  isOutdated: Boolean!  isResolved: Boolean!  resolvedBy: User  viewerCanResolve: Boolean!
  comments(PAGING): PullRequestReviewCommentConnection!
}
type IssueComment { SAID }
type PullRequestReview { SAID  state: String!  commit: Commit }
type PullRequestReviewComment {
  SAID  path: String!  line: Int  originalLine: Int  originalCommit: Commit  diffHunk: String!
}

interface Actor { login: String! }
type Bot implements Actor { login: String! }
type User implements Actor { login: String! }
type Reaction { content: ReactionContent!  user: User }
type ReactionGroup { content: ReactionContent!  reactors: ReactorConnection! }
type ReactorConnection { totalCount: Int! }
type PageInfo { hasNextPage: Boolean!  endCursor: String }
"""
_SAID = """
  id: ID!  fullDatabaseId: BigInt  url: String!  body: String!  createdAt: String!
  author: Actor  authorAssociation: String!  viewerDidAuthor: Boolean!
  reactionGroups: [ReactionGroup!]  reactions(PAGING, content: ReactionContent): ReactionConnection!
"""
_LISTED = ("IssueComment", "PullRequestReview", "PullRequestReviewComment", "PullRequestReviewThread", "Reaction")


@cache
def _schema():
    lists = [f"type {name}Connection {{ totalCount: Int! pageInfo: PageInfo! nodes: [{name}] }}" for name in _LISTED]
    text = _SCHEMA.replace("SAID", _SAID).replace("CONTENTS", " ".join(_CONTENTS.values()))
    return build_schema("\n".join([text.replace("PAGING", "first: Int, after: String, last: Int"), *lists]))


@cache
def _checked(query):
    try:
        document = parse(query)
    except GraphQLError as error:
        return None, [error]
    return document, validate(_schema(), document)


def run(hub, sent):
    document, errors = _checked(sent.get("query", ""))
    reply = {}
    if not errors:
        result = execute_sync(_schema(), document, _root(hub), variable_values=sent.get("variables"))
        reply, errors = {"data": result.data}, result.errors or []
    hub.unserved += [f"GraphQL: {error.message}" for error in errors if not error.extensions]
    listed = [{"message": error.message, "path": error.path, **(error.extensions or {})} for error in errors]
    return reply | ({"errors": listed} if listed else {})


def _error(kind, message):
    return GraphQLError(message, extensions={"type": kind})


def _root(hub):
    def repository(_, owner, name):
        if f"{owner}/{name}".lower() != hub.name.lower():
            raise _error("NOT_FOUND", f"Could not resolve to a Repository with the name '{owner}/{name}'.")
        return {"pullRequest": pull, "object": lambda _, oid=None, expression=None: _object(hub, oid or expression)}

    def pull(_, number):
        if number not in hub.pulls:
            raise _error("NOT_FOUND", f"Could not resolve to a PullRequest with the number of {number}.")
        return _pull(hub.pulls[number])

    def set_resolver(thread_id, login):
        if hub.read_only or not hub.may_resolve:
            raise _error("FORBIDDEN", "Resource not accessible by integration")
        for owner in hub.pulls.values():
            for thread in owner.threads:
                if f"PRRT_{thread.id}" == thread_id:
                    thread.resolved_by = login and (thread.resolved_by or login)
                    return {"thread": _thread(owner, thread)}
        raise _error("NOT_FOUND", f"Could not resolve to a node with the global id of '{thread_id}'.")

    return {
        "viewer": {"login": hub.viewer},
        "repository": repository,
        "resolveReviewThread": lambda _, input: set_resolver(input["threadId"], hub.viewer),
        "unresolveReviewThread": lambda _, input: set_resolver(input["threadId"], None),
    }


def _page(items, show, first=None, after=None, last=None):
    size = first or last
    if size is not None and not 1 <= size <= 100:
        raise GraphQLError("`first` and `last` must be between 1 and 100.")
    start = max(0, len(items) - last) if last else int(after or 0)
    end = start + (size or 0)

    def nodes(_):
        if size is None:
            raise GraphQLError("You must provide a `first` or `last` value to paginate a connection.")
        return [show(item) for item in items[start:end]]

    more = {"hasNextPage": end < len(items), "endCursor": str(end)}
    return {"totalCount": len(items), "pageInfo": more, "nodes": nodes}


def _comments(pull, comments):
    return lambda _, **paging: _page(comments, lambda comment: _comment(pull, comment), **paging)


def _pull(pull):
    return {
        "id": f"PR_{pull.number}",
        "number": pull.number,
        "state": "MERGED" if pull.merged else pull.state.upper(),
        "isDraft": pull.draft,
        "baseRefOid": pull.hub.git.base_at_push(pull.base, pull.commit),
        "headRefOid": pull.commit,
        "comments": _comments(pull, pull.comments),
        "reviews": _comments(pull, pull.reviews),
        "reviewThreads": lambda _, **paging: _page(pull.threads, lambda thread: _thread(pull, thread), **paging),
    }


def _thread(pull, thread):
    def start_line(_):
        line = pull.present_line(thread)
        return line - (thread.line - thread.start_line) if line and thread.start_line else None

    return {
        "id": f"PRRT_{thread.id}",
        "path": thread.path,
        "line": lambda _: pull.present_line(thread),
        "startLine": start_line,
        "originalLine": thread.line,
        "diffSide": thread.side or "RIGHT",
        "isOutdated": lambda _: pull.present_line(thread) is None,
        "isResolved": thread.resolved_by is not None,
        "resolvedBy": thread.resolved_by and {"login": thread.resolved_by},
        "viewerCanResolve": pull.hub.may_resolve and not thread.resolved_by,
        "comments": _comments(pull, [thread, *pull.replies(thread)]),
    }


def _diff_hunk(pull, comment):
    file = pull.hub.git.find(f"{comment.commit}:{comment.path}")
    lines = file.data.decode().split("\n")[: comment.line or 0] if file else []
    return "\n".join([f"@@ -0,0 +1,{len(lines)} @@", *(f"+{line}" for line in lines)])


def _comment(pull, comment):
    rest = pull.comment_json(comment)
    given = [{"user": {"login": login}, "content": _CONTENTS[content]} for login, content in comment.reactions]

    def reactions(_, content=None, **paging):
        return _page([reaction for reaction in given if content in (None, reaction["content"])], dict, **paging)

    return {
        "id": rest["node_id"],
        "fullDatabaseId": str(comment.id),
        "url": rest["html_url"],
        "body": comment.body,
        "createdAt": TIME,
        "author": {"__typename": account(comment.author)["type"], "login": comment.author.removesuffix("[bot]")},
        "authorAssociation": rest["author_association"],
        "viewerDidAuthor": comment.author == pull.hub.viewer,
        "reactions": reactions,
        "reactionGroups": [{"content": name, "reactors": reactions(None, name)} for name in _CONTENTS.values()],
        "state": comment.state,
        "path": comment.path,
        "line": rest.get("line"),
        "originalLine": comment.line,
        "diffHunk": lambda _: _diff_hunk(pull, comment),
        "commit": {"oid": comment.commit},
        "originalCommit": {"oid": comment.commit},
    }


def _object(hub, name):
    if not (found := hub.git.find(name)):
        return None
    fields = {"__typename": found.kind.capitalize(), "oid": found.oid}
    if found.kind == "tree":
        folder = name.partition(":")[2]
        return fields | {"entries": lambda _: [_entry(hub, folder, entry) for entry in hub.git.tree(found.oid)]}
    binary, size = b"\0" in found.data[:8000], len(found.data)
    text = None if binary else found.data[:_TEXT_LIMIT].decode(errors="replace")
    return fields | {"byteSize": size, "isBinary": binary, "isTruncated": size > _TEXT_LIMIT, "text": text}


def _entry(hub, folder, entry):
    return {
        "oid": entry["sha"],
        "name": entry["path"],
        "path": posixpath.join(folder, entry["path"]),
        "type": entry["type"],
        "mode": int(entry["mode"], 8),
        "object": lambda _: _object(hub, entry["sha"]),
    }
