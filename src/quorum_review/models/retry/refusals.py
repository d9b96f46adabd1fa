"""Keeping work from a model that has rejected it, or that rejects everything."""

import hashlib
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from quorum_review.models.protocol.errors import Fault
from quorum_review.models.types import Request

# Rejections with no reply yet that raise a doubt: of one system prompt, and of a role's calls as a whole.
_DOUBT_OF_A_SYSTEM_PROMPT = 3
_DOUBT_OF_A_ROLE = 6
_FAILED_PROBES = 2  # with different system prompts, after which the model is of no use in that role

Group = tuple[object, ...]


class RefusalHistory:
    """A refusal or an overflow makes the caller halve its code, which never ends if the code is not the cause.

    So a model that has only rejected is probed: it is sent the same instructions with no code.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._probing: dict[Group, threading.Lock] = {}
        self._refused: dict[bytes, Fault] = {}
        self._counts: Counter[Group] = Counter()
        self._failed_probes: Counter[Group] = Counter()
        self._replied: set[Group] = set()
        self._hopeless: dict[Group, Fault] = {}

    def note_reply(self, request: Request[Any]) -> None:
        self._replied.update(_groups(request))

    def note_rejection(self, request: Request[Any], fault: Fault) -> None:
        with self._lock:
            self._counts.update(_groups(request))
            if fault.cause == "refused":
                self._refused[_digest(request)] = fault

    def screen(self, request: Request[Any], probe: Callable[[], Fault | None]) -> None:
        """Raises the Fault that sending this request would end in, if that is known."""
        if fault := self._refused.get(_digest(request)):
            raise replace(fault)
        role, system = _groups(request)
        if system in self._replied:
            return
        with self._probing.setdefault(role, threading.Lock()):
            if self._in_doubt(role, system) and not self._hopeless.keys() & {role, system}:
                self._note_probe(role, system, probe())
        if fault := self._hopeless.get(system) or self._hopeless.get(role):
            raise replace(fault)

    def _in_doubt(self, role: Group, system: Group) -> bool:
        limits = ((role, _DOUBT_OF_A_ROLE), (system, _DOUBT_OF_A_SYSTEM_PROMPT))
        return any(self._counts[group] >= limit and group not in self._replied for group, limit in limits)

    def _note_probe(self, role: Group, system: Group, rejection: Fault | None) -> None:
        if not rejection:
            self._replied.update((role, system))
            return
        fault = replace(rejection, cause="refuses_all" if rejection.cause == "refused" else "no_room")
        self._hopeless[system] = fault
        self._failed_probes[role] += 1
        if self._failed_probes[role] >= _FAILED_PROBES and role not in self._replied:
            self._hopeless[role] = fault


def _groups(request: Request[Any]) -> tuple[Group, Group]:
    return (request.model, request.role), (request.model, request.role, request.system)


def _digest(request: Request[Any]) -> bytes:
    return hashlib.sha256(f"{request.model}\0{request.system}\0{request.prompt}".encode()).digest()
