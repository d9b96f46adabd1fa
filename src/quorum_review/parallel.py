"""Running blocking calls side by side."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")

_MOST_THREADS = 256


class _Team(threading.local):
    spare_threads: threading.Semaphore | None = None  # those that the outermost `in_parallel` has yet to start


_team = _Team()


def in_parallel(function: Callable[[A], B], items: Iterable[A], at_once: int = _MOST_THREADS) -> list[B]:
    """`map`, on this thread and others. Calls nested in it share its `at_once`, so that threads do not multiply.

    The other threads are daemons, so Ctrl-C does not wait for a call that hangs.
    """
    tasks: list[tuple[A, Future[B]]] = [(item, Future()) for item in items]
    queue, failed = deque(tasks), threading.Event()
    outer = _team.spare_threads
    spare = outer or threading.Semaphore(at_once - 1)

    def work() -> None:
        _team.spare_threads = spare
        while not failed.is_set():
            try:
                item, future = queue.popleft()
            except IndexError:
                return
            _settle(future, partial(function, item))
            if error := future.exception():
                failed.set()
                if not isinstance(error, Exception) and threading.current_thread() is threading.main_thread():
                    raise error

    def help_out() -> None:
        work()
        spare.release()

    for _ in range(min(len(tasks), at_once) - 1):
        if spare.acquire(blocking=False):
            threading.Thread(target=help_out, daemon=True).start()
    try:
        work()
    finally:
        _team.spare_threads = outer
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
