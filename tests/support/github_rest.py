"""The REST routes of the GitHub stand-in. Paths are relative to the repository."""

import base64
import posixpath
import re
from urllib.parse import quote, urlencode

from support.git_objects import hunk_ranges
from support.github_pull import TIME, account
from support.loopback import Response

BODY_LIMIT = 65_536
REACTIONS = ("+1", "-1", "laugh", "confused", "heart", "hooray", "rocket", "eyes")
_REVIEW_STATES = {"COMMENT": "COMMENTED", "APPROVE": "APPROVED", "REQUEST_CHANGES": "CHANGES_REQUESTED"}


class _NotFound(Exception):
    pass


class _Invalid(Exception):
    pass


def refusal(status, message, **fields):
    return Response(status, {"message": message, **fields})


def serve(hub, request, route):
    """A handler gets the pull request for a group named `pull`, and returns a response, an object or a list to page."""
    for pattern, handler in _ROUTES.items():
        if found := re.fullmatch(pattern, f"{request.method} {route}"):
            try:
                parts = found.groupdict()
                subject = _need(hub.pulls.get(int(parts.pop("pull")))) if "pull" in parts else hub
                result = handler(subject, request, **parts)
            except _NotFound:
                return refusal(404, "Not Found")
            except _Invalid as reason:
                hub.rejected.append(str(reason))
                return refusal(422, "Unprocessable Entity", errors=[str(reason)])
            if isinstance(result, list):
                return _paged(hub, request, result)
            return result if isinstance(result, Response) else Response(200, result)
    hub.unserved.append(f"{request.method} {route}")
    return refusal(404, "Not Found")


def _need(value):
    if value is None:
        raise _NotFound
    return value


def _check(condition, reason):
    if not condition:
        raise _Invalid(reason)


