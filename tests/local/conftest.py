import pytest

from support.branch import Branch


@pytest.fixture
def branch(local):
    return Branch(local)
