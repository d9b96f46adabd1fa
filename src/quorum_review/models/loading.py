"""Importing the SDKs and the price list, which takes longer than all else that a run does itself."""

import gc
import importlib
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType

from quorum_review import lazy_sdk
from quorum_review.models.providers import Provider
from quorum_review.models.wire import Adapter

# Threads that enter a package's import cycles at different points can be handed half-made modules.
_lock = threading.RLock()
_HEAD_START_SECONDS = 0.3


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
        adapter: Adapter = _adapter_module(provider.api).Client(provider)
        return adapter


def load_in_background(apis: Iterable[str]) -> None:
    if names := sorted(set(apis)):
        threading.Thread(target=_load, args=(names,), daemon=True).start()


def _load(apis: list[str]) -> None:
    for name in apis:
        with importing():
            _adapter_module(name)
    time.sleep(_HEAD_START_SECONDS)  # for the first calls: prices can load while those are answered
    with importing():
        importlib.import_module("genai_prices.data")


def _adapter_module(api: str) -> ModuleType:
    lazy_sdk.install()
    return importlib.import_module(f"quorum_review.models.{'anthropic' if api == 'anthropic' else 'openai'}_api")
