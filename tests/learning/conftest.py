import json
import re

import pytest

from quorum_review.job import Options, open_job
from quorum_review.learning.files import Additions
from quorum_review.learning.learn import learn
from quorum_review.learning.sources import History
from quorum_review.repository import MemoryRepository
from quorum_review.scope.change import Change


@pytest.fixture
def run(server):
    """Learns from sources. Workers flag `print(`, and `reply` is the draft, or a function of the call."""

    def run(sources, reply=None, *, held_back=(), files=None, config="", **options):
        def script(call):
            if call.role == "worker":
                rule = re.search(r"learned/[\w-]+", call.prompt)[0]
                found = {"group": "learned", "rule": rule, "path": "a.py", "evidence": "print(total)"}
                return {"findings": [found] if "print(total)" in call.prompt else []}
            if "held_back" in json.dumps(call.schema):
                return held_back(call) if callable(held_back) else {"held_back": list(held_back)}
            return reply(call) if callable(reply) else reply

        server.script = script
        texts = {".github/quorum-review.yml": config, **(files or {})}
        repository = MemoryRepository({path: text.encode() for path, text in texts.items()})
        job = open_job(Change((), repository), repository, Options(**{"environ": server.environ, **options}))
        return learn(job, History(2, tuple(sources)), Additions(repository))

    return run
