from functools import cache

import httpx2
import pytest

_ssl_context = cache(httpx2.create_ssl_context)


@pytest.fixture(autouse=True)
def load_certificates_once(monkeypatch):
    """Loading them for each model client is a large part of a run's time, and these servers speak plain HTTP."""
    monkeypatch.setattr(httpx2, "create_ssl_context", _ssl_context)
