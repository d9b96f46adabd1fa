"""Pull request review by overlapping workers on mixed model families."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any

__version__ = "0.1.0"


def moved(module: str, new_homes: Mapping[str, str]) -> Callable[[str], Any]:
    """A module `__getattr__` that keeps the old import path of each name, where an import would cross the layers."""

    def find(name: str) -> Any:
        if name not in new_homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{new_homes[name]}"), name)

    return find