def _paged(hub, request, items):
    page, size = int(request.query.get("page", 1)), min(100, int(request.query.get("per_page", 30)))
    later = {"next": page + 1, "last": (len(items) - 1) // size + 1} if page * size < len(items) else {}
    urls = {rel: f"{hub.url}{request.path}?{urlencode(request.query | {'page': to})}" for rel, to in later.items()}
    link = ", ".join(f'<{url}>; rel="{rel}"' for rel, url in urls.items())
    return Response(200, items[(page - 1) * size :][:size], {"Link": link} if link else {})


def _wants(request, media):
    return media in request.headers.get("accept", "")


def _commit_id(hub, ref):
    if found := re.fullmatch(r"(?:refs/)?pull/(\d+)/head", ref):
        return _need(hub.pulls.get(int(found[1]))).commit
    return _need(hub.git.find(f"{'main' if ref == 'HEAD' else ref}^{{commit}}")).oid


def _commit(hub, _, ref):
    sha = _commit_id(hub, ref)
    message = hub.git.find(sha).data.partition(b"\n\n")[2].decode().strip()
    detail = {"message": message, "author": {"date": TIME}, "tree": {"sha": hub.git.find(f"{sha}^{{tree}}").oid}}
    urls = {"url": f"{hub.repo_url}/commits/{sha}", "html_url": f"{hub.url}/{hub.name}/commit/{sha}"}
    return {"sha": sha, "commit": detail, **urls}


def _commits(hub, base, head):
    shas = hub.repo.git("rev-list", "--reverse", f"{base}..{head}").decode().split()
    return [_commit(hub, None, sha) for sha in shas[:250]]


def _diff(hub, base, head):
    text = hub.repo.git("diff", "--find-renames", f"{base}...{head}")
    if len(hub.git.files(base, head)) > 300 or text.count(b"\n") > 20_000:
        return refusal(406, "Sorry, the diff is too large", errors=[{"code": "too_large"}])
    return Response(200, text)


def _pull(pull, request):
    base = pull.hub.git.base_at_push(pull.base, pull.commit)
    if _wants(request, "diff"):
        return _diff(pull.hub, base, pull.commit)
    fields = pull.json()
    return fields | {"base": fields["base"] | {"sha": base}}


def _branch_ref(hub, _, branch):
    ref = f"refs/heads/{branch}"
    return {"ref": ref, "object": {"type": "commit", "sha": _commit_id(hub, ref)}}


def _create_status(hub, request, sha):
    if not hub.may_set_status:
        return refusal(403, "Resource not accessible by integration")
    status = {"context": "default", "description": None, "target_url": None, **request.json, "sha": sha}
    _check(hub.git.find(f"{sha}^{{commit}}"), f"No commit found for SHA: {sha}")
    _check(status.get("state") in ("error", "failure", "pending", "success"), "State is not included in the list")
    _check(len(status["description"] or "") <= 140, "Description is too long (maximum is 140 characters)")
    hub.statuses.append(status)
    return Response(201, status)


def _statuses(hub, _, ref):
    """Newest first."""
    return [status for status in reversed(hub.statuses) if status["sha"] == _commit_id(hub, ref)]


def _pulls(hub, request):
    """Newest first, and without the counts that only a single pull request's reply has."""
    state, counts = request.query.get("state", "open"), ("changed_files", "additions", "deletions", "merged")
    pulls = [pull.json() for pull in reversed(hub.pulls.values()) if state in ("all", pull.state)]
    return [{name: value for name, value in pull.items() if name not in counts} for pull in pulls]


def _compare(hub, request, base, head):
    base, head = _commit_id(hub, base), _commit_id(hub, head)
    if _wants(request, "diff"):
        return _diff(hub, base, head)
    fork = hub.git.merge_base(base, head)
    status = "identical" if base == head else {base: "ahead", head: "behind"}.get(fork, "diverged")
    commits = _commits(hub, base, head)
    return {
        "url": f"{hub.repo_url}/compare/{base}...{head}",
        "status": status,
        "merge_base_commit": _commit(hub, request, fork),
        "commits": commits,
        "total_commits": len(commits),
        "files": hub.git.files(base, head)[:300],
    }


def _tree(hub, request, ref):
    oid = _need(hub.git.find(f"{ref}^{{tree}}")).oid
    entries = hub.git.tree(oid, "recursive" in request.query)
    return {"sha": oid, "tree": entries[: hub.tree_limit], "truncated": len(entries) > hub.tree_limit}


def _blob(hub, request, oid):
    data = _need(hub.git.find(f"{oid}^{{blob}}")).data
    fields = {"sha": oid, "size": len(data), "encoding": "base64", "content": base64.encodebytes(data).decode()}
    return Response(200, data) if _wants(request, "raw") else fields


def _contents(hub, request, path):
    path, commit = path.strip("/"), _commit_id(hub, request.query.get("ref", "main"))
    found = _need(hub.git.find(f"{commit}:{path}"))

    def entry(path, kind):
        url = f"{hub.repo_url}/contents/{quote(path)}?ref={commit}"
        return {"path": path, "name": posixpath.basename(path), "type": "dir" if kind == "tree" else "file", "url": url}

    if found.kind == "tree":
        children = hub.git.tree(found.oid)[:1000]
        return Response(200, [child | entry(posixpath.join(path, child["path"]), child["type"]) for child in children])
    blob = _blob(hub, request, found.oid)
    withheld = {"encoding": "none", "content": ""} if len(found.data) > 2**20 else {}
    return blob if isinstance(blob, Response) else blob | entry(path, found.kind) | withheld


def _tarball(hub, request, ref):
    commit = _commit_id(hub, ref)
    if "signature" not in request.query:
        return Response(302, headers={"Location": f"{hub.repo_url}/tarball/{commit}?signature=1"})
    folder = f"{hub.name.replace('/', '-')}-{commit[:7]}/"
    return Response(200, hub.repo.git("archive", "--format=tar.gz", f"--prefix={folder}", commit))


def _permission(hub, _, login):
    role = _need(hub.roles.get(login))
    level = {"maintain": "write", "triage": "read"}.get(role, role)
    return {"permission": level, "role_name": role, "user": account(login)}


def _body(fields):
    body = fields.get("body")
    _check(isinstance(body, str) and body.strip(), "Body cannot be blank")
    _check(len(body) <= BODY_LIMIT, f"Body is too long (maximum is {BODY_LIMIT} characters)")
    return body


def _reviewed_commit(pull, fields):
    found = pull.hub.git.find(f"{fields.get('commit_id') or pull.commit}^{{commit}}")
    _check(found, "commit_id is not part of the pull request")
    return found.oid


def _anchored(pull, commit, fields, *, whole_file=False):
    """The fields of an inline comment, if it lies inside one hunk of that commit's diff."""
    patches = {file["filename"]: file.get("patch", "") for file in pull.files(commit)}
    _check(fields.get("path") in patches, "Path could not be resolved")
    comment = {"body": _body(fields), "commit": commit, "path": fields["path"]}
    if whole_file:
        return comment

    def hunk_of(line, side):
        _check(side in ("LEFT", "RIGHT"), "A side must be LEFT or RIGHT")
        holding = [index for index, lines in enumerate(hunk_ranges(patches[fields["path"]], side)) if line in lines]
        _check(holding, "Line could not be resolved")
        return holding

    line, side = fields.get("line"), fields.get("side", "RIGHT")
    hunk = hunk_of(line, side)
    if "start_line" in fields:
        start, start_side = fields["start_line"], fields.get("start_side")
        _check(hunk_of(start, start_side) == hunk, "A range must stay inside one hunk")
        _check(start_side != side or start < line, "A range must start before it ends")
    return comment | {"line": line, "side": side, "start_line": fields.get("start_line")}


def _create_review(pull, request):
    sent, author = request.json, pull.hub.viewer
    commit, state = _reviewed_commit(pull, sent), _REVIEW_STATES.get(sent.get("event"), "PENDING")
    body = _body(sent) if sent.get("body") or state in ("COMMENTED", "CHANGES_REQUESTED") else ""
    comments = [_anchored(pull, commit, fields) for fields in sent.get("comments") or ()]
    review = pull.add("reviews", author, body, commit=commit, state=state)
    for fields in comments if state != "PENDING" else ():
        pull.add("inline", author, review=review, **fields)
    return pull.comment_json(review)


def _create_inline(pull, request, parent=None):
    sent = request.json
    if parent := parent or sent.get("in_reply_to"):
        thread = _need(next((thread for thread in pull.threads if thread.id == int(parent)), None))
        return Response(201, pull.comment_json(pull.add_reply(thread, pull.hub.viewer, _body(sent))))
    _check(sent.get("commit_id"), "commit_id is required")
    fields = _anchored(pull, _reviewed_commit(pull, sent), sent, whole_file=sent.get("subject_type") == "file")
    return Response(201, pull.comment_json(pull.add("inline", pull.hub.viewer, **fields)))


def _create_comment(pull, request):
    return Response(201, pull.comment_json(pull.add("comments", pull.hub.viewer, _body(request.json))))


def _find_comment(hub, folder, number):
    kind = "comments" if folder == "issues" else "inline"
    found = ((p, getattr(p, kind), c) for p in hub.pulls.values() for c in getattr(p, kind) if c.id == int(number))
    return _need(next(found, None))


def _one_comment(hub, request, folder, number):
    pull, siblings, comment = _find_comment(hub, folder, number)
    if request.method == "DELETE":
        siblings.remove(comment)
        return Response(204)
    if request.method == "PATCH":
        comment.body = _body(request.json)
    return pull.comment_json(comment)


def _reactions(hub, request, folder, number):
    *_, comment = _find_comment(hub, folder, number)
    if request.method == "GET":
        wanted = request.query.get("content")
        return [{"user": account(by), "content": what} for by, what in comment.reactions if wanted in (None, what)]
    content = request.json.get("content")
    _check(content in REACTIONS, "No such reaction")
    if is_new := (hub.viewer, content) not in comment.reactions:
        comment.react(content, hub.viewer)
    return Response(201 if is_new else 200, {"id": comment.id, "user": account(hub.viewer), "content": content})


def _listing(kind):
    return lambda pull, _: [pull.comment_json(comment) for comment in getattr(pull, kind)]


def _comments_of_review(pull, _, number):
    return [pull.comment_json(c) for c in pull.inline if c.review and c.review.id == int(number)]


_PULL, _ISSUE = r"/pulls/(?P<pull>\d+)", r"/issues/(?P<pull>\d+)"
_COMMENT = r"/(?P<folder>issues|pulls)/comments/(?P<number>\d+)"
_ROUTES = {
    "GET ": lambda hub, _: hub.repository(),
    "GET /languages": lambda hub, _: {"Python": 100},
    "GET /branches/(?P<ref>.+)": lambda hub, request, ref: {"name": ref, "commit": _commit(hub, request, ref)},
    "GET /git/ref/heads/(?P<branch>.+)": _branch_ref,
    "POST /statuses/(?P<sha>[0-9a-f]+)": _create_status,
    "GET /commits/(?P<ref>.+)/statuses": _statuses,
    "GET /commits/(?P<ref>.+)": _commit,
    r"GET /compare/(?P<base>.+)\.\.\.(?P<head>.+)": _compare,
    "GET /contents(?P<path>.*)": _contents,
    "GET /git/trees/(?P<ref>.+)": _tree,
    "GET /git/blobs/(?P<oid>[0-9a-f]+)": _blob,
    "GET /tarball/(?P<ref>.+)": _tarball,
    "GET /collaborators/(?P<login>[^/]+)/permission": _permission,
    "GET /pulls": _pulls,
    f"GET {_PULL}": _pull,
    f"GET {_PULL}/files": lambda pull, _: pull.files()[:3000],
    f"GET {_PULL}/commits": lambda pull, _: _commits(pull.hub, pull.base, pull.commit),
    f"GET {_PULL}/reviews": _listing("reviews"),
    f"POST {_PULL}/reviews": _create_review,
    rf"GET {_PULL}/reviews/(?P<number>\d+)/comments": _comments_of_review,
    f"GET {_PULL}/comments": _listing("inline"),
    rf"POST {_PULL}/comments(?:/(?P<parent>\d+)/replies)?": _create_inline,
    f"GET {_ISSUE}": lambda pull, _: pull.issue_json(),
    f"GET {_ISSUE}/labels": lambda pull, _: pull.json()["labels"],
    f"GET {_ISSUE}/comments": _listing("comments"),
    f"POST {_ISSUE}/comments": _create_comment,
    f"(?:GET|PATCH|DELETE) {_COMMENT}": _one_comment,
    f"(?:GET|POST) {_COMMENT}/reactions": _reactions,
}
