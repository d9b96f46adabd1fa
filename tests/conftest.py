import pytest

from support.local_review import LocalReview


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
