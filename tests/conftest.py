import gc

import pytest

from quorum_review.models.certificates import VARIABLES
from support.clocks import SkippingClock
from support.local_review import LocalReview

gc.set_threshold(100_000)  # as the command does: most objects come from imports and live to the end


@pytest.fixture(autouse=True)
def skip_pauses(monkeypatch):
    """A scripted 429 or 5xx is waited out until the deadline, which takes no real time on this clock."""
    monkeypatch.setattr("quorum_review.models.gateway.Clock", SkippingClock)


@pytest.fixture(autouse=True)
def usual_certificates(monkeypatch):
    """The machine's own settings would change what the certificate tests see, and be loaded for every client."""
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture
def local(tmp_path):
    """Builds one `LocalReview`, and closes its server afterwards."""
    built = []

    def build(change=None, base=None):
        built.append(LocalReview(tmp_path, change, base))
        return built[-1]

    yield build
    for review in built:
        review.server.close()
