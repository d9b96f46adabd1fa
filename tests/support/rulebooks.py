"""Loading rulebooks from files held in memory."""

import pytest

from quorum_review.errors import UsageError
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import check_rulebook, load_config, load_rulebook

CONFIG = ".github/quorum-review.yml"
RULES = ".github/review-rules/team.yml"


def repository(files):
    return MemoryRepository({path: data.encode() if isinstance(data, str) else data for path, data in files.items()})


def rulebook(files):
    repo = repository(files)
    return load_rulebook(repo, load_config(repo))


def own_rules(files):
    return [rule for rule in rulebook(files).rules if not rule.source.builtin]


def checks(files):
    return [rule.check for rule in own_rules(files)]


def refusal(files):
    """What `rules check` says of files that are not valid."""
    with pytest.raises(UsageError) as caught:
        check_rulebook(repository(files), None, None)
    return str(caught.value)
