"""Importing the SDKs and the price list, which takes longer than all else that a run does itself."""

import gc
import importlib
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import cast

from quorum_review import lazy_sdk
from quorum_review.models.protocol.reply import Adapter
from quorum_review.models.providers.endpoints import Provider

# Threads that enter a package's import cycles at different points can be handed half-made modules.
_lock = threading.RLock()
calls_began = threading.Event()  # set when the first request goes out
_HEAD_START_SECONDS = 0.3  # for the calls that go out with the first
_USED_BY_A_CLIENT = {
    "anthropic": ("anthropic._client", "anthropic.resources.messages", "httpcore2._sync"),
    "openai": ("openai._client", "openai.resources.chat.completions.completions", "httpcore2._sync"),
}


@contextmanager
def importing() -> Iterator[None]:
    """One thread at a time, with the collector paused: it would search the new objects again and again."""
    with _lock:
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()


def open_adapter(provider: Provider) -> Adapter:
    with importing():
        return cast(Adapter, _adapter_module(provider.api).Client(provider))


def load_in_background(apis: Iterable[str]) -> None:
    if names := sorted(set(apis)):
        threading.Thread(target=_load, args=(names,), daemon=True).start()


def _load(apis: list[str]) -> None:
    """The SDKs while the change is read, and the prices while the first calls are answered."""
    for api in apis:
        with importing():
            _adapter_module(api)
    calls_began.wait()
    time.sleep(_HEAD_START_SECONDS)
    with importing():
        importlib.import_module("genai_prices.data")


def _adapter_module(api: str) -> ModuleType:
    lazy_sdk.install()
    sdk = "anthropic" if api == "anthropic" else "openai"
    for name in _USED_BY_A_CLIENT[sdk]:
        importlib.import_module(name)
    return importlib.import_module(f"quorum_review.models.sdk.{sdk}_api")
