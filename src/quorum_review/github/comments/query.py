"""Fetching the comments and threads of pull requests, as GitHub gives them."""

from collections.abc import Sequence
from typing import Any

from quorum_review.github.api.client import Client

_COMMENT = "fullDatabaseId url body viewerDidAuthor author { __typename login }"
_PAGE = "pageInfo { hasNextPage endCursor }"
_LISTS = {
    "comments": f"{_PAGE} nodes {{ {_COMMENT} }}",
    "reviewThreads": f"""{_PAGE} nodes {{
        id path line startLine diffSide isResolved resolvedBy {{ login }} MORE
        opening: comments(first: 1) {{ nodes {{ {_COMMENT} reactionGroups {{ content reactors {{ totalCount }} }} }} }}
        latest: comments(last: 50) {{ nodes {{ {_COMMENT} }} }}
    }}""",
}

Lists = dict[str, list[Any]]  # the nodes of a pull request's comments and of its threads


def read_lists(client: Client, numbers: Sequence[int], more: str = "") -> dict[int, tuple[str, Lists]]:
    """Each pull request's head commit and lists, all in one request unless a list has more pages.

    `more` selects further fields of a thread.
    """
    heads: dict[int, str] = {}
    lists: dict[int, Lists] = {number: {name: [] for name in _LISTS} for number in numbers}
    cursors: dict[tuple[int, str], str | None] = {(number, name): None for number in numbers for name in _LISTS}
    while cursors:
        selection = " ".join(  # GraphQL joins the selections that have one alias
            f"p{n}: pullRequest(number: {n}) {{ headRefOid {name}(first: 100, after: ${name}{n}) {{ {fields} }} }}"
            for n, name in cursors
            for fields in [_LISTS[name].replace("MORE", more)]
        )
        reply = client.query(selection, **{f"{name}{number}": cursor for (number, name), cursor in cursors.items()})
        pages = {(number, name): reply[f"p{number}"][name] for number, name in cursors}
        for (number, name), page in pages.items():
            heads[number] = reply[f"p{number}"]["headRefOid"]
            lists[number][name] += filter(None, page["nodes"])
        cursors = {key: page["pageInfo"]["endCursor"] for key, page in pages.items() if page["pageInfo"]["hasNextPage"]}
    return {number: (heads[number], lists[number]) for number in numbers}
