"""Importing only the parts of an SDK that are used.

The SDKs' `__init__` files re-export thousands of generated classes, and building those is most of their import time.
Here such a package gets a module `__getattr__` that runs each `from .x import Y` line when Y is first asked for.
A few modules that import hundreds of those classes are run only when one of their functions is first called.
Releases that this has not been tested with are imported as usual.
"""

import ast
import importlib
import re
import sys
import threading
from collections.abc import Sequence
from functools import cache, partial
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any, TypeGuard

TESTED_RELEASES = {
    "anthropic": ("anthropic", "2.23."),
    "openai": ("openai", "3.74."),
    "httpcore2": ("httpcore2", "2.18."),
    "github": ("PyGithub", "2.11."),
}
_PACKAGES = re.compile(
    r"(anthropic|openai)(\.types(\..+)?)?|anthropic\.(resources|lib\._tracing|lib\.streaming)|openai\.lib|httpcore2|github"
)
# Beside re-exports these set only `__all__`, aliases, class names, debug logging, a client for the whole process and
# asynchronous backends, none of which a call needs.
_WITH_OPTIONAL_CODE = ("anthropic", "anthropic.resources", "anthropic.lib.streaming", "openai", "httpcore2", "github")
# Every client imports these functions, but calls them only after an HTTP error, with tracing on, or to parse or stream.
_RARELY_CALLED = {
    "anthropic.lib._parse._response": ("parse_beta_response", "parse_response", "parse_text"),
    "anthropic._error_classes": ("make_status_error",),
    "anthropic.lib._tracing._api_call": ("finish_api_call_span", "messages_create_request_attributes"),
    "anthropic.lib._tracing._streaming": ("share_message_snapshot", "withhold_message_snapshot"),
    "anthropic.lib._tracing._utils": ("get",),
}
# A type variable that such a module gives to others at once, and the module that defines an equal one.
_BORROWED = {"anthropic.lib._parse._response": {"ResponseFormatT": "anthropic.types.parsed_message"}}
_running_late = threading.RLock()


def install() -> None:
    if _Finder not in sys.meta_path:
        sys.meta_path = [_Finder, *sys.meta_path]  # a new list, as another thread may be walking the old one


@cache
def is_tested(sdk: str) -> bool:
    distribution, release = TESTED_RELEASES[sdk]
    try:
        return metadata.version(distribution).startswith(release)
    except metadata.PackageNotFoundError:
        return False


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None, /) -> ModuleSpec | None:
        if not ((_PACKAGES.fullmatch(name) or name in _RARELY_CALLED) and is_tested(name.partition(".")[0])):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and type(spec.loader) is SourceFileLoader:
            if name in _RARELY_CALLED:
                spec.loader = _LateLoader(name, spec.loader.path)
            elif spec.submodule_search_locations:
                spec.loader = _PackageLoader(name, spec.loader.path)
        return spec


class _LateLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        run_once = cache(partial(super().exec_module, module))

        def resolve(name: str) -> Any:
            if not name.startswith("__"):
                with _running_late:
                    run_once()
            return _defined(module, name)

        def call(name: str, /, *args: Any, **kwargs: Any) -> Any:
            return resolve(name)(*args, **kwargs)

        vars(module).update({name: partial(call, name) for name in _RARELY_CALLED[self.name]}, __getattr__=resolve)
        for name, source in _BORROWED.get(self.name, {}).items():
            setattr(module, name, getattr(importlib.import_module(source), name))


class _PackageLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        statements = ast.parse(self.get_data(self.path)).body
        run_whole = super().exec_module
        only_imports = all(_is_re_export(node) or "__future__" in ast.unparse(node) for node in statements)
        if not (only_imports or self.name in _WITH_OPTIONAL_CODE):
            run_whole(module)
            return
        exports = {
            alias.asname or alias.name: ("." * node.level + str(node.module), alias.name)
            for node in filter(_is_re_export, statements)
            for alias in node.names
        }

        def resolve(name: str) -> Any:
            if name in exports:
                source, original = exports[name]
                setattr(module, name, getattr(importlib.import_module(source, self.name), original))
            elif PathFinder.find_spec(name, module.__path__):
                importlib.import_module(f".{name}", self.name)
            elif name == "__all__" or not name.startswith("_"):  # `import *`, or a name that other code defines
                vars(module).pop("__getattr__", None)
                run_whole(module)
            return _defined(module, name)

        vars(module)["__getattr__"] = resolve


def _defined(module: ModuleType, name: str) -> Any:
    if name not in vars(module):
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    return vars(module)[name]


def _is_re_export(node: ast.stmt) -> TypeGuard[ast.ImportFrom]:
    return isinstance(node, ast.ImportFrom) and bool(node.level and node.module) and node.names[0].name != "*"
