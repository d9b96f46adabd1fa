"""Running blocking calls side by side."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial
from queue import Empty, SimpleQueue
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")

_MOST_THREADS = 256


def in_parallel(function: Callable[[A], B], items: Iterable[A], at_once: int = _MOST_THREADS) -> list[B]:
    """`map`, side by side. The threads are daemons, so Ctrl-C does not wait for a call that hangs."""
    tasks: list[tuple[A, Future[B]]] = [(item, Future()) for item in items]
    queue: SimpleQueue[tuple[A, Future[B]]] = SimpleQueue()
    for task in tasks:
        queue.put(task)

    def work() -> None:
        while True:
            try:
                item, future = queue.get_nowait()
            except Empty:
                return
            _settle(future, partial(function, item))

    for _ in range(min(len(tasks), at_once)):
        threading.Thread(target=work, daemon=True).start()
    return [future.result() for _, future in tasks]


def in_background(call: Callable[[], B]) -> Future[B]:
    """Start a call on a daemon thread."""
    future: Future[B] = Future()
    threading.Thread(target=_settle, args=(future, call), daemon=True).start()
    return future


def _settle(future: Future[B], call: Callable[[], B]) -> None:
    try:
        future.set_result(call())
    except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
        future.set_exception(error)
